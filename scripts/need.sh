#!/usr/bin/env bash
# Makes sure that programs are installed, through the system's package manager
# where that needs no password.
#
# Usage: scripts/need.sh PROGRAM...
set -euo pipefail

missing=()
for program in "$@"; do
    type -P "$program" >/dev/null || missing+=("$program")
done
[[ ${#missing[@]} == 0 ]] && exit

echo "Installing ${missing[*]}" >&2
if command -v apt-get >/dev/null && [[ $EUID == 0 ]]; then
    apt-get update -qq && apt-get install -y -qq "${missing[@]}"
elif command -v apt-get >/dev/null && sudo -n true 2>/dev/null; then
    sudo apt-get update -qq && sudo apt-get install -y -qq "${missing[@]}"
elif command -v brew >/dev/null; then
    brew install "${missing[@]}"
else
    echo "Please install ${missing[*]} with your package manager, and run this again." >&2
    exit 1
fi
