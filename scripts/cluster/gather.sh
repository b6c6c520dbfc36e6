#!/usr/bin/env bash
# Joins the files of PARTS that stdin names into OUTPUT, whole or not at all.
#
# Usage: gather.sh PARTS OUTPUT < NAMES
set -euo pipefail

parts=$1 output=$2
draft=$output.$$.draft
# Workers that were killed leave their drafts behind.
trap 'rm -f -- "$draft" "$parts"/*.draft' EXIT

while IFS= read -r name; do
    cat -- "$parts/$name"
done >"$draft"
mv -f -- "$draft" "$output"
