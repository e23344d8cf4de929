"""`cubesat_day`, with its orbit, field, sensors, filter and coils: as a campaign, and beside Basilisk's own."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from adcs_ros import load
from benchmarks import campaign, loop
from benchmarks.measuring import Row, best, race, ratio_row, size
from benchmarks.mission_peer import Mission

CASES = 120


def measure() -> Iterator[Row]:
    scenario = load("cubesat_day", size({}, {"duration": "3 h", "metrics.steady_window": "1 h"}))
    dispersed = scenario.resolved() | {"dispersions": campaign.DISPERSIONS}
    ours, theirs = race(
        3,
        ours=lambda: 1 / campaign.steps_per_second(dispersed, size(CASES, 2), 1),
        theirs=lambda: best(lambda: loop.basilisk(loop.DURATION), 2),
    ).values()
    yield ratio_row("Monte Carlo of `cubesat_day` on one core, against Basilisk's wheel step", ours, theirs, 20)

    # Each run has an orbit of its own, so that none finds its orbit worked out already.
    others = (scenario.changed({"orbit.ascending_node": f"{30 + k / 1000} deg"}) for k in itertools.count(1))
    ours, theirs = race(
        2, ours=lambda: best(lambda: loop.ours(next(others))), theirs=lambda: Mission(scenario).fly()
    ).values()
    yield ratio_row("One `cubesat_day`, against that mission in Basilisk", ours, theirs, 30)
