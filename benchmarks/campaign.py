"""The speed of a Monte Carlo campaign, from the command's start to its last file."""

from __future__ import annotations

import contextlib
import io
import json
import tempfile
import time
from pathlib import Path
from typing import Any

from adcs_ros.cli.main import main
from adcs_ros.scenario import load

DISPERSIONS = {
    "inertia": {"sigma": 0.05},
    "misalignment": {"sigma": "0.5 deg"},
    "attitude": {"sigma": "3 deg"},
    "rate": {"sigma": "0.1 deg/s"},
}
"""For a scenario that has none of its own."""


def steps_per_second(scenario_data: dict[str, Any], cases: int, workers: int) -> float:
    """Control steps of all cases over the wall time of `adcs montecarlo --no-report`, with a warm compile cache.

    That time includes starting the workers, drawing and validating each case, the journal, the statistics and the CSV
    and JSON files. It leaves out the start of Python and its imports.
    """
    scenario = load({"dispersions": DISPERSIONS} | scenario_data)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "scenario.yaml")
        path.write_text(scenario.to_yaml(), encoding="utf-8")
        _campaign(path, 1, 1, Path(scratch, "warm"))
        return cases * scenario.settings.ticks / _campaign(path, cases, workers, Path(scratch, "timed"))


def _campaign(path: Path, cases: int, workers: int, folder: Path) -> float:
    words = ["montecarlo", path, "--cases", cases, "--workers", workers, "--out", folder, "--no-report"]
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
        start = time.perf_counter()
        status = main([str(word) for word in words])
        seconds = time.perf_counter() - start
    if status:
        raise RuntimeError(f"the campaign failed: {errors.getvalue()}")
    statuses = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["statuses"]
    if statuses["passed"] + statuses["failed"] != cases:
        raise RuntimeError(f"not every case ran to its end, so the steps cannot be counted: {statuses}")
    return seconds
