"""Times 400 and 4096 whole one-bit pictures through the program, beside Pillow merely reading them.

Usage: python3 benches/pictures.py PATH-TO-STRIPELAB. Needs numpy and Pillow.
docs/performance.md holds the figures.
"""

import io
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

BLOCK = 8


def write_pictures(folder: Path, count: int) -> int:
    """Returns the bytes that the same pictures take as one-bit PNG files."""
    folder.mkdir()
    random = np.random.default_rng(count)
    as_png = 0
    for index in range(count):
        cells = random.random((1080 // BLOCK, 1920 // BLOCK)) < 0.5
        picture = Image.fromarray(cells.repeat(BLOCK, 0).repeat(BLOCK, 1))
        picture.save(folder / f"{index:04}.bmp")
        if index < 100:
            as_png += len(encoded(picture))
    return as_png * count // 100


def encoded(picture: Image.Image) -> bytes:
    png = io.BytesIO()
    picture.save(png, "PNG")
    return png.getvalue()


def pillow_reads(folder: Path) -> float:
    start = time.perf_counter()
    for path in sorted(folder.iterdir()):
        with Image.open(path) as picture:
            picture.load()
    return time.perf_counter() - start


def measure(command: list[str], work: Path, runs: int) -> str:
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        timed = ["/usr/bin/time", "-q", "-f", "%M", "-o", "memory", *command]
        status = subprocess.run(timed, cwd=work, capture_output=True, check=False).returncode
        seconds.append(time.perf_counter() - start)
    megabytes = int((work / "memory").read_text()) * 1024 / 1e6
    return f"{statistics.median(seconds):.2f} s, {megabytes:.0f} MB, exit status {status}"


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    for count, runs in [(400, 5), (4096, 1)]:
        with tempfile.TemporaryDirectory() as name:
            work = Path(name)
            as_png = write_pictures(work / "set", count)
            pillow = statistics.median(pillow_reads(work / "set") for _ in range(runs))
            print(f"{count} pictures\n  Pillow reads them: {pillow:.2f} s")
            for line in [
                "new --projector dlp6500 --add set -o a.ron",
                "check a.ron",
                "apply a.ron --device sim",
            ]:
                print(f"  {line}: {measure([program, *line.split()], work, runs)}")
            print(
                f"  the preset: {(work / 'a.ron').stat().st_size / 1e6:.2f} MB; as PNG: {as_png / 1e6:.2f} MB"
            )


if __name__ == "__main__":
    main()
