import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))


@pytest.fixture
def cli() -> Callable[[str], str]:
    """Runs the program that STRIPELAB names, or else the one on the path."""

    def run(line: str) -> str:
        program = os.environ.get("STRIPELAB", "stripelab")
        return subprocess.run([program, *line.split()], check=True, capture_output=True, text=True).stdout

    return run
