"""Hold one pattern at a time, for a camera with no trigger wire."""

import stripelab

preset = stripelab.Preset("dlp3010", mode="internal")
preset.add("phase:period=64,steps=4")

with stripelab.connect("sim", projector="dlp3010") as projector:
    # A real DLP3010 stores its patterns in flash, so this needs your consent.
    projector.apply(preset, erase_flash=True)
    projector.pause()
    for _ in range(len(preset)):
        # Take a picture here. Only the simulator can say which pattern it holds.
        print(f"Holding pattern {projector.held()}.")
        projector.step()
    projector.stop()
