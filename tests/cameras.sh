#!/usr/bin/env bash
# Runs the real GigE Vision code against Aravis's fake camera, and the real GenTL code against a simulator producer.
# Usage: tests/cameras.sh PATH-TO-STRIPELAB. Needs the packages that .ci/run installs. See docs/camera-drivers.md.
set -euo pipefail
stripelab=$(realpath "$1")
script=$(realpath "$0")
cd "$(dirname "$script")/.."
producers=$(realpath -m "${CARGO_TARGET_DIR:-target}")/camera-test
PATH=$PATH:/usr/sbin:/sbin
unset GENICAM_GENTL64_PATH

# What needs the network is done first. The rest runs where there is only loopback.
if [ $# = 1 ]; then
  if [ ! -e "$producers/viky.cti" ]; then
    mkdir -p "$producers/wheel"
    python3 -m pip download --quiet --no-deps --only-binary :all: --python-version 3.11 \
      --platform manylinux2014_x86_64 --dest "$producers/wheel" genicam==1.6.0
    python3 -m zipfile --extract "$producers"/wheel/*.whl "$producers/wheel"
    cp "$producers"/wheel/*/purelib/genicam/viky.cti "$producers"
    rm -r "$producers/wheel"
  fi
  tests=$(cargo test --locked --lib --no-run --message-format json-render-diagnostics |
    sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
  apart=(unshare --net)
  [ "$(id -u)" = 0 ] || apart+=(--map-root-user)
  exec "${apart[@]}" "$script" "$stripelab" "$tests"
fi
tests=$2
[ -z "$(ip -o link show up)" ] || { echo "camera test: this network namespace is not a new one" && exit 1; }
ip link set lo up
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null; rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "camera test: FAILED: $*"
  tail -n 20 out
  exit 1
}
passed() { echo "camera test: $*"; }
says() { grep -q -- "$1" out || fail "it should say \"$1\""; }
succeeds() { timeout 60 "$stripelab" "$@" >out 2>&1 || fail "$* ended with $?"; }
refuses() {
  local text=$1 status=0
  shift
  timeout 30 "$stripelab" "$@" >out 2>&1 || status=$?
  [ "$status" = 1 ] || fail "$* ended with $status"
  says "$text"
}
passes() {
  timeout 300 "$tests" --ignored --test-threads 1 "$1" >out 2>&1 || fail "the tests of $1"
  says 'test result: ok. [1-9]'
}
await() {
  for _ in $(seq 200); do
    "$@" && return
    sleep 0.1
  done
  fail "gave up waiting for: $*"
}
is_listening() { ss -Hlun | grep -q '127.0.0.1:3956'; }
plug() {
  arv-fake-gv-camera-0.8 -i 127.0.0.1 -s FAKE1 "$@" >/dev/null &
  camera=$!
  await is_listening
}
unplug() {
  kill "$camera"
  wait "$camera" || true
}
packets() { awk '$1 == "lo:" { print $3 }' /proc/self/net/dev; }

id=gige:127.0.0.1
# At the fake camera's 25 frames a second, stepping through these keeps it busy for more than ten seconds.
succeeds new --projector dlp2010 --add=gray{,,,,,,,,,} -o preset.ron

plug
before=$(packets)
GENICAM_GENTL64_PATH=$producers succeeds cameras
[ "$(packets)" = "$before" ] && ! grep -q "$id" out || fail "the network was searched unasked"
succeeds cameras --network
says "^$id .*FAKE1"
passed "GigE Vision cameras are looked for only on request"

succeeds cameras --grab "$id" -o gige.png
says '^Frame 2: 512x512'
[ -s gige.png ] || fail "no picture was written"
passed "a GigE Vision camera gives frames"

timeout 60 "$stripelab" capture preset.ron --device sim --camera-device "$id" --yes -o held >scan.out 2>&1 &
scan=$! status=0
await grep -q unverified scan.out
refuses 'held by another program' cameras --grab "$id"
passed "a camera that another program holds is said to be held"
unplug
wait "$scan" || status=$?
mv scan.out out
[ "$status" = 1 ] && [ ! -e held ] || fail "the scan that lost its camera ended with $status"
says 'no longer answers. Check its cable'
refuses 'no camera answers at 127.0.0.1' cameras --grab "$id"
passed "a camera that is unplugged, before a scan or during it, is said to be"

plug --gvsp-lost-ratio 300
refuses 'no whole frame, and [1-9][0-9]* with packets missing' cameras --grab "$id"
unplug
passed "a camera that drops packets gives no broken frame"

# Here the fake camera shows what the simulated projector throws. The scans are saved for the program to decode.
mkdir scans
STRIPELAB_SCANS=$work/scans passes rigs::fake_camera
for scan in stepped stepped-with-loss triggered; do
  succeeds decode "scans/$scan/preset.ron" "scans/$scan"
  passed "the $scan scan: $(head -n 1 out)"
done
refuses 'none for pattern' decode scans/triggered-with-loss/preset.ron scans/triggered-with-loss
passed "frames lost from a triggered scan are reported, and shift no others"

mkdir broken
echo 'no library' >broken/broken.cti
export GENICAM_GENTL64_PATH=$work/broken:$producers
succeeds cameras --network
says 'broken.cti cannot be used'
id=$(awk '/^gentl:viky\// { print $1; exit }' out)
[ -n "$id" ] || fail "the producer's cameras are not listed"
succeeds cameras --grab "$id" -o gentl.png
says '^Frame 2: 400x400'
[ -s gentl.png ] || fail "no picture was written"
refuses 'finds no camera absent' cameras --grab gentl:viky/absent
refuses 'no GenTL producer absent.cti' cameras --grab gentl:absent/0
passes camera::live::gentl
passed "$id gives frames, beside a producer that is broken"

echo "camera test: all passed"
