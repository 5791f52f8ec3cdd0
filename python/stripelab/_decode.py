"""Decoding a camera's frames."""

import json
from collections.abc import Iterable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._preset import Preset, core_of
from ._reports import Decoded, Finding


def _grey(number: int, given: NDArray[Any]) -> NDArray[Any]:
    frame = np.asarray(given)
    if frame.dtype.kind in "US":
        raise TypeError(
            "the frames are file names. Give the path of their folder, or the pictures as arrays."
        )
    if frame.dtype.kind != "u" or frame.dtype.itemsize > 2:
        raise TypeError(
            f"frame {number} is of type {frame.dtype}, and must be uint8 or uint16. "
            "Give the levels as the camera gave them, so that clipping can be seen."
        )
    native = frame.dtype.newbyteorder("=")
    if frame.ndim == 3 and frame.shape[2] in (1, 3):
        # The mean keeps a colour camera linear, whichever LED was lit.
        channels = frame.shape[2]
        frame = (frame.sum(axis=2, dtype=np.uint32) + channels // 2) // channels
    elif frame.ndim != 2:
        raise InputError(
            f"frame {number} has the shape {frame.shape}. "
            "Give a list of frames of (h, w) or (h, w, 3), or one array with the frames first."
        )
    aligned: NDArray[Any] = np.require(frame, native, "A")
    return aligned


def decode(preset: Preset, frames: str | PathLike[str] | NDArray[Any] | Iterable[NDArray[Any]]) -> Decoded:
    """Decodes a scan of the preset, and says what is wrong with the set-up.

    `frames` holds the camera's pictures in the order taken, of uint8 or uint16, grey or colour. It may also
    be the path of a folder or a multi-page TIFF. The maps are given even when there are findings.
    """
    core = core_of(preset)
    if isinstance(frames, str | PathLike):
        text, x, y = _core.decode_files(core, frames)
    else:
        text, x, y = _core.decode_arrays(core, [_grey(number, frame) for number, frame in enumerate(frames)])
    report = json.loads(text)
    report["findings"] = [Finding(**finding) for finding in report["findings"]]
    report["not_checked"] = dict(report["not_checked"])
    return Decoded(x=x, y=y, **report)
