# The V4L2 code against the kernel's test driver, vivid.

check_webcam() {
  adapter=vivid projector=webcam server=
  load vivid
  await ls "$node"
  succeeds stripelab cameras
  # It also makes an output and a metadata node, which are no cameras.
  [ "$(grep -c '^v4l2:' out)" = 1 ] && grep -q "^$id .*vivid" out || fail "it is not listed once"

  # The second grab finds the settings that the first one found.
  for name in "$id" v4l2:0; do
    succeeds stripelab cameras --grab "$name" -o frame.png
    grep -q '^GainAuto: Continuous' out && grep -q '^PixelFormat: YUV422_8' out || fail "its settings have changed"
    # Its colour bars are neither dark nor white.
    grep -q '^Frame 2: .* mean [3-6][0-9][.%]' out && [ -s frame.png ] || fail "there is no picture"
  done
  passed "gives frames, and gets its settings back"

  refuses 'permission denied.*group video' as_nobody stripelab cameras --grab "$id"
  cat "$node" >/dev/null &
  server=$!
  sleep 2
  refuses 'held by another program' stripelab cameras --grab "$id"
  kill "$server"
  wait "$server" || true
  passed "is refused with no permission, and while it is held"

  stripelab capture /presets/dlp5500.ron --device sim --camera-device "$id" --yes -o scan >out 2>&1 &
  server=$! status=0
  # The thread that takes the frames is there once it streams.
  await sh -c "cat /proc/$server/task/*/comm | grep -q frames"
  echo vivid.0 >/sys/bus/platform/drivers/vivid/unbind
  wait "$server" || status=$?
  [ "$status" = 1 ] && grep -q 'no longer answers' out || fail "the scan that lost its camera ended with $status"
  refuses 'there is no camera' stripelab cameras --grab "$id"
  passed "is unplugged during a scan"
}
