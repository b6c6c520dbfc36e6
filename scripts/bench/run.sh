#!/usr/bin/env bash
# Sets up the peers under target/venv, then runs the benchmarks. See --help.
set -euo pipefail

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Prints a Python old enough for radiocc.
old_python() {
    local candidate pyenv=${PYENV_ROOT:-$HOME/.pyenv}
    for candidate in "${RADIOCC_PYTHON:-}" python3.10 python3.9 "$pyenv"/versions/3.{10,9}.*/bin/python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info >= (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    return 1
}

radiocc=()
if python=$(old_python); then
    bin=$("$scripts/venv.sh" radiocc "$python")
    "$bin/pip" install --quiet --disable-pip-version-check --no-deps radiocc==0.6.24 >&2
    radiocc=(--radiocc-python "$bin/python")
else
    echo "radiocc is left out: it needs Python 3.9 or 3.10. Set RADIOCC_PYTHON to one." >&2
fi

bin=$("$scripts/venv.sh" bench)
PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=$scripts exec "$bin/python" -m bench ${radiocc[@]+"${radiocc[@]}"} "$@"
