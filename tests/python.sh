#!/usr/bin/env bash
# Builds the wheel with pip, installs it away from the checkout, and runs ruff, mypy and pytest on it.
# Usage: tests/python.sh PATH-TO-STRIPELAB. The tests hold the module against that command line.
set -euo pipefail
STRIPELAB=$(realpath "$1")
export STRIPELAB
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work"
PATH=$work/bin:$PATH
pip install -q --disable-pip-version-check numpy pytest==9.2.0 ruff==0.17.8 mypy==2.5.0
# The profile of the tests shares their compiled dependencies.
MATURIN_PEP517_ARGS="--profile dev" pip wheel -q --disable-pip-version-check --no-deps --wheel-dir "$work" .
pip install -q --disable-pip-version-check "$work"/stripelab-*-abi3-*.whl

ruff format --check --quiet python examples tests/python benches
ruff check --quiet python examples tests/python benches
mypy
(cd "$work" && python -m mypy.stubtest stripelab._core)
pytest -q
