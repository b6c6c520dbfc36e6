#!/usr/bin/env bash
# Makes target/venv/NAME from scripts/requirements-NAME.txt, unless it is up to
# date, and prints its bin folder.
#
# Usage: scripts/venv.sh NAME [PYTHON]
set -euo pipefail

name=${1:?usage: scripts/venv.sh NAME [PYTHON]}
python=${2:-python3}
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/target/venv/$name

# Requirements files include one another, so the stamp covers them all.
stamp=$(cat "$root"/scripts/requirements*.txt | cksum)
if [[ ! -f $venv/stamp || $(<"$venv/stamp") != "$stamp" ]]; then
    echo "Setting up $venv" >&2
    [[ -x $venv/bin/pip ]] || "$python" -m venv "$venv" >&2
    "$venv/bin/pip" install --quiet --disable-pip-version-check \
        --requirement "$root/scripts/requirements-$name.txt" >&2
    echo "$stamp" >"$venv/stamp"
fi
echo "$venv/bin"
