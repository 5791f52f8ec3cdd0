"""Threads, Ctrl-C, forks and the examples."""

import multiprocessing
import pickle
import runpy
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import stripelab

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.py"))


@pytest.fixture(scope="module")
def long_upload() -> stripelab.Preset:
    preset = stripelab.Preset("dlp6500")
    preset.add(np.random.default_rng(0).integers(0, 2, (49, *preset.shape), np.uint8))
    assert preset.check().upload_bytes > 10_000_000
    return preset


@pytest.mark.filterwarnings("ignore::stripelab.StripelabWarning")
def test_ctrl_c_ends_an_upload_and_the_connection_goes_on(long_upload: stripelab.Preset) -> None:
    """The other thread gets to send the signal only if the call lets go of the GIL."""
    is_calling = threading.Event()

    def press() -> None:
        is_calling.wait()
        signal.raise_signal(signal.SIGINT)

    usual = sys.getswitchinterval()
    sys.setswitchinterval(600)
    try:
        with stripelab.connect("sim", projector="dlp6500", log="a.log") as projector:
            threading.Thread(target=press).start()
            with pytest.raises(KeyboardInterrupt):
                is_calling.set()
                projector.apply(long_upload)
            assert 0 < Path("a.log").read_text().count("hid w") < long_upload.check().upload_bytes / 64
            projector.apply(stripelab.Preset("dlp6500", recipe="fast-binary-scan"))
            assert projector.shown().any()
    finally:
        sys.setswitchinterval(usual)


def count_patterns() -> int:
    preset = stripelab.Preset("dlp2010")
    preset.add(np.ones((20, *preset.shape), bool))
    return preset.check().patterns


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks.")
def test_a_forked_process_can_go_on_working() -> None:
    assert count_patterns() == 20
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_patterns).get(timeout=120) == 20


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_run(path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(path))
    told = {"scan": "100% of the pixels decode", "stack": "12 pictures", "stepping": "pattern 3"}
    assert told[path.stem] in capsys.readouterr().out


def test_every_public_name_has_a_docstring() -> None:
    for name in set(stripelab.__all__) - {"__version__"}:
        item = getattr(stripelab, name)
        members = [getattr(item, key) for key in vars(item) if not key.startswith("_")]
        assert all(own.__doc__ for own in [item, *members]), name


@pytest.mark.filterwarnings("ignore::stripelab.StripelabWarning")
def test_a_stop_from_another_thread_ends_an_apply_that_is_still_planning() -> None:
    preset, is_calling = stripelab.Preset("dlp6500"), threading.Event()
    preset.add(np.random.default_rng(0).integers(0, 2, (12, *preset.shape), np.uint8))

    def stop() -> None:
        is_calling.wait()
        projector.stop()

    usual = sys.getswitchinterval()
    sys.setswitchinterval(600)
    try:
        with stripelab.connect(stripelab.devices()[0], projector="dlp6500") as projector:
            stopper = threading.Thread(target=stop)
            stopper.start()
            with pytest.raises(stripelab.DeviceError):
                is_calling.set()
                projector.apply(preset)
            stopper.join()
            assert not projector.shown().any()
    finally:
        sys.setswitchinterval(usual)


def test_a_preset_can_be_pickled() -> None:
    preset = stripelab.Preset("dlp2010", recipe="sub-pixel-scan", exposure="9ms")
    twin = pickle.loads(pickle.dumps(preset))
    assert twin.settings() == preset.settings() and np.array_equal(twin.patterns(), preset.patterns())
