#!/usr/bin/env bash
# Builds for Windows, and under Wine runs the command line's tests, the installer, the window and the uninstaller.
# Usage: tests/windows.sh PATH-TO-STRIPELAB. Windows must send the same bytes as that program.
set -euo pipefail
native=$(realpath "$1")
cd "$(dirname "$0")/.."
checkout=$PWD
built=$(realpath -m "${CARGO_TARGET_DIR:-target}")/cross/x86_64-pc-windows-gnu/debug
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' LC_ALL=C.UTF-8
trap 'wineserver -k 2>/dev/null || true; kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
fail() {
  echo "windows: $1" >&2
  exit 1
}
cargo_test() {
  CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine \
    packaging/cross-cargo.sh test x86_64-pc-windows-gnu --features windows-app --test cli "$@"
}

cargo_test --no-run --color never 2>&1 | tee "$work/build.log" | grep -v Compiling
if grep -q '^warning' "$work/build.log"; then fail "the build has warnings"; fi
packaging/windows/build.sh "$built" >"$work/packages"
{ read -r installer && read -r zip; } <"$work/packages"

unset WAYLAND_DISPLAY
Xvfb -screen 0 1920x1080x24 -noreset -nolisten tcp -displayfd 3 3>"$work/display" 2>/dev/null &
timeout 60 sh -c 'until test -s "$0"; do sleep 0.2; done' "$work/display"
DISPLAY=:$(cat "$work/display")
export DISPLAY
mkdir "$WINEPREFIX"
# Otherwise each program would start Wine's services again.
wineserver --persistent
wine wineboot --init >/dev/null 2>&1
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$random" ] || x86_64-w64-mingw32-gcc -shared -o "$random" tests/windows/random.c -ladvapi32
cargo_test -- --quiet

# Usage: main_job PROGRAM PRESET
main_job() {
  rm -rf shown designed frames
  wine "$1" apply "$2" --device sim --shown shown --log windows.log
  "$native" apply "$2" --device sim --log native.log >/dev/null
  "$native" export "$2" --format png -o designed >/dev/null
  cmp windows.log native.log
  diff -r shown designed
  wine "$1" tune "$2" --device sim --camera-device sim:latency=137us,readout=8ms -o tuned.ron
  wine "$1" capture tuned.ron --device sim --camera-device sim:latency=137us,readout=8ms -o frames
  wine "$1" decode tuned.ron frames -o maps
}

close_window() {
  timeout 60 sh -c 'while wine taskkill /im stripelabw.exe >/dev/null 2>&1; do sleep 1; done' || fail "the window does not close"
}

cd "$work"
wine "$installer" /S
installed=$(echo "$WINEPREFIX"/drive_c/users/*/AppData/Local/Programs/Stripelab)
roaming=${installed%/Local/*}/Roaming
shortcut=$roaming/Microsoft/Windows/Start\ Menu/Programs/Stripelab.lnk
[ -e "$shortcut" ] || fail "the Start menu has no entry"
entry='HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Stripelab'
wine reg query "$entry" /v UninstallString >/dev/null || fail "the list of programs has no entry"
main_job "$installed/stripelab.exe" "$installed/presets/dlp2010-fast-gray.ron"
unzip -q "$zip"
diff -r -x uninstall.exe Stripelab "$installed"

# The window, from its shortcut, must look as it does on Linux.
mkdir -p "$roaming/stripelab/config"
echo '(theme: dark)' >"$roaming/stripelab/config/settings.ron"
xdotool mousemove 1900 1000
wine start /unix "$shortcut"
window=$(timeout 120 xdotool search --sync --onlyvisible --name Stripelab | head -1)
for try in $(seq 60); do
  xdotool windowfocus "$window" key ctrl+3
  sleep 1
  import -window "$window" window.png
  differing=$(compare -metric AE -fuzz 25% window.png "$checkout/tests/snapshots/learn-1280x720.png" null: 2>&1) || true
  [[ $differing =~ ^[0-9]+$ ]] && [ "$differing" -le 60 ] && break
  [ "$try" -lt 60 ] || { cp window.png "$built" && fail "the window differs in $differing pixels: see $built/window.png"; }
done
close_window

# The video output must be exact to the pixel on a screen whose scale is 150%.
wine reg add 'HKCU\Control Panel\Desktop' /v LogPixels /t REG_DWORD /d 144 /f >/dev/null
openbox >/dev/null 2>&1 &
"$native" new --projector generic --add speckle:size=1 -o speckle.ron >/dev/null
"$native" export speckle.ron --format png -o speckle >/dev/null
wine "$installed/stripelabw.exe" speckle.ron &
timeout 120 xdotool search --sync --onlyvisible --name Stripelab >/dev/null
for try in $(seq 40); do
  xdotool search --name 'video output' >/dev/null || xdotool key ctrl+p sleep 2 key Return
  sleep 2
  import -window root video.png
  compare -metric AE video.png speckle/*.png null: 2>/dev/null && break
  [ "$try" -lt 40 ] || { cp video.png "$built" && fail "the video output is not exact: see $built/video.png"; }
done
xdotool key Escape
close_window

cp tuned.ron "$installed/presets/mine.ron"
wine "$installed/uninstall.exe" /S
timeout 60 sh -c 'while wine reg query "$0" >/dev/null 2>&1; do sleep 0.5; done' "$entry" || fail "the entry stays"
[ ! -e "$shortcut" ] || fail "the shortcut stays"
[ "$(find "$installed" -type f -printf %P)" = presets/mine.ron ] || fail "the uninstaller must leave only the user's file"
echo "windows: installed, run and removed"
