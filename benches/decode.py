"""Times `stripelab decode` of 2448x2048 frames, beside OpenCV with NumPy and beside the fringes package.

Usage: python3 benches/decode.py PATH-TO-STRIPELAB. Needs numpy and opencv-python-headless, and fringes
for its row. docs/performance.md holds the figures.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

CAMERA = (2448, 2048)


def photograph(program: str, work: Path, name: str, sources: list[str]) -> list[Path]:
    """The patterns as a camera with some ambient light and noise would see them."""
    adds = [f"--add={source}" for source in sources]
    for line in (
        ["new", "--projector", "dlp6500", *adds, "-o", f"{name}.ron"],
        ["export", f"{name}.ron", "--format", "bmp", "-o", name],
    ):
        subprocess.run([program, *line], cwd=work, check=True, capture_output=True)
    paths = sorted((work / name).iterdir())
    noise = np.random.default_rng(0).normal(20, 1.5, (CAMERA[1] + len(paths), CAMERA[0])).astype(np.float32)
    for index, path in enumerate(paths):
        seen = cv2.resize(read(path), CAMERA)
        cv2.imwrite(str(path), (0.7 * seen + noise[index : index + CAMERA[1]]).astype(np.uint8))
    return paths


def read(path: Path) -> NDArray[np.uint8]:
    return np.asarray(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), np.uint8)


def numpy_gray(paths: list[Path]) -> None:
    for axis in (paths[:22], paths[22:]):
        place, bit, valid = (
            np.zeros(CAMERA[::-1], np.uint16),
            np.zeros(CAMERA[::-1], bool),
            np.ones(CAMERA[::-1], bool),
        )
        for plane, inverse in zip(axis[::2], axis[1::2], strict=True):
            difference = read(plane).astype(np.int16) - read(inverse)
            valid &= np.abs(difference) >= 5
            bit ^= difference > 0
            place = place << 1 | bit
        np.where(valid, place, np.nan).astype(np.float32)


def seconds(*works: Callable[[], object], runs: int = 5) -> list[float]:
    """The median time of each, after one run that warms up. They take turns, to share any slow spell."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(runs + 1):
        for work, own in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def ours(program: str, work: Path, name: str, *peers: Callable[[], object], runs: int = 5) -> str:
    """Our time and memory, then each peer's time and its ratio to ours."""
    line = [program, "decode", f"{name}.ron", name, "-o", "maps"]
    taken, *theirs = seconds(
        lambda: subprocess.run(line, cwd=work, check=True, capture_output=True), *peers, runs=runs
    )
    subprocess.run(
        ["/usr/bin/time", "-q", "-f", "%M", "-o", "memory", *line], cwd=work, check=True, capture_output=True
    )
    memory = int((work / "memory").read_text()) * 1024 / 1e6
    beside = [f"; the peer: {other:.3f} s, or {other / taken:.2f} times as long" for other in theirs]
    return f"{taken:.3f} s, {memory:.0f} MB{''.join(beside)}"


def fringes_package(paths: list[Path]) -> list[Callable[[], object]]:
    """Its decoding, where it is installed."""
    try:
        import fringes
    except ImportError:
        return []
    peer = fringes.Fringes(X=1920, Y=1080)
    peer.axes, peer.K, peer.N, peer.v = (1,), 3, 4, [70, 64, 59]
    assert len(paths) == peer.T
    return [lambda: peer.decode(np.stack([read(path) for path in paths]))]


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        codes = ["gray:inverse=true", "gray:axis=y,inverse=true"]
        gray = photograph(program, work, "gray", codes)
        print(f"44 Gray frames: {ours(program, work, 'gray', lambda: numpy_gray(gray), runs=21)}", flush=True)
        photograph(program, work, "many", [*codes, "gray-phase:steps=32"])
        print(f"with 38 more: {ours(program, work, 'many')}", flush=True)
        phase = photograph(program, work, "phase", ["heterodyne"])
        print(f"3 sets of 4 steps: {ours(program, work, 'phase', *fringes_package(phase), runs=3)}")


if __name__ == "__main__":
    main()
