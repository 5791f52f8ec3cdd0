"""Decoding frames whose geometry is known."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray
from stripelab import InputError, Preset, decode

ROWS, COLUMNS = np.ogrid[5:475:2, 9:850:3]


@pytest.fixture(scope="module")
def preset() -> Preset:
    preset = Preset("dlp2010")
    preset.add("gray:inverse=true")
    preset.add("gray:axis=y,inverse=true")
    return preset


@pytest.fixture
def frames(preset: Preset) -> NDArray[np.uint8]:
    seen = preset.patterns()[:, ROWS, COLUMNS]
    frames: NDArray[np.uint8] = (0.7 * seen + np.random.default_rng(1).normal(20, 1, seen.shape)).astype(
        np.uint8
    )
    return frames


def test_frames_of_any_depth_and_layout_give_the_true_places(
    preset: Preset, frames: NDArray[np.uint8]
) -> None:
    for number, frame in enumerate(frames):
        Path(f"{number}.pgm").write_bytes(b"P5 %d %d 255\n" % frame.shape[::-1] + frame.tobytes())
    deep = frames.astype(np.uint16) << 4
    forms: list[Any] = [
        frames,
        np.asfortranarray(frames),
        iter(frames),
        deep,
        deep.astype(">u2"),
        frames[..., None].repeat(3, -1),
        Path(),
    ]
    for form in forms:
        result = decode(preset, form)
        assert result.ok and result.decoded == 1 and result.x is not None and result.y is not None
        assert np.abs(result.x - COLUMNS).max() <= 0.5 and np.abs(result.y - ROWS).max() <= 0.5


def test_a_shadow_is_nan_and_a_fault_is_named(preset: Preset, frames: NDArray[np.uint8]) -> None:
    frames[:, :50] = 20
    result = decode(preset, np.delete(frames, 4, axis=0))
    assert not result and result.findings[0].kind == "count"
    assert result.y is not None and np.isnan(result.y[:50]).all() and np.isfinite(result.y[50:]).all()


def test_wrong_frames_are_named(preset: Preset, frames: NDArray[np.uint8]) -> None:
    with pytest.raises(TypeError, match="float64"):
        decode(preset, frames / 255)
    wrong: list[tuple[Any, str]] = [
        (frames[0], "shape"),
        ([], "0 frames"),
        (frames[:, :0], "limit"),
        ([*frames[:-1], frames[-1, :9]], r"frames\[37\]"),
    ]
    for given, cause in wrong:
        with pytest.raises(InputError, match=cause):
            decode(preset, given)


def test_a_solved_scan_decodes_without_its_lead_ins() -> None:
    preset = Preset("dlp5500", exposure="2ms", recipe="fast-binary-scan")
    preset.solve(latency="137us", readout="8ms")
    lead_ins = preset.check().lead_ins
    frames = np.delete(preset.patterns(), lead_ins, axis=0) // 2 + np.uint8(20)
    assert lead_ins == [0] and decode(preset, frames).ok
