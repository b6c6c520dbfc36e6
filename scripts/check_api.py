#!/usr/bin/env python3
"""Check that the public Rust items of the last release still work, with cargo-semver-checks.

Usage: scripts/check_api.py

The tool sees one crate at a time, so it takes an item that is re-exported from
another crate for missing. MOVED names each of those. They are held by the test
`released` of the occ crate instead, which `make check-api` runs first.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/api"
RELEASE = "76bffd8"
CRATES = [
    "occ",
    "occ-figures",
    "occ-formats",
    "occ-geometry",
    "occ-physics",
    "occ-stream",
    "occ-time",
]
# It must know the format of this toolchain's rustdoc JSON.
TOOL_VERSION = "0.51.0"

# Each lint, and the items that it may report. A constant is known by its old file.
MOVED = {
    "enum_missing": ["occ::pass::Direction", "occ::pass::LinkKind"],
    "function_missing": [
        "occ::import::is_gridded",
        "occ::pass::turnaround",
        "occ_geometry::find_kernels",
    ],
    "pub_module_level_const_missing": [
        "S_OVER_X in file crates/occ/src/pass.rs",
        "TOOL in file crates/occ/src/stages/residuals/mod.rs",
    ],
    "struct_missing": [
        "occ::catalog::Body",
        "occ::catalog::Mission",
        "occ::catalog::MissionOrbit",
        "occ::catalog::Station",
        "occ::import::Mapping",
        "occ::pass::Link",
        "occ::pass::Location",
        "occ::pass::Ramp",
    ],
}


def tool() -> str:
    """The program on the path, or else our own copy, which is built the first time."""
    own = WORK / "tool/bin/cargo-semver-checks"
    if found := shutil.which(own.name) or shutil.which(own):
        return str(found)
    package = f"{own.name}@{TOOL_VERSION}"
    subprocess.run(["cargo", "install", "--locked", "--root", WORK / "tool", package], check=True)
    return str(own)


def document(workspace: Path, folder: Path) -> None:
    """Write the rustdoc JSON of each crate into `folder`."""
    # The JSON is not yet stable. Asking for it rebuilds much, so it has its own target.
    env = {
        **os.environ,
        "CARGO_TARGET_DIR": str(WORK / "build"),
        "RUSTC_BOOTSTRAP": "1",
        "RUSTDOCFLAGS": "-Z unstable-options --output-format json --document-private-items "
        "--document-hidden-items --cap-lints allow",
    }
    packages = [f"--package={crate}" for crate in CRATES]
    # Cargo would take one workspace's build of a crate for the other's.
    for command in (["clean", "--quiet"], ["doc", "--locked", "--no-deps", "--lib"]):
        subprocess.run(["cargo", *command, *packages], cwd=workspace, env=env, check=True)
    shutil.rmtree(folder, ignore_errors=True)
    (WORK / "build/doc").rename(folder)


def released() -> Path:
    """The release's JSON, which is kept for each toolchain."""
    version = subprocess.check_output(["rustc", "--version"], text=True).split()[1]
    folder = WORK / f"{RELEASE}-{version}"
    if not folder.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            document(Path(source), folder)
    return folder


def findings(report: str) -> list[tuple[str, str]]:
    """Each lint that failed with each item that it names."""
    found: list[tuple[str, str]] = []
    for section in re.split(r"^--- ", report, flags=re.MULTILINE)[1:]:
        if lint := re.match(r"failure (\w+):", section):
            items = re.findall(r"^  (\S.*)$", section.partition("Failed in:")[2], re.MULTILINE)
            # A lint whose items cannot be told apart is never excused.
            found += [(lint[1], item) for item in items or [section]]
    return found


def is_moved(lint: str, item: str) -> bool:
    return any(
        re.match(rf"(\w+ )?{re.escape(name)}[,:](?!:)", item) for name in MOVED.get(lint, [])
    )


def breaks(program: str, before: Path, now: Path) -> list[str]:
    """What one crate has lost."""
    command = [program, "semver-checks", "--color=never", "--release-type=minor"]
    command += [f"--baseline-rustdoc={before}", f"--current-rustdoc={now}"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    found = findings(run.stdout)
    if run.returncode != 0 and not found:
        return [f"cargo-semver-checks failed:\n{run.stdout}{run.stderr}"]
    return [f"{lint}: {item}" for lint, item in found if not is_moved(lint, item)]


def main() -> int:
    program, before, now = tool(), released(), WORK / "current"
    document(ROOT, now)
    is_kept = True
    for crate in CRATES:
        file = crate.replace("-", "_") + ".json"
        lost = breaks(program, before / file, now / file)
        print(f"{crate}: {'BROKEN' if lost else 'kept'}", *lost, sep="\n  ")
        is_kept &= not lost
    return 0 if is_kept else 1


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) > 1 else main())
