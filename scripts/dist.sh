#!/usr/bin/env bash
# Builds the release archive under target/dist, and prints its path.
#
# Usage: scripts/dist.sh
#
# With OCC_BIN set, the binaries in that folder are packed and nothing is built.
set -euo pipefail

[[ -z ${OCC_BIN:-} ]] || OCC_BIN=$(cd "$OCC_BIN" && pwd)
cd "$(dirname "${BASH_SOURCE[0]}")/.."

metadata=$(cargo metadata --format-version 1 --no-deps)
package=$(jq '.packages[] | select(.name == "occ")' <<<"$metadata")
version=$(jq -r .version <<<"$package")
tools=$(jq -r '.targets[] | select(.kind == ["bin"]) | .name' <<<"$package")
if [[ -z ${OCC_BIN:-} ]]; then
    cargo build --release --locked --package occ --bins
    OCC_BIN=$(jq -r .target_directory <<<"$metadata")/release
fi

name=occ-$version-$(rustc -vV | sed -n 's/^host: //p')
mkdir -p target/dist
staging=$(mktemp -d target/dist/staging.XXXXXX)
trap 'rm -rf "$staging"' EXIT
top=$staging/$name

# bin and share are laid out as under /usr/local, so they can be copied there.
man=$top/share/man/man1
bash=$top/share/bash-completion/completions
zsh=$top/share/zsh/site-functions
fish=$top/share/fish/vendor_completions.d
mkdir -p "$top/bin" "$man" "$bash" "$zsh" "$fish" "$top/testdata" "$top/scripts/cluster"
for tool in $tools; do
    install -m 755 "$OCC_BIN/$tool" "$top/bin/"
    "$top/bin/$tool" --man >"$man/$tool.1"
    "$top/bin/$tool" --completions bash >"$bash/$tool"
    "$top/bin/$tool" --completions zsh >"$zsh/_$tool"
    "$top/bin/$tool" --completions fish >"$fish/$tool.fish"
done
cp -R README.md docs docs/LICENSE.md "$top/"
fonts=$(cargo metadata --format-version 1 --locked | jq -r '.packages[] | select(.name == "dejavu").manifest_path')
cp "$(dirname "$fonts")"/assets/*/LICENSE "$top/LICENSE-DejaVu"
cp -R testdata/SIM-QUIET testdata/kernels "$top/testdata/"
cp scripts/cluster/*.{sh,py} "$top/scripts/cluster/"
cp -R scripts/requirements-cluster.txt scripts/examples "$top/scripts/"

# The builder's account means nothing on a user's machine.
owner=(--uid 0 --gid 0)
[[ $(tar --version) != *GNU* ]] || owner=(--owner 0 --group 0 --sort name)
chmod -R u+w,go+rX,go-w "$top"
# Without this, the tar of macOS adds a ._ file for each of ours.
COPYFILE_DISABLE=1 tar -c -z -f "$staging/archive" --numeric-owner "${owner[@]}" -C "$staging" "$name"
mv -f "$staging/archive" "target/dist/$name.tar.gz"
echo "$PWD/target/dist/$name.tar.gz"
