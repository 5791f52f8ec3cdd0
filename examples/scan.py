"""Design a scan, solve its sync, project it and decode it."""

import numpy as np
import stripelab

preset = stripelab.Preset("dlp3010", mode="internal", exposure="2ms")
for source in ["white", "black", "gray:cell=4,inverse=true"]:
    preset.add(source)
solution = preset.solve(latency="137us", readout="8ms")
print(f"Connect the camera to {solution.port}, and expose for {solution.camera_exposure_us:.0f} us.")
check = preset.check()
assert check.decodes and check.in_sync, check.problems

with stripelab.connect("sim", projector="dlp3010") as projector:
    projector.apply(preset, erase_flash=True)
    # Your camera's frames go here. This stands in for a camera that sees every other mirror.
    frames = projector.shown()[:, ::2, ::2] // 2 + np.uint8(20)
    projector.stop()

result = stripelab.decode(preset, frames)
assert result.ok and result.x is not None, result.findings
print(f"{result.decoded:.0%} of the pixels decode. The middle one sees column {result.x[180, 320]:.1f}.")
