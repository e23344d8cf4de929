"""Several cases at once, one in each lane of the processor's vector registers. The results are `fused.run`'s."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from adcs_ros.hosts.compiled import Compiled, processor
from adcs_ros.hosts.conclusion import conclude
from adcs_ros.hosts.fused import may_compile
from adcs_ros.hosts.machine import Machine
from adcs_ros.program.program import prepare_together
from adcs_ros.results.outcome import Outcome
from adcs_ros.results.table import Table
from adcs_ros.scenario import Scenario

_BATCH = 4096  # ticks at a time
_SPARSE = 8  # times as many, at most, where few of them are logged and none is taped


def run(scenarios: Sequence[Scenario]) -> list[Outcome | None]:
    """Run up to `processor()[0]` scenarios. None stands for one that must run alone.

    That is all of them unless they share a structure, a number of ticks and of rows; and any that diverges.
    """
    program, numbers = prepare_together(scenarios)
    paces = {(each.settings.ticks, each.settings.log_every) for each in scenarios}
    if not len(numbers) or len(paces) > 1 or not may_compile():
        return [None] * len(scenarios)
    settings, width = scenarios[0].settings, processor()[0]
    engine = Compiled.of(program, width, settings.ticks * len(scenarios))
    machines = [Machine(scenario, (program, row)) for scenario, row in zip(scenarios, numbers, strict=True)]
    tables = [Table(program.columns) for _ in machines]
    running = list(range(len(machines)))  # each in the lane of its number. The other lanes repeat one, and are not read
    bus = _aligned(program.size, width)
    for lane in range(width):
        bus[:, lane] = machines[min(lane, len(machines) - 1)].bus
    feeds = [machine.feed for machine in machines] + [machines[-1].feed.twin() for _ in range(len(machines), width)]
    status, due = (bus[program.slots[name].start] for name in ("status", "log_due"))
    taped, first = program.places(program.trail), 0
    batch = _BATCH if len(taped) else _BATCH * min(settings.log_every, _SPARSE)
    tape = np.empty((batch, len(taped), width))
    while first <= settings.ticks:
        end = min(first - first % batch + batch, settings.ticks + 1)
        rows = np.empty(((end - first) // settings.log_every + 3, len(program.columns), width))  # the tables keep it
        done, logged = engine.run(bus, feeds, range(first, end), rows, taped, tape)
        first += done
        if status.all():
            return [None] * len(machines)
        if status.any():  # the failed lanes take up a sound one's case, which has no use for the row of the failure
            failed, sound = np.flatnonzero(status), status.argmin()
            running = [case for case in running if not status[case]]
            bus[:, failed] = bus[:, [sound]]
            logged -= not due[sound]
            for lane in failed.tolist():
                feeds[lane] = feeds[sound].twin()
        for case in running:
            tables[case].append(rows[:logged, :, case])
            machines[case].keep(tape[:done, :, case])
    outcomes: list[Outcome | None] = [None] * len(machines)
    for case in running:
        machines[case].bus[:] = bus[:, case]
        outcomes[case] = conclude(machines[case], tables[case], engine.name)
    return outcomes


def _aligned(rows: int, width: int) -> np.ndarray:
    """An array whose rows do not straddle cache lines."""
    spare = np.empty(rows * width + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + rows * width].reshape(rows, width)
