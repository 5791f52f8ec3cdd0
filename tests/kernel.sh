#!/usr/bin/env bash
# Boots Debian's kernel in QEMU, and there runs the real program against simulators behind virtual USB devices, and a virtual webcam.
# Usage: tests/kernel.sh PATH-TO-STRIPELAB. Needs the packages that .ci/run installs. See docs/kernel-test.md.
set -euo pipefail
stripelab=$(realpath "$1")
cd "$(dirname "$0")/.."
scripts=$PWD/tests/kernel
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
PATH=$PATH:/usr/sbin:/sbin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

cargo build --locked --features virtual-devices --example virtual-device

# The kernel and BusyBox are unpacked, never installed, and kept for the next run.
package=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2; exit }')
release=${package#linux-image-}
debian=$target/kernel-test/$release
if [ ! -e "$debian/complete" ]; then
  mkdir -p "$debian"
  (cd "$work" && apt-get download -qq "$package" busybox-static)
  for archive in "$work"/*.deb; do dpkg-deb -x "$archive" "$debian"; done
  [ -e "$debian/lib" ] || ln -s usr/lib "$debian/lib"
  depmod -b "$debian" "$release"
  touch "$debian/complete"
fi

mkdir -p "$root"/{bin,dev,proc,sys,tmp,modules,presets}
cp "$(find "$debian" -path '*/bin/busybox')" "$root/bin"
cp "$scripts/init.sh" "$root/init"
cp "$scripts"/{steps,webcam,cases}.sh "$root"
for program in "$stripelab" "$target/debug/examples/virtual-device" "$(command -v chrt)" "$(command -v setpriv)"; do
  strip -o "$root/bin/$(basename "$program")" "$program"
  ldd "$program" | grep -o '/[^ ]*' | xargs cp --dereference --parents -t "$root"
done
# For each module, a list of the files that load it.
for module in dummy_hcd gadgetfs usbhid hid-generic hid-cp2112 i2c-dev i2c-tiny-usb i2c-piix4 vivid; do
  modprobe -C /dev/null -d "$debian" -S "$release" --show-depends "$module" | awk '$1 == "insmod" { print $2 }' |
    while read -r file; do
      cp "$file" "$root/modules"
      basename "$file"
    done >"$root/modules/$module.list"
done

# Small presets, since the guest is slow. The Pico and the DLP4500 are sent no patterns, so none are exported for them.
preset() {
  "$stripelab" new --projector "$@" -o "$root/presets/$1.ron" >/dev/null
  [[ $1 = pico2 || $1 = dlp4500 ]] || "$stripelab" export "$root/presets/$1.ron" --format png -o "$root/presets/$1" >/dev/null
}
preset pico2 --mode 11 --add black --add white --add gray:origin=centred
preset tj25 --add ramp
preset a41 --add phase:period=41,steps=3
preset dlp5500 --add gray:cell=16 --exposure 5ms
preset dlp4500 --mode pre-stored --add built-in:number=7 --add built-in:number=15 --exposure 5ms
preset dlp2010 --add phase:period=41,steps=3

chmod -R a+rX "$root"
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initrd"

# With -icount the guest's clock counts instructions: a busy host causes no time-outs, and pauses take no time.
timeout --foreground 900 qemu-system-x86_64 -accel tcg -icount shift=0,sleep=off -smp 1 -m 512 -nic none \
  -display none -monitor none -serial stdio -no-reboot -kernel "$debian/boot/vmlinuz-$release" \
  -initrd "$work/initrd" -append 'console=ttyS0 panic=-1 loglevel=1' </dev/null | tee "$work/console"
grep -q '^kernel test: all passed' "$work/console"
