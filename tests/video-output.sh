#!/usr/bin/env bash
# Plays a frame on the second of two virtual monitors, and compares a screenshot of it with the exported frame.
# Usage: tests/video-output.sh PATH-TO-STRIPELAB. Needs the packages that .ci/run installs.
set -euo pipefail
stripelab=$(realpath "$1")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
cd "$work"
export XDG_CONFIG_HOME=$work
unset WAYLAND_DISPLAY

# Runs a command until it succeeds, for up to a minute.
await() {
  for _ in $(seq 120); do
    "$@" >/dev/null 2>&1 && return
    sleep 0.5
  done
  echo "video output: gave up waiting for: $*" >&2
  exit 1
}

cat >xorg.conf <<'CONF'
Section "Device"
  Identifier "dummy"
  Driver "dummy"
  VideoRam 65536
EndSection
Section "Screen"
  Identifier "screen"
  Device "dummy"
  DefaultDepth 24
  SubSection "Display"
    Virtual 1920 720
  EndSubSection
EndSection
CONF
Xorg -config "$work/xorg.conf" -logfile "$work/xorg.log" -noreset -nolisten tcp -displayfd 3 3>display 2>/dev/null &
await test -s display
DISPLAY=:$(cat display)
export DISPLAY
xrandr --newmode desk 74.25 1280 1390 1430 1650 720 725 730 750
xrandr --newmode pico 25.2 640 656 752 800 480 490 492 525
xrandr --addmode DUMMY0 desk
xrandr --addmode DUMMY1 pico
xrandr --output DUMMY0 --mode desk --pos 0x0 --primary --output DUMMY1 --mode pico --pos 1280x0
openbox >/dev/null 2>&1 &

# Two frames, in which every bit of every channel carries a pattern.
"$stripelab" new --projector pico2 --mode 6 --add gray:inverse=true --add gray:axis=y,inverse=true \
  --add diffused:steps=11 --add speckle:size=1 -o a.ron
"$stripelab" export a.ron --format frames -o frames

monitor_shows() {
  import -window root -crop 640x480+1280+0 +repage shot.png
  compare -metric AE shot.png "$1" null:
}
output_is_closed() { ! xdotool search --onlyvisible --name 'Stripelab video output'; }
open_output() {
  xdotool windowactivate --sync "$main" key ctrl+p
  sleep 1
  xdotool key Return
  xdotool search --onlyvisible --name 'Stripelab video output'
}

for scale in 1 1.25; do
  WINIT_X11_SCALE_FACTOR=$scale "$stripelab" a.ron &
  window=$!
  await xdotool search --onlyvisible --name 'a.ron - Stripelab'
  main=$(xdotool search --onlyvisible --name 'a.ron - Stripelab')
  await open_output
  await monitor_shows frames/frame_0000.png
  await monitor_shows frames/frame_0001.png
  xdotool key Escape
  await output_is_closed
  kill "$window"
  wait "$window" || true
  echo "video output: both frames are pixel exact at scale $scale, and Escape closes it"
done
