"""The preset: a projector's settings, a sequence of patterns and a camera."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._reports import Check, Problem, Solution


def _plain(value: object) -> object:
    """NumPy's numbers as Python's, and whole floats, which MATLAB sends for integers, as integers."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    return value


def _json(value: object) -> str:
    try:
        return json.dumps(_plain(value), allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{error}. Give text, finite numbers, True or False, or lists of those.") from None


def _report(text: str) -> dict[str, Any]:
    fields: dict[str, Any] = json.loads(text)
    return fields | {"problems": [Problem(**problem) for problem in fields["problems"]]}


class Preset:
    """A projector's settings and a sequence of patterns, as in a preset file.

    The arguments are the flags of `stripelab new`, and what is left out gets a safe value.

    projector: A name such as "dlp6500", "dlp3010" or "tj25".
    mode: The display mode, such as "on-the-fly". Each projector has its own.
    exposure, dark, pre_dark, post_dark: Times with their units, such as "500us".
    brightness, current: The LED drive, on the projector's own scale or as in "300mA".
    size: That of a generic display, as in "1280x800".
    sampling: For diamond mirrors, "by-index", "odd-rows-right" or "odd-rows-left".
    led_driver, sequence_version: For a DLPC347x, as in "dlpa3000" and "0.5.70".
    recipe: A ready sequence, such as "fast-binary-scan". Without one, the sequence is empty.
    """

    __slots__ = ("_core",)

    def __init__(
        self,
        projector: str,
        *,
        mode: str | int | None = None,
        exposure: str | None = None,
        dark: str | None = None,
        pre_dark: str | None = None,
        post_dark: str | None = None,
        brightness: int | None = None,
        current: str | int | None = None,
        size: str | None = None,
        sampling: str | None = None,
        led_driver: str | None = None,
        sequence_version: str | None = None,
        recipe: str | None = None,
    ) -> None:
        if brightness is not None and current is not None:
            raise InputError("brightness and current both set the LED drive. Give only one of them.")
        words = {
            "mode": mode,
            "current": current,
            "size": size,
            "sampling": sampling and str(sampling).replace("-", "_"),
            "led_driver": led_driver,
            "sequence_version": sequence_version,
            "recipe": recipe,
        }
        times = {"exposure": exposure, "dark": dark, "pre_dark": pre_dark, "post_dark": post_dark}
        given = {name: str(_plain(word)) for name, word in words.items() if word is not None}
        self._core = _core.Preset(projector, _json({**given, **times, "brightness": brightness}))

    @classmethod
    def _of(cls, core: _core.Preset) -> Preset:
        preset = cls.__new__(cls)
        preset._core = core
        return preset

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Preset:
        """Opens a preset that the window, the command line or `save` has written."""
        return cls._of(_core.Preset.load(path))

    def save(self, path: str | PathLike[str]) -> None:
        """Writes one file, with the pictures in it. A failure leaves the old file whole."""
        self._core.save(path)

    def copy(self) -> Preset:
        """Returns a preset that can be changed without changing this one."""
        return self._of(self._core.copy())

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Preset:
        return self.copy()

    def __getstate__(self) -> str:
        return self._core.text()

    def __setstate__(self, text: str) -> None:
        self._core = _core.Preset.from_text(text)

    def __bool__(self) -> bool:
        return True

    @property
    def projector(self) -> str:
        """The projector's name, as `connect` takes it."""
        return self._core.outline()[0]

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of one pattern."""
        return self._core.outline()[1:3]

    def __len__(self) -> int:
        return self._core.outline()[3]

    def __repr__(self) -> str:
        return f"<stripelab.Preset for {self.projector}, patterns: {len(self)}>"

    def add(
        self,
        source: str | PathLike[str] | NDArray[Any] | Sequence[NDArray[Any]],
        *,
        fit: Literal["crop", "stretch"] | None = None,
        grey: bool = False,
        planes: int | None = None,
        row_length: int | None = None,
        horizontal: Iterable[int] | None = None,
    ) -> None:
        """Appends patterns: a family such as "gray:axis=y", a file, a folder or an array.

        An array is (h, w) or (n, h, w), of bool or uint8, and is copied. If no value in it is above 1, then
        1 is fully lit. `fit` resizes pictures that are not the projector's size. The other options act on
        files, as the flags of `stripelab new` do.
        """
        numbers = None if horizontal is None else list(horizontal)
        of_files = {"grey": grey, "planes": planes, "row_length": row_length, "horizontal": numbers}
        options = _json({**of_files, "fit": fit})
        if isinstance(source, str | PathLike):
            self._core.add_source(source, options)
            return
        if any(of_files.values()):
            raise InputError("grey, planes, row_length and horizontal act only on files. Leave them out.")
        array = np.asarray(source)
        if array.dtype.kind in "US" or source is None:
            raise TypeError(
                "add takes one family, file or folder, or an array. Call it once for each source."
            )
        if array.dtype not in (np.bool_, np.uint8):
            raise TypeError(
                f"the patterns are of type {array.dtype}, and must be bool or uint8. "
                "Scale them to run from 0 to 255, and convert them with .astype(numpy.uint8)."
            )
        if array.ndim not in (2, 3):
            raise InputError(
                f"the array has the shape {array.shape}. Give one pattern of {self.shape}, "
                "or a stack of (n, h, w)."
            )
        stack = array if array.ndim == 3 else array[np.newaxis]
        self._core.add_array(stack.view(np.uint8), array.dtype == np.bool_, options)

    def settings(self) -> dict[str, Any]:
        """Returns the settings by the names that `set` takes. Some are left out while at their defaults."""
        settings: dict[str, Any] = json.loads(self._core.settings())
        return settings

    def set(self, name: str, value: object) -> None:
        """Changes one setting, by its name in the preset file. None leaves it out of the file.

        Examples are "exposure", "out1.lead", "camera.latency" and "sequence.0.cue.exposure_us". A wrong name
        is answered with the right ones. Whether the projector accepts the value is for `check` to say.
        """
        self._core.set(name, _json(value))

    def patterns(self, *, colour: bool = False) -> NDArray[np.uint8]:
        """Returns the sequence's patterns, as (n, h, w), or with `colour` as (n, h, w, 3)."""
        return self._core.patterns(colour)

    def check(self) -> Check:
        """Judges whether the preset can run, decodes and is in sync with its camera."""
        return Check(**_report(self._core.check()))

    def solve(
        self,
        camera: str | None = None,
        *,
        exposure: str | None = None,
        latency: str | None = None,
        readout: str | None = None,
        skew: str | None = None,
        output: str | None = None,
        leads: bool | None = None,
        period: str | None = None,
        margin: str | None = None,
    ) -> Solution:
        """Changes the preset to the fastest settings under which each frame holds one whole pattern.

        `camera` names a profile, a saved camera or a camera's file; without it, the preset's own is used. The
        other arguments are the camera's, as the flags of `stripelab sync` give them. If there is no solution,
        it raises InputError and leaves the preset as it was.
        """
        times = {"exposure": exposure, "latency": latency, "readout": readout, "skew": skew}
        rest = {"name": camera, "output": output, "leads": leads, "period": period, "margin": margin}
        return Solution(**_report(self._core.solve(_json({**times, **rest}))))


def core_of(preset: Preset) -> _core.Preset:
    if not isinstance(preset, Preset):
        kind = type(preset).__name__
        raise TypeError(f"the preset is of type {kind}. Give a stripelab.Preset, such as Preset.load(path).")
    return preset._core
