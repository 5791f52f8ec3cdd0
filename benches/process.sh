#!/usr/bin/env bash
# Times the whole program: exports, memory, the first frame and the idle window. docs/performance.md holds the figures.
# Needs hyperfine, time, xvfb and xdotool, and for the peer `pip install opencv-contrib-python-headless`.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo build --release --locked
PATH=$(realpath "${CARGO_TARGET_DIR:-target}/release"):$PATH
benches=$PWD/benches
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
cd "$work"
export XDG_CONFIG_HOME=$work

measure() {
  hyperfine --shell none --warmup 2 --runs 11 --prepare 'rm -rf out' --export-csv times.csv "stripelab $*" >/dev/null 2>&1
  /usr/bin/time -f %M -o memory stripelab "$@" >/dev/null
  awk -F , -v kilobytes="$(cat memory)" 'NR == 2 { printf "%s: %.1f ms, %.1f MB\n", $1, $4 * 1000, kilobytes * 1024 / 1e6 }' times.csv
}

stripelab new --projector dlp6500 --add gray:inverse=true --add gray:axis=y,inverse=true -o gray.ron >/dev/null
measure export gray.ron --format png -o out
python3 "$benches/opencv_gray.py" || echo "OpenCV was not measured"

for count in 40 400; do
  mapfile -t stripes < <(seq "$count" | sed 's|.*|--add=stripes:widths=&/&|')
  stripelab new --projector dlp6500 "${stripes[@]}" -o "$count.ron" >/dev/null
  measure check "$count.ron"
  measure export "$count.ron" --format png -o out
  measure export "$count.ron" --format bmp -o out
done

unset WAYLAND_DISPLAY
Xvfb -screen 0 1280x720x24 -noreset -nolisten tcp -displayfd 3 3>display 2>/dev/null &
until test -s display; do sleep 0.2; done
DISPLAY=:$(cat display)
export DISPLAY
# The window stays hidden until its first frame is painted.
open_window() {
  stripelab 400.ron &
  window=$!
  until xdotool search --onlyvisible --name Stripelab >/dev/null 2>&1; do kill -0 "$window" && sleep 0.005; done
}
for _ in $(seq 11); do
  start=$(date +%s%N)
  open_window
  echo $((($(date +%s%N) - start) / 1000000)) >>starts
  kill "$window"
  wait "$window"
done
echo "first frame with 400 patterns: $(sort -n starts | sed -n 6p) ms"

# Nothing moves in a window that has just opened.
open_window
xdotool search --onlyvisible --name Stripelab windowfocus sleep 4
busy() { awk '{ print $1 }' "/proc/$window/schedstat"; }
before=$(busy)
sleep 10
echo "the window's thread in 10 idle seconds: $((($(busy) - before) / 1000)) us"
kill "$window"
wait "$window"
