#!/usr/bin/env bash
# Makes one target of case.mk. If it fails, the target is gone.
#
# Usage: step.sh STEP TARGET [INPUT...]
set -euo pipefail

step=$1 target=$2
shift 2
pass=$(dirname "$target")
rm -f "$target"
trap 'rm -f "$target.part"' EXIT

# Reads a file's lines, from a given one on, into the array `lines`.
read_lines() {
    local line
    lines=()
    while IFS= read -r line; do lines+=("$line"); done < <(tail -n "+$2" "$1")
}

# Runs a tool with its settings, and any more flags.
tool() {
    local name=$1
    shift
    read_lines "settings/$name" 2
    "occ-$name" ${lines[@]+"${lines[@]}"} "$@"
}

is_stand_in() { [[ $(sed -n 2p "$pass/source") == stand-in ]]; }

# Simulates this pass's stand-in. Its name seeds its weather and its noise.
simulate() {
    read_lines "$pass/source" 3
    occ-simulate --seed "$(printf '%s' "${lines[0]}" | cksum | cut -d' ' -f1)" --variability-k 3 "${lines[@]:1}" "$@"
}

residuals() {
    local volume
    volume=$(sed -n 3p "$pass/source")
    if is_stand_in; then
        volume=$pass/volume/$(basename "$pass")
        rm -rf "$volume"
        simulate --volume "$volume"
        tool residuals --kernels "$volume/kernels.tm" "$volume"
    else
        tool residuals "$volume"
    fi | tool select
}

# Prints a flag for each level-4 profile that may be of this pass.
level4() {
    if is_stand_in; then
        # The same atmosphere without noise, in the archive's layout.
        simulate --noise-hz 0 --thermal-hz 0 | occ-baseline | occ-bend | occ-abel |
            occ-thermo --top-km 60 --prior none | occ-uncert | occ-export -o "$pass/level4.xml"
        echo "--reference=$pass/level4.xml"
    else
        # Level 4 is named after its day, as level 2 is, but kept in other volumes.
        grep -o 'L02_..._[0-9]\{5\}' "$1" | cut -d_ -f3 | sort -u | while read -r day; do
            find -L "$OCC_DATA" -iname "*L04_AIX_$day*.tab" | sort | sed 's/^/--reference=/'
        done
    fi
}

compare() {
    local flag references=()
    if [[ $(sed -n 2p settings/controls) == level4 ]]; then
        level4 "$1" >"$pass/references"
        while IFS= read -r flag; do references+=("$flag"); done <"$pass/references"
        if [[ ${#references[@]} == 0 ]]; then
            echo "No level-4 profile (*L04_AIX_*.TAB, in the MEX-M-MRS-5-OCC volumes) of $(basename "$pass") is under $OCC_DATA." >&2
        else
            references+=(--use same-pass)
        fi
    elif [[ -s controls.ndjson ]] && ! grep -q '^--reference' settings/compare; then
        references=(--reference controls.ndjson)
    fi
    if [[ ${#references[@]} == 0 ]] && ! grep -q '^--reference' settings/compare; then
        echo "$(basename "$pass") has nothing to be compared with, and gets no verdict." >&2
        occ-radar <"$1"
    else
        occ-radar <"$1" | tool compare ${references[@]+"${references[@]}"}
    fi
}

# The thesis's method: one band, a tuned line, and the top at 80 km.
classic() {
    occ-baseline -q --single-band --degree 1 --tune <"$1" | occ-bend -q --single-band --method classic |
        occ-abel -q | occ-thermo -q --prior none --top-km 80 | occ-uncert -q --method withers
}

report() {
    local name passes=() flags=(--classic classic.ndjson --missing missing.txt)
    for name in "$@"; do [[ $name == -- ]] || cat "passes/$name/classic.ndjson"; done >classic.ndjson
    while [[ $1 != -- ]]; do passes+=("passes/$1/compare.ndjson"); shift; done
    [[ ! -s controls.ndjson ]] || flags+=(--controls controls.ndjson)
    cat "${passes[@]}" | tool report "${flags[@]}"
}

case $step in
    residuals | compare | classic | report) "$step" "$@" ;;
    gather) cat "$@" /dev/null ;;
    *) tool "$step" <"$1" ;;
esac >"$target.part"
mv "$target.part" "$target"
