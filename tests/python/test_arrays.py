"""Patterns from NumPy arrays."""

from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray
from stripelab import InputError, Preset, StripelabWarning


def layouts(stack: NDArray[Any]) -> list[NDArray[Any]]:
    """The same values, laid out in other ways."""
    return [
        stack,
        np.asfortranarray(stack),
        stack[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
        stack.repeat(3, axis=2)[:, :, ::3],
        np.moveaxis(np.moveaxis(stack, 0, -1).copy(), -1, 0),
    ]


@pytest.mark.filterwarnings("ignore:every value is 1")
@pytest.mark.parametrize("case", range(25))
def test_any_array_comes_back_as_it_went_in_and_again_from_the_file(case: int) -> None:
    random = np.random.default_rng(case)
    count, height, width = random.integers([1, 16, 16], [4, 40, 70])
    # Pictures, upright stripes, level stripes and flat patterns.
    shape = (count, height if case % 5 in (0, 1, 2) else 1, width if case % 5 in (0, 1, 3) else 1)
    greys = np.broadcast_to(random.integers(2, 256, shape, np.uint8), (count, height, width))
    lit = greys > 127
    bits = lit * np.uint8(255)
    mixed = np.concatenate([lit.astype(np.uint8), greys])
    odd_bools = (lit * greys).view(bool)
    for given, wanted in [
        (greys, greys),
        (lit, bits),
        (bits, bits),
        (bits // 255, bits),
        (mixed, mixed),
        (odd_bools, bits),
    ]:
        preset = Preset("generic", size=f"{width}x{height}")
        for layout in layouts(given):
            preset.add(layout)
        preset.save("a.ron")
        for own in [preset, Preset.load("a.ron")]:
            assert np.array_equal(own.patterns(), np.concatenate([wanted] * 5))


def test_the_array_is_copied_and_can_be_fitted() -> None:
    preset, picture = Preset("generic", size="32x16"), np.arange(128, dtype=np.uint8).reshape(8, 16)
    preset.add(picture, fit="stretch")
    preset.add(picture, fit="crop")
    wanted = [picture.repeat(2, 0).repeat(2, 1), np.pad(picture, ((0, 8), (0, 16)))]
    picture[:] = 9
    assert np.array_equal(preset.patterns(), wanted)


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ((854,), r"\(854,\)"),
        ((1, 1, 480, 854), r"\(1, 1, 480, 854\)"),
        ((854, 480), "transpose"),
        ((480, 854, 3), "moveaxis"),
        ((5, 5), r'\(5, 5\).*\(480, 854\).*fit="crop"'),
        ((0, 480, 854), "empty"),
        ((4097, 480, 854), "4096"),
        ((1, 20_000), "16384"),
    ],
)
def test_a_wrong_shape_is_named(shape: tuple[int, ...], cause: str) -> None:
    preset = Preset("dlp2010")
    with pytest.raises(InputError, match=cause):
        preset.add(np.broadcast_to(np.uint8(0), shape))
    assert len(preset) == 0


@pytest.mark.parametrize("kind", ["float64", "int64", "uint16", "int8", "object"])
def test_a_wrong_type_is_named(kind: str) -> None:
    with pytest.raises(TypeError, match=f"{kind}.*uint8"):
        Preset("dlp2010").add(np.zeros((480, 854), kind))


def test_a_colour_picture_is_not_taken_for_a_stack_and_a_flat_one_is_told() -> None:
    preset = Preset("dlp2010")
    with pytest.raises(InputError, match="colours"):
        preset.add(np.zeros((48, 64, 3), np.uint8), fit="stretch")
    with pytest.warns(StripelabWarning, match="solid:level=1"):
        preset.add(np.ones(preset.shape, np.uint8))
    preset.add("solid:level=1")
    assert list(preset.patterns()[:, 0, 0]) == [255, 1]
