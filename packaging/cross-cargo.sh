#!/usr/bin/env bash
# Runs Cargo for another system, with the output in target/cross/TARGET.
# Usage: packaging/cross-cargo.sh COMMAND TARGET [ARGUMENTS...]
#
# It uses rustup's standard library for TARGET if that is installed. Otherwise it unpacks Debian 12's newest compiler
# into target/cross, installs nothing, and builds the standard library from that compiler's source.
set -euo pipefail
cd "$(dirname "$0")/.."
command=$1 triple=$2
shift 2
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}/cross")
export CARGO_TARGET_DIR

if compgen -G "$(rustc --print target-libdir --target "$triple")/libstd-*" >/dev/null; then
  exec cargo "$command" --locked --target "$triple" "$@"
fi

root=$CARGO_TARGET_DIR/compiler
export RUSTC=$root/usr/bin/rustc RUSTC_BOOTSTRAP=1
export LD_LIBRARY_PATH=$root/usr/lib/x86_64-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
if [ ! -e "$root/complete" ]; then
  if ! library=$(apt-cache depends libstd-rust-web-dev 2>/dev/null | grep -o 'libstd-rust-web-[0-9.]\+'); then
    echo "There is no standard library for $triple. Run: rustup target add $triple" >&2
    exit 1
  fi
  llvm=$(apt-cache depends "$library" | grep -o 'libllvm[0-9]\+')
  rm -rf "$root"
  mkdir -p "$root"
  (cd "$root" && apt-get download -qq rustc-web rust-web-src libstd-rust-web-dev "$library" "$llvm" libz3-4 libedit2 2>&1 | grep -v unsandboxed >&2) || true
  for package in "$root"/*.deb; do
    dpkg -x "$package" "$root"
    rm "$package"
  done
  # The two objects that begin and end every program that MinGW links.
  objects=$root/usr/lib/rustlib/x86_64-pc-windows-gnu/lib
  mkdir -p "$objects"
  for name in rsbegin rsend; do
    "$RUSTC" --target x86_64-pc-windows-gnu --emit=obj -Awarnings -o "$objects/$name.o" "$root"/usr/src/rustc-*/library/rtstartup/$name.rs
  done
  touch "$root/complete"
fi
exec cargo "$command" --locked --target "$triple" -Zbuild-std=std,panic_unwind "$@"
