#!/usr/bin/env bash
# Builds a .deb and prints its path. Given a program that is built already, it packages that one.
set -euo pipefail
umask 022
program=${1:+$(realpath "$1")}
cd "$(dirname "$0")/../.."
target=${CARGO_TARGET_DIR:-target}
if [ -z "$program" ]; then
  cargo build --release --locked
  program=$target/release/stripelab
fi
version=$("$program" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
share=$root/usr/share

install -Ds "$program" "$root/usr/bin/stripelab"
install -Dm644 -t "$root/usr/lib/udev/rules.d" packaging/60-stripelab.rules
install -Dm644 -t "$share/applications" packaging/stripelab.desktop
install -Dm644 assets/icon.svg "$share/icons/hicolor/scalable/apps/stripelab.svg"
install -Dm644 -t "$share/stripelab/presets" presets/*.ron
install -Dm644 -t "$share/doc/stripelab/docs" docs/*.{md,png}
install -Dm644 -t "$share/doc/stripelab/docs/pictures" docs/pictures/*
install -m644 README.md "$share/doc/stripelab"
install -m644 LICENSE "$share/doc/stripelab/copyright"
"$program" manual -o "$share/man/man1"
gzip -9n "$share"/man/man1/*
for place in bash:bash-completion/completions/stripelab zsh:zsh/vendor-completions/_stripelab fish:fish/vendor_completions.d/stripelab.fish; do
  "$program" completions "${place%%:*}" | install -Dm644 /dev/stdin "$share/${place#*:}"
done

glibc=$(objdump -T "$program" | grep -o 'GLIBC_[0-9.]*' | cut -d_ -f2 | sort -V | tail -1)
install -Dm755 -t "$root/DEBIAN" packaging/debian/postinst
# The window loads its libraries at run time, so no tool can work them out from the program.
cat >"$root/DEBIAN/control" <<END
Package: stripelab
Version: $version
Architecture: $architecture
Maintainer: The Stripelab developers
Section: science
Priority: optional
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: libc6 (>= $glibc), libgcc-s1, libgl1, libegl1, libglx-mesa0, libgl1-mesa-dri, libx11-6, libx11-xcb1, libxcursor1, libxi6, libxkbcommon-x11-0, libwayland-client0, libwayland-egl1
Recommends: udev, xdg-desktop-portal
Suggests: fonts-noto-cjk
Description: configurator and pattern designer for DLP projectors
 Designs structured-light patterns, solves camera sync, and drives TI's Pico 2.0,
 DLPC350, DLPC900 and DLPC347x and Tengju's TJ25/26 and A41, or a simulator of each.
END
package=$target/stripelab_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zgzip --build "$root" "$package" >&2
echo "$package"
