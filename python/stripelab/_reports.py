"""What the calls give back. Later releases may add fields, so read them by name."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One line of the window's list of problems."""

    severity: str
    """One of "error", "warning", "note" and "unverified"."""
    message: str


@dataclass(frozen=True, kw_only=True)
class Check:
    """The verdicts on a preset. It is true if `ok` is."""

    ok: bool
    """Whether the projector can run it."""
    decodes: bool | None
    """Whether it can run and every code in it is proved to decode. None if it has no code."""
    in_sync: bool | None
    """Whether it can run and is in sync with its camera. None without a camera or triggers."""
    patterns: int
    lead_ins: list[int]
    """Which of `Preset.patterns` are black lead-ins, of which a camera takes no frame."""
    pattern_rate_hz: float
    upload_bytes: int
    problems: list[Problem]
    """The gravest come first."""

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What `Preset.solve` has changed, and how to set up the camera."""

    changes: list[str]
    frame_rate_hz: float
    camera_exposure_us: float
    camera_period_us: float | None
    """From one frame to the next, for a camera that leads."""
    port: str | None
    """The projector's trigger output or input to connect the camera to."""
    wiring: str | None
    """The pins of that port."""
    problems: list[Problem]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One thing that the frames reveal about the set-up."""

    kind: str
    """Such as "leak", "cut", "saturated" or "gamma"."""
    severity: str
    frames: list[int]
    """The frames concerned, from 0."""
    message: str
    timing_error_us: float | None
    """For a leak or a cut exposure, how late the camera is. It is negative if the camera is early."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Decoded:
    """A decoded scan. It is true if `ok` is."""

    ok: bool
    """Whether no finding is an error or a warning."""
    x: NDArray[np.float32] | None = field(repr=False)
    """The projector's column at each camera pixel, or NaN. None if the sequence codes no columns."""
    y: NDArray[np.float32] | None = field(repr=False)
    """The same for rows."""
    decoded: float
    """The share of pixels that decode."""
    gamma: float | None
    """That of projector and camera together, if the sequence can reveal it."""
    findings: list[Finding]
    not_checked: dict[str, str]
    """The kinds of finding that these frames cannot reveal, each with the reason."""

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True, kw_only=True)
class Device:
    """Something that a projector can be reached through."""

    id: str
    """What `connect` takes."""
    name: str
    problem: str | None
    """Why it cannot be opened now."""
    projectors: list[str]
    """The projectors that it can reach."""
