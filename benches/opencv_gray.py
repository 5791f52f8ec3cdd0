"""Prints the median milliseconds that OpenCV takes to generate its 44 Gray patterns and write them as PNG."""

import statistics
import tempfile
import time

import cv2


def once() -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        _, images = cv2.structured_light.GrayCodePattern.create(1920, 1080).generate()
        for number, image in enumerate(images):
            cv2.imwrite(f"{folder}/{number}.png", image)
        return time.perf_counter() - start


print(f"OpenCV {cv2.__version__}, in process: {1000 * statistics.median(once() for _ in range(11)):.0f} ms")
