"""Times the way from an array of 24 one-bit 1080p planes to a DLPC900's bytes, beside other modules.

Usage: python3 benches/upload.py [FILE...], with the wheel installed. Each FILE is a copy of Pycrafter6500's
pycrafter6500.py (beside its erle.py), mcSIM's dlp6500.py or slmsuite's texasinstruments.py. Their USB device
is replaced by one that does nothing. Pycrafter6500 needs NumPy 1. docs/performance.md holds the figures.
"""

import ast
import contextlib
import runpy
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import MagicMock

import numpy as np
import stripelab
from numpy.typing import NDArray

Planes = NDArray[np.uint8]
Work = Callable[[Planes], object]


def stacks() -> dict[str, Planes]:
    random, (y, x) = np.random.default_rng(0), np.ogrid[:1080, :1920]
    columns = [(x ^ x >> 1) >> bit & 1 for bit in range(11)]
    rows = [(y ^ y >> 1) >> bit & 1 for bit in range(11)]
    flat = [np.zeros((1, 1), int), np.ones((1, 1), int)]
    radius = np.hypot(x - 960, y - 540).astype(int)
    kinds = {
        "Gray code, columns with inverses": [*columns, *(1 - plane for plane in columns), *flat],
        "Gray code, columns and rows": [*columns, *rows, *flat],
        "Blocks of 8 pixels": list(random.integers(0, 2, (24, 135, 240)).repeat(8, 1).repeat(8, 2)),
        "Rings": [radius // step % 2 for step in range(20, 260, 10)],
    }
    return {
        name: np.array([np.broadcast_to(plane, (1080, 1920)) for plane in planes], np.uint8)
        for name, planes in kinds.items()
    }


def ours(planes: Planes) -> None:
    """With the plan's checks, the HID reports, and the simulator's taking them in."""
    preset = stripelab.Preset("dlp6500")
    preset.add(planes)
    with stripelab.connect("sim", projector="dlp6500") as projector:
        projector.apply(preset)


def pycrafter(path: Path) -> Work:
    sys.path.append(str(path.parent))
    sys.modules.update({name: MagicMock() for name in ["usb", "usb.core", "usb.util"]})
    projector = runpy.run_path(str(path))["dmd"]()
    projector.dev = SimpleNamespace(write=lambda *_: None, read=lambda *_: bytes(64))
    return lambda planes: projector.defsequence(planes, [500] * 24, [False] * 24, [0] * 24, [1] * 24, 0)


def mcsim(path: Path) -> Work:
    sys.modules.update({name: MagicMock() for name in ["zarr", "numcodecs", "pywinusb", "pywinusb.hid"]})
    projector = runpy.run_path(str(path))["dlp6500"](platform="none", debug=False)
    projector._send_raw_packet = lambda _, replies, *__: [0x40, *bytes(63)] if replies else []
    return lambda planes: projector.upload_pattern_sequence(planes, 500)


def slmsuite(path: Path) -> Work:
    """It uploads nothing, and only packs a video frame. The rest of its file needs a display."""
    nodes = ast.walk(ast.parse(path.read_text()))
    function = next(node for node in nodes if isinstance(node, ast.FunctionDef) and node.name == "bitpack")
    own: dict[str, Any] = {"np": np, "get_array_module": lambda _: np, "as_numpy": np.asarray}
    exec(compile(ast.Module([function], []), path, "exec"), own)
    return lambda planes: own["bitpack"](list(planes))


PEERS = {"pycrafter6500.py": pycrafter, "dlp6500.py": mcsim, "texasinstruments.py": slmsuite}


def main() -> None:
    rivals = [
        ("Stripelab", ours),
        *((PEERS[path.name].__name__, PEERS[path.name](path)) for path in map(Path, sys.argv[1:])),
    ]
    for kind, planes in stacks().items():
        times: dict[str, list[float]] = {name: [] for name, _ in rivals}
        # They take turns, so that a busy spell of the machine meets them all.
        for _ in range(15):
            for name, work in rivals:
                if name in times and sum(times[name]) < 5:
                    start = time.perf_counter()
                    try:
                        with contextlib.redirect_stdout(None):
                            work(planes)
                        times[name].append(time.perf_counter() - start)
                    except IndexError:
                        print(f"{name} fails on: {kind}")
                        del times[name]
        print(kind)
        for name, own in times.items():
            ratio = statistics.median(own) / statistics.median(times["Stripelab"])
            print(f"  {name:24}{1000 * statistics.median(own):10.1f} ms{ratio:8.1f} x")


if __name__ == "__main__":
    main()
