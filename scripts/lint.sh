#!/usr/bin/env bash
# Checks the Python and the shell.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools=$(scripts/venv.sh dev)
"$tools/ruff" check --config scripts/ruff.toml scripts
"$tools/ruff" format --check --config scripts/ruff.toml scripts
"$tools/mypy" --config-file scripts/mypy.ini scripts
shellcheck .ci/run crates/fuzz/run scripts/*.sh scripts/*/*.sh
