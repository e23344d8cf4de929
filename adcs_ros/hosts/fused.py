"""The fused loop: a whole scenario in one process, as fast as it will go."""

from __future__ import annotations

import os
from collections.abc import Callable
from itertools import accumulate
from typing import Protocol

import numpy as np

from adcs_ros.hosts.cache import Unavailable
from adcs_ros.hosts.compiled import Compiled
from adcs_ros.hosts.conclusion import conclude
from adcs_ros.hosts.interpreter import Interpreter
from adcs_ros.hosts.machine import Machine
from adcs_ros.program.program import Program
from adcs_ros.results.outcome import Outcome
from adcs_ros.results.table import Table
from adcs_ros.scenario import Scenario
from adcs_ros.stopping import Stopped, stopped_at

_BATCH = 4096  # ticks between looks at Ctrl-C and progress
_SLOW_BATCH = 512  # the same when interpreting
_SLAB = 2 << 20  # numbers of telemetry that room is made for at a time: a large array is much cheaper to touch


class Listener(Protocol):
    """Hears chosen signals on every tick, whatever the log period."""

    def wants(self, program: Program) -> list[str]:
        """The names of the signals."""

    def hear(self, signals: dict[str, np.ndarray]) -> None:
        """The next batch: for each signal, a row for each tick."""


def run(
    scenario: Scenario,
    *,
    compiled: bool = True,
    listener: Listener | None = None,
    progress: Callable[[float], None] | None = None,
    engine: Compiled | Interpreter | None = None,
    stopped: Stopped = lambda: False,
) -> Outcome:
    """Run to the end, to a divergence, or until `stopped`. `progress` hears the share that is done.

    An `engine` for this scenario's program takes the place of the usual one, as one that calls flight code does.
    """
    machine = Machine(scenario)
    program, settings = machine.program, scenario.settings
    engine, notes = (engine, []) if engine else choose_engine(program, settings.ticks, compiled and may_compile())
    table, heard = Table(program.columns), listener.wants(program) if listener else []
    taped, edges = program.places(heard + program.trail), [0, *accumulate(len(machine[name]) for name in heard)]
    early, batch = None, _SLOW_BATCH if isinstance(engine, Interpreter) else _BATCH
    rows = np.empty((0, len(program.columns)))
    for first in range(0, settings.ticks + 1, batch):
        if stopped():
            if not first:
                raise KeyboardInterrupt  # there is nothing to keep
            early = stopped_at(float(machine["t"][0]))
            break
        count = min(batch, settings.ticks + 1 - first)
        if len(rows) < (most := count // settings.log_every + 3):
            all_left = (settings.ticks - first) // settings.log_every + 6
            rows = np.empty((max(most, min(all_left, _SLAB // len(program.columns))), len(program.columns)))
        tape = np.empty((count, len(taped)))
        done, logged = engine.run(machine.bus, [machine.feed], range(first, first + count), rows, taped, tape)
        table.append(rows[:logged])
        rows = rows[logged:]
        machine.keep(tape[:done, edges[-1] :])
        if listener:
            listener.hear({name: tape[:done, edges[k] : edges[k + 1]] for k, name in enumerate(heard)})
        if progress:
            progress((first + done) / (settings.ticks + 1))
        if machine["status"][0]:
            break
    outcome = conclude(machine, table, engine.name, early)
    outcome.warnings += notes
    return outcome


def may_compile() -> bool:
    return os.environ.get("ADCS_COMPILE") != "0"


def choose_engine(program: Program, ticks: int, compiled: bool) -> tuple[Compiled | Interpreter, list[str]]:
    """The loop for that many ticks, and a note if it could not be compiled."""
    if not compiled:
        return Interpreter(program), []
    try:
        return Compiled.of(program, ticks=ticks), []
    except Unavailable as reason:
        return Interpreter(program), [fallback_note(reason)]


def fallback_note(reason: Unavailable) -> str:
    return f"using CasADi's interpreter, which is slower but gives the same results: {reason}"
