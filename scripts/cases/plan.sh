#!/usr/bin/env bash
# Reads $OCC_CASE, finds its volumes, and writes what case.mk needs into the
# working folder. A file is touched only if its content changes.
set -euo pipefail

ARCHIVE="ESA's Planetary Science Archive (https://archives.esac.esa.int/psa/ftp/MARS-EXPRESS/MRS/)"
STAGES="residuals select baseline bend abel thermo uncert compare"

fail() { echo "$OCC_CASE: $1" >&2; exit 2; }

# Replaces a file with stdin, unless they are the same.
update() {
    mkdir -p "$(dirname "$1")"
    cat >"$1.new"
    if cmp -s "$1.new" "$1"; then rm "$1.new"; else mv "$1.new" "$1"; fi
}

# Splits text at spaces and quotes, one word a line, without running any of it.
words() { [[ -z ${1// /} ]] || printf '%s\n' "$1" | xargs printf '%s\n'; }

# A line that changes when any file at or below these paths does.
digest() { find -L "$@" -type f -exec ls -lnL --full-time {} + 2>/dev/null | sort | cksum || true; }

version() { for tool in "$@"; do cksum <"$OCC_BIN/occ-$tool"; done | cksum; }

# A path in a case file counts from the file's own folder.
beside_case() {
    local path=$1
    [[ $path == /* ]] || path=$(dirname "$OCC_CASE")/$path
    [[ -e $path ]] || fail "$path does not exist"
    printf '%s' "$path"
}

# The folder under DATA that has this name, or has it between hyphens or underscores.
find_volume() {
    local folder name
    while IFS= read -r folder; do
        name=$(basename "$folder")
        if [[ -${name//_/-}- == *-"${1//_/-}"-* ]]; then printf '%s' "$folder"; return; fi
    done < <(find -L "$OCC_DATA" -mindepth 1 -maxdepth 3 -type d | grep -vi '/data/level0' | awk '{ print length, $0 }' | sort -n | cut -d' ' -f2-)
}

plan_pass() {
    local role=$1 name slug volume
    name=$(words "$2" | sed -n 1p)
    [[ -n $name ]] || fail "a $role line needs a volume's number or name"
    slug=$(printf '%s' "$name" | tr -c 'A-Za-z0-9_' '-')
    [[ $slug == "$name" && $slug != -* ]] || slug=x$slug-$(printf '%s' "$name" | cksum | cut -d' ' -f1)
    [[ " $passes $controls " != *" $slug "* ]] || fail "$name is listed twice"
    if [[ -z ${OCC_DATA:-} ]]; then
        { version simulate; echo stand-in; words "$2"; } | update "passes/$slug/source"
    else
        volume=$(find_volume "$name")
        if [[ -z $volume ]]; then
            missing+="Volume $name (MEX-M-MRS-1-2-3-*-$name-V1.0) is not under $OCC_DATA. It is in $ARCHIVE."$'\n'
            return
        fi
        { digest "$volume"; echo real; printf '%s\n' "$volume"; } | update "passes/$slug/source"
    fi
    if [[ $role == pass ]]; then passes+=" $slug"; else controls+=" $slug"; fi
}

passes="" controls="" missing="" events="" reference=controls
report=() lists=() models=()
line_number=0
while read -r keyword rest || [[ -n $keyword ]]; do
    line_number=$((line_number + 1))
    keyword=$(printf '%s' "${keyword#$'\xef\xbb\xbf'}" | tr -d '\r' | tr '[:upper:]' '[:lower:]')
    rest=${rest%$'\r'}
    case $keyword in
        '' | '#'*) ;;
        title | note) report+=("--$keyword=$rest") ;;
        event) events+=$rest$'\n' ;;
        events) lists+=("--events=$(beside_case "$rest")") ;;
        model) models+=("--reference=$(beside_case "$rest")") ;;
        reference) reference=$rest ;;
        pass | control) plan_pass "$keyword" "$rest" ;;
        *)
            [[ " $STAGES " == *" $keyword "* ]] || fail "line $line_number begins with '$keyword', which docs/cases.md does not list"
            printf -v "flags_$keyword" '%s' "$rest"
            ;;
    esac
done <"$OCC_CASE"

printf '%s' "$missing" | update missing.txt
cat missing.txt >&2
[[ -n $passes ]] || fail "none of its passes could be found"
[[ $reference == controls || $reference == level4 ]] || fail "'reference' must be controls or level4"
printf 'start,end,name,kind,radar\n%s' "$events" | update events.csv
[[ -z $events ]] || lists+=(--events=events.csv)

# The first line of a settings file says when the rest is stale; then come flags.
for stage in $STAGES; do
    variable=$(echo "$stage" | tr '[:lower:]' '[:upper:]')
    in_case=flags_$stage
    extra=()
    case $stage in
        residuals) [[ -z ${OCC_KERNELS:-} || -z ${OCC_DATA:-} ]] || extra=("--kernels=$OCC_KERNELS") ;;
        select) extra=(${lists[@]+"${lists[@]}"}) ;;
        compare) extra=(${models[@]+"${models[@]}"}) ;;
    esac
    {
        echo "$(version "$stage") $(for flag in ${extra[@]+"${extra[@]}"}; do digest "${flag#*=}"; done | cksum)"
        words "${!variable:-${!in_case:-}}"
        for flag in ${extra[@]+"${extra[@]}"}; do printf '%s\n' "$flag"; done
    } | update "settings/$stage"
done
version baseline bend abel thermo uncert | update settings/classic
printf '%s\n' "$controls" "$reference" | update settings/controls
printf '%s\n' "$(version report) $passes" ${report[@]+"${report[@]}"} ${lists[@]+"${lists[@]}"} | update settings/report
printf 'PASSES =%s\nCONTROLS =%s\n' "$passes" "$controls" | update plan.mk
