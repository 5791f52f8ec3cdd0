#!/usr/bin/env bash
# Compares each view of the real window, at two sizes, with the pictures in tests/snapshots. With UPDATE=1 it replaces them.
# Usage: tests/snapshots.sh PATH-TO-STRIPELAB. Needs the packages that .ci/run installs.
set -euo pipefail
stripelab=$(realpath "$1")
tests=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
cd "$work"
export XDG_CONFIG_HOME=$work
unset WAYLAND_DISPLAY
Xvfb -screen 0 1920x1080x24 -noreset -nolisten tcp -displayfd 3 3>display 2>/dev/null &
timeout 60 sh -c 'until test -s display; do sleep 0.2; done'
DISPLAY=:$(cat display)
export DISPLAY
xdotool mousemove 800 16
mkdir stripelab presets
cp "$tests"/../presets/{tj25,a41}-*.ron presets
echo '(version: 1, projector: tj26())' >presets/mistyped.ron

# Usage: state NAME THEME SIZE KEY ARGUMENTS...
state() {
  echo "(theme: $2, bench: (projector: \"tj25\"))" >stripelab/settings.ron
  "$stripelab" "${@:5}" &
  local window=$! differing
  timeout 60 xdotool search --sync --onlyvisible --name Stripelab windowsize "${3%x*}" "${3#*x}" windowmove 0 0 windowfocus
  for try in $(seq 40); do
    xdotool key "$4"
    sleep 0.5
    import -window root -crop "$3+0+0" +repage "$1.png"
    # The console's times differ from run to run.
    [[ $1 != console* ]] || convert "$1.png" -fill gray -draw "rectangle 305,66 420,1080" "$1.png"
    [ -z "${UPDATE:-}" ] || [ "$try" -lt 8 ] || convert "$1.png" -strip "$tests/snapshots/$1.png"
    # The allowance is for a text cursor and for rounding in the graphics driver; one changed word exceeds it.
    differing=$(compare -metric AE -fuzz 25% "$1.png" "$tests/snapshots/$1.png" null: 2>&1) || true
    if [[ $differing =~ ^[0-9]+$ ]] && [ "$differing" -le 60 ]; then
      kill "$window"
      wait "$window"
      return
    fi
  done
  cp "$1.png" "$(dirname "$stripelab")/"
  echo "snapshots: $1 differs in $differing pixels. It is now as in $(dirname "$stripelab")/$1.png" >&2
  exit 1
}

"$stripelab" new --projector dlp3010 --recipe sub-pixel-scan -o scan.ron >/dev/null
"$stripelab" sync scan.ron --camera ace-usb-opto --camera-readout 8ms --solve -o synced.ron >/dev/null
# With THEMES=swapped and UPDATE=1 the pictures are made in the other theme, to be looked at and then discarded.
themes=(dark light)
[ "${THEMES:-}" != swapped ] || themes=(light dark)
for index in 0 1; do
  size=$([ "$index" = 0 ] && echo 1280x720 || echo 1920x1080)
  theme=${themes[$index]}
  state "patterns-$size" "$theme" "$size" ctrl+1 synced.ron
  state "camera-$size" "$theme" "$size" ctrl+2 synced.ron
  state "captures-$size" "$theme" "$size" ctrl+5 synced.ron
  state "learn-$size" "$theme" "$size" ctrl+3
  state "console-$size" "$theme" "$size" ctrl+4
  state "bench-$size" "$theme" "$size" Up --bench presets
done
echo "snapshots: all as they were"
