#!/usr/bin/env bash
# Checks the Python and the shell.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

python=(scripts crates/occ/python)
tools=$(scripts/venv.sh dev)
"$tools/ruff" check --config scripts/ruff.toml "${python[@]}"
"$tools/ruff" format --check --config scripts/ruff.toml "${python[@]}"
"$tools/mypy" --config-file scripts/mypy.ini "${python[@]}"
shellcheck .ci/run crates/fuzz/run scripts/*.sh scripts/*/*.sh
