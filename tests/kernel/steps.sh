# The steps that cases.sh is made of. They run in the guest, in BusyBox's shell.

fail() {
  echo "kernel test: FAILED on $adapter with $projector: $*"
  tail -n 6 out server.err wire.log received.log 2>/dev/null | cut -c 1-200
  dmesg | tail -n 6
  kill "$server" 2>/dev/null
  sleep 2
  exit 1
}

# check NAME ARGUMENT...: runs check_NAME, and goes on if it fails.
failures=0
check() {
  name=$1
  shift
  ("check_$name" "$@") || failures=$((failures + 1))
}

load() {
  for file in $(cat "/modules/$1.list"); do
    [ -d "/sys/module/$(echo "${file%%.*}" | tr - _)" ] || insmod "/modules/$file"
  done
}

# Runs a command until it succeeds, for up to 20 seconds.
await() {
  for _ in $(seq 100); do
    "$@" >/dev/null 2>&1 && return
    sleep 0.2
  done
  fail "gave up waiting for: $*"
}

# plug ADAPTER PROJECTOR [FLAG]...: serves a device, and waits for the kernel to make $node of it.
plug() {
  adapter=$1 projector=$2
  rm -rf shown wire.log
  /bin/chrt --fifo 1 virtual-device "$@" --shown shown >received.log 2>server.err &
  server=$!
  await sh -c "ls /sys/bus/usb/devices/1-1:1.0 $node"
  # A driver makes its node before it has finished with the device.
  sleep 1
}

await_removal() {
  wait "$server" || fail "the server failed"
  await test ! -e /sys/bus/usb/devices/1-1
  sleep 1
}

unplug() {
  kill "$server"
  await_removal
}

# succeeds COMMAND... and refuses TEXT COMMAND...
succeeds() { "$@" >out 2>&1 || fail "$* failed"; }
refuses() {
  text=$1 status=0
  shift
  "$@" >out 2>&1 || status=$?
  [ "$status" = 1 ] && grep -q "$text" out || fail "$* ended with $status, and should say \"$text\""
}

as_nobody() { /bin/setpriv --reuid 65534 --regid 65534 --clear-groups "$@"; }
apply() { stripelab apply "/presets/$projector.ron" --device "$id" --yes --log wire.log; }
passed() { echo "kernel test: $projector through $adapter as $id $*"; }

# Of all that is attached, only $id can be opened.
is_the_ready_device() {
  succeeds "$@" stripelab devices --json
  ready=$(awk -F '"' '$2 == "id" { id = $4 } /"ready": true/ { printf "%s ", id }' out)
  [ "$ready" = "sim $id " ] || fail "the ready devices are: $ready"
}

# Both ends logged the same transfers, and the simulator shows the exported patterns, unharmed.
check_apply() {
  plug "$@"
  is_the_ready_device
  [ ! -s received.log ] || fail "listing the devices wrote to the projector"
  succeeds apply
  unplug
  grep -v '^#\|^wait' wire.log >sent.log || fail "nothing was sent"
  diff sent.log received.log >out || fail "the two ends logged different transfers"
  ! grep -q hazard server.err || fail "it would have harmed the projector"
  if [ "$projector" != pico2 ] && [ "$projector" != dlp4500 ]; then
    diff -r "/presets/$projector" shown >out || fail "it shows other patterns"
  fi
  passed "applies in $(wc -l <sent.log) transfers"
}

# Device nodes belong to root until a rule opens them.
check_permission() {
  plug "$@"
  succeeds as_nobody stripelab devices
  grep -A 1 "^$id " out | grep -q 'permission denied.*udev' || fail "the list gives no remedy"
  refuses 'permission denied.*udev' as_nobody stripelab apply "/presets/$projector.ron" --device "$id" --yes
  [ ! -s received.log ] || fail "something was sent"
  chmod 666 $node
  is_the_ready_device as_nobody
  succeeds as_nobody stripelab stop --projector "$projector" --device "$id"
  unplug
  passed "needs permission for its node alone"
}

check_unplugging() {
  plug "$@" --unplug 8
  refuses 'the device is not there' apply
  await_removal
  succeeds stripelab devices
  ! grep -q "^$id " out || fail "it is still listed"
  passed "is unplugged during an apply"
}

# Ctrl-C in the middle of a download is owned up to, and the next apply works.
check_interruption() {
  plug "$@"
  stripelab apply "/presets/$projector.ron" --device "$id" --yes >out 2>&1 &
  client=$! status=0
  await awk 'END { exit NR < 100 }' received.log
  kill -INT "$client"
  wait "$client" || status=$?
  [ "$status" = 1 ] && grep -q 'flash is incomplete' out || fail "the interrupted apply ended with $status"
  succeeds apply
  unplug
  diff -r "/presets/$projector" shown >out || fail "it shows other patterns"
  passed "is interrupted, and applies again"
}

# check_silence ADAPTER TEXT: the projector on the bus has another address than the preset's.
check_silence() {
  plug "$1" dlp5500
  projector=pico2
  refuses "$2" apply
  [ ! -s received.log ] || fail "the wrong projector was written to"
  succeeds stripelab stop --projector dlp5500 --device "$id"
  unplug
  passed "finds no projector, and leaves the bus usable"
}

check_flash_refusal() {
  plug "$@"
  refuses 'carries 61 bytes.*Nothing was erased' apply
  unplug
  ! grep -q '^i2c 1b w e0' received.log || fail "the flash was erased"
  passed "keeps its flash, which this bridge cannot write"
}

# QEMU's mainboard has an SMBus.
check_mainboard() {
  adapter=i2c-piix4 projector=pico2 server=
  load i2c-piix4
  await ls "$node"
  refuses 'there is no device' apply
  passed "is not offered"
}
