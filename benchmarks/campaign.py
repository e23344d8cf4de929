"""The speed of a Monte Carlo campaign, from the command's start to its last file."""

from __future__ import annotations

import contextlib
import io
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from adcs_ros.campaigns.montecarlo.plan import MonteCarlo
from adcs_ros.campaigns.running.local import cores
from adcs_ros.cli.main import main
from adcs_ros.hosts.compiled import Compiled, processor
from adcs_ros.program.program import prepare
from adcs_ros.scenario import load
from benchmarks import loop
from benchmarks.measuring import Row, race, ratio_row, size

CASES = 2000
DISPERSIONS = {
    "inertia": {"sigma": 0.05},
    "misalignment": {"sigma": "0.5 deg"},
    "attitude": {"sigma": "3 deg"},
    "rate": {"sigma": "0.1 deg/s"},
}
"""For a scenario that has none of its own."""


def measure() -> Iterator[Row]:
    data, cases = loop.scenario(loop.DURATION), size(CASES, 72)
    times = race(
        4,
        basilisk=lambda: min(loop.basilisk(loop.DURATION) for _ in range(2)),
        one=lambda: 1 / steps_per_second(data, cases, 1),
        two=lambda: 1 / steps_per_second(data, cases, 2),
    )
    yield ratio_row("Monte Carlo of the loop on one core, against Basilisk", times["one"], times["basilisk"], 200)
    if cores() > 1:
        yield ratio_row("Monte Carlo of the loop on two cores, against one", times["two"], times["one"], 1.8)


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
        case = prepare(MonteCarlo(scenario, 1).scenario(1))[0]
        Compiled.of(case, processor()[0])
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
