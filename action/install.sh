#!/usr/bin/env bash
# Installs the binary of the release that this source is, or else builds the source.
set -euo pipefail
cd "$GITHUB_ACTION_PATH"
root=$RUNNER_TEMP/sappsim

case "$RUNNER_OS-$RUNNER_ARCH" in
  Linux-X64) name=sappsim-linux-x86_64 file=$name.tar.gz ;;
  macOS-ARM64) name=sappsim-macos-arm64 file=$name.tar.gz ;;
  Windows-X64) file=sappsim.exe ;;
  *) file= ;;
esac

# GitHub names an action that it has fetched itself. One that a workflow has checked out has a .git.
if [ -e .git ]; then
  tag=$(git tag --points-at HEAD --list 'v*' | tail -n 1)
  source=$(git remote get-url origin || true)
else
  tag=${ACTION_REF:-}
  source=$GITHUB_SERVER_URL/${ACTION_REPOSITORY:-}
fi

downloads=$(mktemp -d)
download() { curl --fail --silent --location --output "$downloads/$1" "${source%.git}/releases/download/$tag/$1"; }
if [ -z "$file" ] || [[ $tag != v* ]] || ! download SHA256SUMS || ! download "$file"; then
  echo "This source has no release for $RUNNER_OS on $RUNNER_ARCH, so it is built."
  exec cargo install --locked --path . --root "$root"
fi

cd "$downloads"
actual=$( (sha256sum "$file" 2> /dev/null || shasum -a 256 "$file") | cut -d ' ' -f 1)
if ! grep -qxF "$actual  $file" SHA256SUMS; then
  echo "::error::$file of release $tag does not match its checksum"
  exit 1
fi
mkdir -p "$root/bin"
if [ "$file" = sappsim.exe ]; then
  cp "$file" "$root/bin"
else
  tar -xzf "$file"
  cp "$name/bin/sappsim" "$root/bin"
fi
