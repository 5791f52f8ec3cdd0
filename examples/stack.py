"""Show a stack of your own pictures, and save it for the window and the bench."""

import numpy as np
import stripelab

preset = stripelab.Preset("dlp6500", exposure="500us", dark="200us")
height, width = preset.shape
y, x = np.ogrid[:height, :width]
radius = np.hypot(x - width / 2, y - height / 2)
rings = np.stack([radius // step % 2 == 0 for step in range(10, 130, 10)])
preset.add(rings)
preset.set("leds", "green")
preset.save("rings.ron")

with stripelab.connect("sim", projector=preset.projector) as projector:
    projector.apply(preset)
    assert np.array_equal(projector.shown() == 255, rings)
    projector.stop()
print(f"{len(preset)} pictures took {preset.check().upload_bytes} bytes.")
