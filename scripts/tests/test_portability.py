"""Scripts and the Makefile need only bash 3.2, make 3.81 and BSD tools, as on a Mac."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FILES = [ROOT / "Makefile", ROOT / ".ci/run", ROOT / "crates/fuzz/run"]
FILES += sorted((ROOT / "scripts").rglob("*.sh"))

# Each pattern, with an example of what it finds.
ABSENT = {
    r"\b(mapfile|readarray|coproc)\b": "mapfile -t lines",
    r"\b(declare|local) -\w*[Agn]": "declare -A seen",
    r"\$\{\w+(,|\^|@[QU]|\[-\d)": "echo ${name,,}",
    r"\|&|&>>|;;&|\bwait -n|\[\[ -v |\b(globstar|lastpipe|inherit_errexit)\b": "a |& b",
    r"\.ONESHELL|\.SHELLFLAGS|\$\(file |^\w+ *(!=|::=)|&:": ".ONESHELL:",
    r"\b(ls|sed|date|cp|mv|rm|head|tail|cut|mktemp) [^|;#]*--[a-z]": "ls -l --full-time",
    r"\bsed -\w*[iz]|\bstat -c|\bdate -d|\bgrep -\w*P|\bhead -n -\d|-printf\b": "sed -i s/a/b/ f",
    r"(^|[|;(] *| {2})(nproc|tac|flock|timeout|realpath)\b": "jobs=$(nproc)",
}


@pytest.mark.parametrize("pattern", ABSENT)
def test_no_script_needs_what_a_mac_lacks(pattern: str) -> None:
    assert re.search(pattern, ABSENT[pattern])
    uses = [
        f"{file.name}: {line}"
        for file in FILES
        for line in file.read_text(encoding="utf-8").splitlines()
        if not line.lstrip().startswith("#") and re.search(pattern, line)
    ]
    assert uses == []
