#!/bin/sh
# Builds target/Stripelab.app. It has not yet been run on a Mac.
set -eu
cd "$(dirname "$0")/../.."
cargo build --release --locked
app=target/Stripelab.app/Contents
mkdir -p "$app/MacOS" "$app/Resources"
cp target/release/stripelab "$app/MacOS/"
sips -s format icns assets/icon.png --out "$app/Resources/icon.icns"
sed "s/VERSION/$(target/release/stripelab --version | cut -d' ' -f2)/" packaging/macos/Info.plist >"$app/Info.plist"
