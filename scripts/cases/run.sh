#!/usr/bin/env bash
# Builds one case into a folder under $OUT that is named after its file.
#
# Usage: run.sh MAKE FILE.case
set -euo pipefail

make=$1
case_file=$2
[[ -f $case_file ]] || { echo "The case file $case_file does not exist." >&2; exit 2; }

absolute() { (cd "$(dirname "$1")" && printf '%s/%s' "$PWD" "$(basename "$1")"); }
for name in DATA KERNELS BIN; do
    [[ -z ${!name:-} ]] && continue
    [[ -e ${!name} ]] || { echo "$name=${!name} does not exist." >&2; exit 2; }
    export "OCC_$name=$(absolute "${!name}")"
done
OCC_SCRIPTS=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
OCC_CASE=$(absolute "$case_file")
export OCC_SCRIPTS OCC_CASE PATH=$OCC_BIN:$PATH

folder=$OUT/$(basename "$case_file" .case)
mkdir -p "$folder"
cd "$folder"
"$OCC_SCRIPTS/plan.sh"
"$make" --no-print-directory --silent --no-builtin-rules -f "$OCC_SCRIPTS/case.mk" report.html
echo "$folder/report.html"
