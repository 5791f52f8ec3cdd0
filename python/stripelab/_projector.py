"""The connection to a projector."""

from __future__ import annotations

import json
from os import PathLike
from types import TracebackType

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import DeviceError, warn
from ._preset import Preset, core_of
from ._reports import Device


class Projector:
    """An open connection, which `connect` gives.

    A `with` block closes it. If the block ends in an error or Ctrl-C, the projector is stopped first;
    otherwise it goes on running.
    """

    __slots__ = ("_core", "_is_closed")

    def __init__(self, core: _core.Projector) -> None:
        self._core = core
        self._is_closed = False

    def apply(
        self,
        preset: Preset,
        *,
        keep_patterns: bool = False,
        erase_flash: bool = False,
        unlock_leds: bool = False,
    ) -> None:
        """Sends the preset and starts it.

        `keep_patterns` sends the settings and leaves stored patterns alone. `erase_flash` agrees to erasing
        a real projector's flash, and `unlock_leds` to an LED drive above the safe limit. Where one of those
        is needed and not given, it raises ConsentError.
        """
        self._core.apply(core_of(preset), keep_patterns, erase_flash, unlock_leds)

    def start(self) -> None:
        """Goes on after a pause, or runs the last preset again."""
        self._core.start()

    def pause(self) -> None:
        """Holds the sequence where it is. Raises InputError in a mode that cannot pause."""
        self._core.pause()

    def step(self) -> None:
        """Shows the next pattern. Raises InputError in a mode that cannot step."""
        self._core.step()

    def stop(self) -> None:
        """Makes the projector dark. It also ends an upload that another thread is making."""
        self._core.stop()

    def shown(self, *, colour: bool = False) -> NDArray[np.uint8]:
        """Returns one pass of what the simulator shows, worked out from the bytes that it was sent.

        The array is (n, h, w), or with `colour` (n, h, w, 3). It is empty or black after a stop.
        """
        return self._core.shown(colour)

    def held(self) -> int | None:
        """Returns which of `shown` the simulator is holding, or None while it plays them."""
        return self._core.held()

    def close(self) -> None:
        """Lets go of the device, and leaves the projector as it is."""
        self._is_closed = True
        self._core.close()

    def __enter__(self) -> Projector:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if kind is not None and not self._is_closed:
                self.stop()
        except DeviceError as failure:
            # The caller's own error is the one to raise.
            warn(f"the projector could not be stopped, and may still be lit: {failure}")
        finally:
            self.close()


def connect(device: str | Device, *, projector: str, log: str | PathLike[str] | None = None) -> Projector:
    """Opens a device, and sends nothing yet.

    `device` is "sim" or one of `devices`, and `projector` a name such as "dlp6500". The wire log is
    written to the file `log`.
    """
    if isinstance(device, Device):
        device = device.id
    return Projector(_core.Projector(device, projector, log))


def devices() -> list[Device]:
    """Lists the simulator and what is attached. It writes to no device."""
    return [Device(**fields) for fields in json.loads(_core.devices())]
