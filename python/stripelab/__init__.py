"""Design patterns for DLP structured-light projectors, send them, and decode the scan.

    preset = stripelab.Preset("dlp6500", exposure="500us")
    preset.add("gray:inverse=true")
    with stripelab.connect("sim", projector="dlp6500") as projector:
        projector.apply(preset)

The plan, the guards and the consents are those of Stripelab's window.
"""

from ._core import VERSION as __version__
from ._decode import decode
from ._errors import ConsentError, DeviceError, InputError, StripelabError, StripelabWarning
from ._preset import Preset
from ._projector import Projector, connect, devices
from ._reports import Check, Decoded, Device, Finding, Problem, Solution

__all__ = [
    "Check",
    "ConsentError",
    "Decoded",
    "Device",
    "DeviceError",
    "Finding",
    "InputError",
    "Preset",
    "Problem",
    "Projector",
    "Solution",
    "StripelabError",
    "StripelabWarning",
    "__version__",
    "connect",
    "decode",
    "devices",
]

# Tracebacks and pickles then use the names that last.
for _name in set(__all__) - {"__version__"}:
    globals()[_name].__module__ = __name__
