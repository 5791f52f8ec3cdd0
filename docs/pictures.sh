#!/usr/bin/env bash
# Remakes docs/window.png and docs/pictures by doing the walk-throughs' steps in the real window, at 1280x720.
# Usage: docs/pictures.sh PATH-TO-STRIPELAB. Needs Xvfb, xdotool and ImageMagick. Look at the pictures before you commit them.
set -euo pipefail
stripelab=$(realpath "${1:?Usage: docs/pictures.sh PATH-TO-STRIPELAB}")
docs=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
cd "$work"
export XDG_CONFIG_HOME=$work
unset WAYLAND_DISPLAY
mkdir -p stripelab practice made/pictures

# Usage: await COMMAND... Repeats it until it succeeds.
await() {
  local deadline=$((SECONDS + 120)) kept
  until "$@"; do
    if [ "$SECONDS" -gt "$deadline" ]; then
      kept=$(mktemp --suffix=.png)
      import -window root "$kept" || true
      echo "pictures: \"$*\" never came true, and no picture was replaced. The window is as in $kept" >&2
      exit 1
    fi
    sleep 0.2
  done
}

# The part of the window that must come to rest. It is narrowed where a live picture never does.
watched=1280x720+0+0

is_still() {
  local differing
  import -window root -crop "$watched" +repage before.miff
  for _ in 1 2 3; do
    sleep 0.3
    import -window root -crop "$watched" +repage after.miff
    # The allowance is for a text cursor and for the camera's noise.
    differing=$(compare -metric AE -fuzz 25% before.miff after.miff null: 2>&1) || true
    [[ $differing =~ ^[0-9]+$ ]] && [ "$differing" -le 60 ] || return 1
  done
}

# Usage: shows COLOUR WxH+X+Y. Whether any pixel there has that hue, in either theme.
shows() {
  local -A hues=([green]='g-r>0.06 && g-b>0.03' [red]='r-g>0.05 && abs(g-b)<0.05' [amber]='r-b>0.3 && g-b>0.15' [blue]='b-r>0.4')
  import -window root -crop "$2" +repage part.miff
  [ "$(convert part.miff -fx "${hues[$1]}" -format '%[fx:maxima]' info:)" = 1 ]
}

press() {
  xdotool key "$@"
  await is_still
}

point() {
  xdotool mousemove "$1" "$2"
  await is_still
}

# Usage: click X Y LABEL. The label is for the reader.
click() {
  xdotool mousemove "$1" "$2" sleep 0.3 click 1
  await is_still
}

# Usage: enter X Y LABEL TEXT
enter() {
  click "$1" "$2" "$3"
  xdotool key ctrl+a type "$4"
  press Return
  click 860 16 "The empty top bar, which takes the focus away"
}

# Usage: picture NAME [X Y]. The pointer rests there, or else where it brings up no tooltip.
picture() {
  point "${2:-860}" "${3:-16}"
  import -window root shot.miff
  case $1 in
    # A palette would put steps into smooth maps and greys, and steps there look like a fault.
    window | *-captures | *-cut | *-exposure) convert shot.miff -strip -quality 90 "PNG24:made/$1.png" ;;
    *) convert shot.miff -strip +dither -colors 256 -quality 90 "PNG8:made/$1.png" ;;
  esac
  echo "pictures: $1"
}

# Usage: open_window THEME ARGUMENTS...
open_window() {
  rm -rf stripelab/recovery
  echo "(theme: $1)" >stripelab/settings.ron
  "$stripelab" "${@:2}" &
  window=$!
  timeout 120 xdotool search --sync --onlyvisible --name Stripelab windowsize 1280 720 windowmove 0 0 windowfocus
  await is_painted
  point 860 16
}

is_painted() {
  import -window root -crop 200x32+1080+0 +repage part.miff
  [ "$(identify -format %k part.miff)" -gt 8 ]
}

close_window() {
  kill "$window"
  wait "$window" || true
}

has_runs() {
  [ -f stripelab/runs.csv ] && [ "$(wc -l <stripelab/runs.csv)" -gt "$1" ]
}

technician() {
  local verdict=24x20+616+72
  "$stripelab" new --projector dlp6500 --recipe sub-pixel-scan --exposure 4.046ms -o scan.ron >/dev/null
  open_window dark scan.ron
  press ctrl+2
  click 790 181 "Basler ace USB, opto input"
  enter 470 187 "Readout time" "8 ms"
  await shows amber "$verdict"
  picture pictures/technician-fault
  press ctrl+r
  await shows green "$verdict"
  picture window

  watched=970x620+0+0
  click 1238 50 "Live view"
  click 430 82 "Camera"
  click 450 163 "Simulated slow camera"
  await shows green 90x20+540+72
  for _ in 1 2 3; do click 915 82 "Next pattern"; done
  picture pictures/technician-live
  click 1103 50 "Tune"
  await shows blue 8x8+892+581
  picture pictures/technician-tune
  click 918 585 "Close"
  click 1037 50 "Scan"
  watched=1280x720+0+0
  await shows green 24x20+312+72
  enter 754 82 "Frame" 6
  click 1028 82 "Columns"
  picture pictures/technician-captures
  close_window
}

student() {
  open_window light
  press ctrl+3
  picture pictures/student-pulses
  click 120 132 "One frame, many patterns"
  picture pictures/student-planes
  click 120 264 "Expose the whole pattern"
  picture pictures/student-exposure
  click 330 548 "Open this as a preset"
  await shows amber 24x20+616+104
  picture pictures/student-cut

  press ctrl+3
  click 120 297 "Reading captures"
  await shows green 8x8+870+200
  click 330 429 "Open this as a preset"
  press ctrl+5
  click 410 250 "No added fault"
  click 400 383 "A short exposure"
  click 590 250 "Use the virtual camera"
  await shows amber 24x20+312+104
  click 1100 115 "Modulation"
  picture pictures/student-captures 740 260
  close_window
}

operator() {
  local bar=8x8+2+700
  "$stripelab" new --projector dlp6500 --recipe fast-binary-scan -o practice/Bracket.ron >/dev/null
  "$stripelab" new --projector dlp6500 --recipe sub-pixel-scan -o practice/Housing.ron >/dev/null
  "$stripelab" tune practice/Housing.ron --device sim --camera-device sim:latency=137us,readout=8ms \
    -o practice/Housing.ron >/dev/null
  open_window light --bench practice
  click 1050 128 "DLP6500"
  click 620 160 "Housing"
  press Return
  await has_runs 1
  await shows green "$bar"
  picture pictures/operator-running 640 500
  click 690 16 "Camera"
  click 680 98 "Simulated slow camera"
  await shows green 80x20+764+6
  click 880 678 "Apply and verify"
  await has_runs 2
  await shows green "$bar"
  picture pictures/operator-verified 640 500
  click 200 160 "Bracket"
  click 880 678 "Apply and verify"
  await has_runs 3
  await shows red "$bar"
  picture pictures/operator-red 640 500
  close_window
}

Xvfb -screen 0 1280x720x24 -noreset -nolisten tcp -displayfd 3 3>display 2>/dev/null &
timeout 60 sh -c 'until test -s display; do sleep 0.2; done'
DISPLAY=:$(cat display)
export DISPLAY

technician
student
operator
cp -r made/. "$docs"
