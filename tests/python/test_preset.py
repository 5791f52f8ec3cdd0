"""Building, changing, judging and saving a preset."""

import copy
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from stripelab import InputError, Preset, StripelabWarning

SHIPPED = sorted((Path(__file__).parents[2] / "presets").glob("*.ron"))


def test_the_patterns_are_those_of_the_formulas() -> None:
    preset = Preset("dlp6500", exposure="5ms")
    preset.add("gray:axis=y")
    preset.add("phase:period=37,steps=3")
    patterns, y, x = preset.patterns(), np.arange(1080), np.arange(1920)
    assert (patterns.shape, patterns.dtype.name, len(preset)) == ((14, 1080, 1920), "uint8", 14)
    for plane in range(11):
        assert (255 * ((y ^ y >> 1) >> (10 - plane) & 1) == patterns[plane].T).all()
    for step in range(3):
        wave = 127.5 * (1 + np.cos(2 * np.pi * (x / 37 - step / 3)))
        assert np.abs(patterns[11 + step] - wave).max() <= 0.501


def test_a_preset_is_the_file_that_the_command_line_writes(cli: Callable[[str], str]) -> None:
    cli("new --projector dlp3010 --exposure 2ms --current 300mA --add gray --add white -o a.ron")
    cli("sync a.ron --camera-latency 137us --camera-readout 8ms --solve -o solved.ron")
    preset = Preset("dlp3010", exposure="2ms", current="300mA")
    preset.add("gray")
    preset.add("white")
    preset.set("name", "a")
    preset.save("b.ron")
    assert Path("b.ron").read_text() == Path("a.ron").read_text()
    solution = preset.solve(latency="137us", readout="8ms")
    preset.save("c.ron")
    assert Path("c.ron").read_text() == Path("solved.ron").read_text()
    assert solution.frame_rate_hz <= 1e6 / (solution.camera_exposure_us + 8000)
    assert solution.changes and preset.check().in_sync


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_every_setting_of_an_example_can_be_set(path: Path, cli: Callable[[str], str]) -> None:
    preset = Preset.load(path)
    for name, value in preset.settings().items():
        preset.set(name, value)
    preset.save("again.ron")
    assert Path("again.ron").read_text() == path.read_text()
    check, report = preset.check(), json.loads(cli("check again.ron --json"))
    for key in ["ok", "patterns", "pattern_rate_hz", "upload_bytes"]:
        assert getattr(check, key) == report[key]
    assert [own.severity for own in check.problems] == [own["severity"] for own in report["problems"]]


def test_settings_take_effect_and_none_brings_the_default_back() -> None:
    preset = Preset("dlp6500", exposure="1ms", dark="250us", recipe="fast-binary-scan")
    assert preset.check().pattern_rate_hz == 800
    preset.set("exposure", "1,75 ms")
    assert preset.check().pattern_rate_hz == 500
    before = preset.patterns()
    preset.set("sequence.0.invert", np.True_)
    assert (preset.patterns()[0] == 255 - before[0]).all()
    preset.set("sequence.0.invert", None)
    preset.set("mode", "video-pattern")
    preset.set("passes", 3.0)
    preset.set("camera.latency", "5us")
    wanted = {"mode": "video_pattern", "passes": 3, "camera.latency": "5 us"}
    assert wanted.items() <= preset.settings().items() and (preset.patterns() == before).all()


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("exposur", "1ms", "`exposure`"),
        ("exposur", None, "unknown field"),
        ("out1.led", "1us", "`lead`"),
        ("exposure", 500, "500us"),
        ("exposure", "500", "unit of time"),
        ("exposure.x", "1ms", "no such setting"),
        ("passes", -1, "passes"),
        ("mode", "fast", "on_the_fly"),
        ("sequence.7.gamma", 2.2, "the sequence has 1"),
        ("sequence.0.gamma", float("nan"), "finite"),
        ("camera.shutter", object(), "Give text"),
    ],
)
def test_a_wrong_setting_is_named_and_changes_nothing(name: str, value: object, cause: str) -> None:
    preset = Preset("dlp6500", exposure="1ms")
    preset.add("white")
    before = preset.settings()
    with pytest.raises(InputError, match=cause):
        preset.set(name, value)
    assert preset.settings() == before


@pytest.mark.parametrize(
    ("projector", "options", "cause"),
    [
        ("dlp65", {}, "dlp6500"),
        ("pico2", {"mode": 12}, "no mode '12'"),
        ("dlp6500", {"size": "800x600"}, "Leave out size="),
        ("generic", {"size": "wide"}, "1280x800"),
        ("dlp6500", {"exposure": 500}, "exposure.*500us"),
        ("dlp6500", {"recipe": "best"}, "fast-binary-scan"),
        ("tj25", {"brightness": 10, "current": 10}, "only one"),
    ],
)
def test_a_wrong_request_is_named(projector: str, options: dict[str, Any], cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        Preset(projector, **options)


def test_each_verdict_is_false_when_it_should_be() -> None:
    preset = Preset("dlp6500", exposure="1ms")
    preset.add("gray")
    check = preset.check()
    assert (bool(check), check.decodes, check.in_sync) == (True, True, None)
    preset.set("camera.readout", "50ms")
    assert preset.check().ok and preset.check().in_sync is False
    preset.set("sequence.0.count", 3)
    preset.set("sequence.0.first", 4)
    assert preset.check().decodes is False
    preset.set("exposure", "10us")
    assert not preset.check() and preset.check().problems[0].severity == "error"


def test_a_solve_that_fails_changes_nothing_and_a_copy_stands_alone() -> None:
    preset = Preset("dlp6500", mode="video", recipe="fast-binary-scan")
    before, twin = preset.settings(), copy.deepcopy(preset)
    with pytest.raises(InputError, match="no solution"):
        preset.solve(latency="1ms")
    twin.add("white")
    assert preset.settings() == before and len(twin) == len(preset) + 1


def test_files_are_added_and_what_is_passed_over_is_told(cli: Callable[[str], str]) -> None:
    cli("new --projector dlp2010 --add gray -o a.ron")
    cli("export a.ron --format png -o set")
    Path("set/notes.txt").write_text("Made on Monday.")
    preset = Preset("dlp2010")
    with pytest.warns(StripelabWarning, match="notes.txt") as told:
        preset.add(Path("set"))
    assert told[0].filename == __file__
    assert np.array_equal(preset.patterns(), Preset.load("a.ron").patterns())
    with pytest.raises(InputError, match=r"missing\.png"):
        preset.add("missing.png")
    with pytest.raises(InputError, match="Check the name"):
        Preset.load("missing.ron")


def test_colour_is_never_dropped_unasked() -> None:
    preset = Preset("dlp6500", mode="video")
    preset.add("white")
    preset.add("de-bruijn")
    with pytest.raises(InputError, match="pattern 1 is in colour"):
        preset.patterns()
    white, stripes = preset.patterns(colour=True)
    assert (white == 255).all() and (stripes[..., 0] != stripes[..., 1]).any()
