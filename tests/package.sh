#!/usr/bin/env bash
# Packages the given program, unpacks the .deb away from the checkout, and runs its main job from there.
set -euo pipefail
package=$(realpath "$("$(dirname "$0")/../packaging/debian/build.sh" "$1")")
cd "$(mktemp -d)"
trap 'rm -rf "$PWD"' EXIT
dpkg-deb -x "$package" .
desktop-file-validate usr/share/applications/stripelab.desktop
bash -n usr/share/bash-completion/completions/stripelab
zgrep -q 'keep\\-patterns' usr/share/man/man1/stripelab-apply.1.gz
preset=usr/share/stripelab/presets/dlp2010-fast-gray.ron
usr/bin/stripelab apply "$preset" --device sim --shown shown
usr/bin/stripelab export "$preset" --format png -o designed
diff -r shown designed
