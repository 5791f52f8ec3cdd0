"""Times the way from an array of 24 one-bit 1080p planes to a DLPC900's bytes, beside other modules.

Usage: python3 benches/upload.py [FILE...], with the wheel installed. Each FILE is a copy of Pycrafter6500's
erle.py, mcSIM's dlp6500.py or slmsuite's texasinstruments.py. Pycrafter6500 needs NumPy 1.
docs/performance.md holds the figures.
"""

import ast
import statistics
import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import stripelab
from numpy.typing import NDArray

Planes = NDArray[np.uint8]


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


def peer(path: Path) -> tuple[str, Callable[[Planes], object]]:
    """Only the functions that make the image's bytes, since the rest needs a device or a display."""
    tree = ast.parse(path.read_text())
    functions = {node.name: node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    own: dict[str, Any] = {
        "np": np,
        "struct": struct,
        "get_array_module": lambda _: np,
        "as_numpy": np.asarray,
    }

    def define(*names: str) -> None:
        exec(compile(ast.Module([functions[name] for name in names], []), path, "exec"), own)

    if "bitpack" in functions:
        define("bitpack")
        return "slmsuite, packing only", lambda planes: own["bitpack"](list(planes))
    if "encode_erle" in functions:
        define("combine_patterns", "encode_erle", "erle_len2bytes")
        return "mcSIM", lambda planes: own["encode_erle"](own["combine_patterns"](planes)[0])
    exec(compile(tree, path, "exec"), own)
    return "Pycrafter6500", lambda planes: own["encode"](list(planes))


def main() -> None:
    rivals = [("Stripelab", ours), *(peer(Path(name)) for name in sys.argv[1:])]
    for kind, planes in stacks().items():
        times: dict[str, list[float]] = {name: [] for name, _ in rivals}
        # They take turns, so that a busy spell of the machine meets them all.
        for _ in range(7):
            for name, work in rivals:
                if sum(times[name]) < 5:
                    start = time.perf_counter()
                    work(planes)
                    times[name].append(time.perf_counter() - start)
        print(kind)
        for name, own in times.items():
            ratio = statistics.median(own) / statistics.median(times["Stripelab"])
            print(f"  {name:24}{1000 * statistics.median(own):10.1f} ms{ratio:8.1f} x")


if __name__ == "__main__":
    main()
