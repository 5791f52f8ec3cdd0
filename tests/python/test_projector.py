"""A connection that stays open, on the simulator."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from stripelab import ConsentError, DeviceError, InputError, Preset, StripelabWarning, connect, devices

FAMILIES = [
    ("dlp5500", "on-the-fly"),
    ("dlp2010", "internal"),
    ("dlp4500", "video-pattern"),
    ("tj25", "loop"),
    ("a41", "step"),
    ("pico2", "6"),
]


def gray(projector: str, mode: str | None = None) -> Preset:
    preset = Preset(projector, mode=mode)
    preset.add("gray:cell=64")
    return preset


@pytest.mark.parametrize(("name", "mode"), FAMILIES)
def test_every_family_gets_the_command_line_s_bytes_and_stops_and_starts(
    name: str, mode: str, cli: Callable[[str], str]
) -> None:
    preset = gray(name, mode)
    preset.save("a.ron")
    cli("apply a.ron --device sim --log cli.log")
    with connect("sim", projector=name, log="own.log") as projector:
        projector.apply(preset)
        assert Path("own.log").read_text() == Path("cli.log").read_text()
        assert np.array_equal(projector.shown(), preset.patterns())
        projector.stop()
        assert not projector.shown().any()
        projector.start()
        assert np.array_equal(projector.shown(), preset.patterns())


def test_pause_holds_and_each_step_moves_on_by_one() -> None:
    with connect("sim", projector="dlp2010") as projector:
        with pytest.raises(InputError, match="apply"):
            projector.pause()
        projector.apply(gray("dlp2010"))
        with pytest.raises(InputError, match="pause"):
            projector.step()
        projector.pause()
        held = []
        for _ in range(6):
            held.append(projector.held())
            projector.step()
        assert held == [0, 1, 2, 3, 0, 1]
        projector.start()
        assert projector.held() is None


def test_a_mode_says_why_it_cannot_pause_or_step() -> None:
    with connect("sim", projector="pico2") as projector:
        projector.apply(gray("pico2", "6"))
        with pytest.raises(InputError, match="degrades"):
            projector.pause()


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt, None])
def test_only_a_block_that_ends_in_an_error_stops_the_projector(error: type[BaseException] | None) -> None:
    try:
        with connect("sim", projector="dlp5500", log="a.log") as projector:
            projector.apply(gray("dlp5500"))
            applied = Path("a.log").read_text()
            if error:
                raise error
    except (ZeroDivisionError, KeyboardInterrupt):
        pass
    later = [line.split() for line in Path("a.log").read_text().removeprefix(applied).splitlines()]
    # DLPU018: command 0x1A24 with the value 0 stops the sequence.
    stops = any(words[:2] == ["hid", "w"] and words[6:9] == ["24", "1a", "00"] for words in later)
    assert stops == (error is not None)
    with pytest.raises(DeviceError, match="closed"):
        projector.start()


def test_leds_above_the_safe_limit_need_consent_each_time() -> None:
    preset = gray("dlp4500")
    preset.set("leds", "white")
    with connect("sim", projector="dlp4500", log="a.log") as projector:
        with pytest.raises(ConsentError, match="unlock_leds=True"):
            projector.apply(preset)
        assert Path("a.log").read_text() == ""
        with pytest.warns(StripelabWarning, match="4.3 A"):
            projector.apply(preset, unlock_leds=True)
        with pytest.raises(ConsentError):
            projector.apply(preset)


def test_a_preset_that_cannot_run_or_is_for_another_projector_sends_nothing() -> None:
    short = gray("dlp6500")
    short.set("exposure", "10us")
    with connect("sim", projector="dlp6500", log="a.log") as projector:
        for preset, cause in [(short, "cannot run"), (gray("dlp5500"), 'projector="dlp5500"')]:
            with pytest.raises(InputError, match=cause):
                projector.apply(preset)
        with pytest.raises(TypeError, match=r"Preset\.load"):
            projector.apply("a.ron")  # type: ignore[arg-type]
    assert Path("a.log").read_text() == ""


def test_an_unplugged_device_is_an_error_and_a_stop_that_fails_is_told() -> None:
    with (
        pytest.warns(StripelabWarning, match="may still be lit"),
        pytest.raises(DeviceError, match="cable"),
        connect("sim:unplug=9", projector="dlp5500") as projector,
    ):
        projector.apply(gray("dlp5500"))


def test_devices_lists_the_simulator_and_an_unknown_one_is_refused() -> None:
    assert devices()[0].id == "sim" and "dlp4500" in devices()[0].projectors
    with pytest.raises(DeviceError, match=r"stripelab\.devices\(\)"):
        connect("hid:none", projector="dlp6500")
