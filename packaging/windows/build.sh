#!/usr/bin/env bash
# Builds the Windows installer and the portable zip on Debian, and prints their paths.
# Given a folder with both programs built already, it packages those.
set -euo pipefail
programs=${1:+$(realpath "$1")}
cd "$(dirname "$0")/../.."
for tool in x86_64-w64-mingw32-gcc makensis zip; do
  command -v "$tool" >/dev/null ||
    { echo "$tool is missing. Run: sudo apt install gcc-mingw-w64-x86-64-win32 nsis zip" >&2 && exit 1; }
done
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
if [ -z "$programs" ]; then
  packaging/cross-cargo.sh build x86_64-pc-windows-gnu --release --features windows-app
  programs=$target/cross/x86_64-pc-windows-gnu/release
fi
version=$(cargo pkgid --locked | sed 's/.*[#@]//')
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
files=$work/Stripelab

mkdir -p "$files" "$target"
for program in stripelab.exe stripelabw.exe; do
  x86_64-w64-mingw32-strip -o "$files/$program" "$programs/$program"
done
cp -r presets docs README.md "$files"
rm "$files"/docs/*.sh
cp LICENSE "$files/LICENSE.txt"
# Without /r, RMDir leaves a folder that holds a user's files.
find "$files" -mindepth 1 -depth \( -type d -printf 'RMDir' -o -printf 'Delete' \) -printf ' "$INSTDIR/%P"\n' |
  tr / '\\' >"$work/removals.nsh"

stem=$target/stripelab-$version-windows
makensis -V2 -WX "-DVERSION=$version" "-DFILES=$files" "-DREMOVALS=$work/removals.nsh" "-DOUTPUT=$stem-setup.exe" \
  packaging/windows/installer.nsi >&2
rm -f "$stem.zip"
(cd "$work" && zip -qr "$stem.zip" Stripelab)
printf '%s\n' "$stem-setup.exe" "$stem.zip"
