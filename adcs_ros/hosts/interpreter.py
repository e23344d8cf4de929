"""Runs a program in CasADi's interpreter."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence

import numpy as np

from adcs_ros.maths.symbolic import Evaluator
from adcs_ros.program.feed import Feed
from adcs_ros.program.program import CHAIN, Kernel, Program

_evaluators: weakref.WeakKeyDictionary[Program, dict[str, list[tuple[Kernel, Evaluator]]]] = weakref.WeakKeyDictionary()


def bind(kernels: list[Kernel], bus: np.ndarray) -> Callable[[], None]:
    """A call that runs a routine on this bus, in place."""
    bound = []
    for kernel in kernels:
        buffer, evaluate = kernel.function.buffer()
        values = np.zeros(len(kernel.targets))
        buffer.set_arg(0, memoryview(bus))  # type: ignore[arg-type]
        buffer.set_res(0, memoryview(values))  # type: ignore[arg-type]
        once = kernel.repeat_while is None or kernel.at_least_once
        bound.append((evaluate, kernel.targets, values, once, kernel.repeat_while, buffer))

    def run() -> None:
        for evaluate, targets, values, once, flag, _ in bound:
            if once:
                evaluate()
                bus[targets] = values
            while flag is not None and bus[flag]:
                evaluate()
                bus[targets] = values

    return run


def run_once(program: Program, stage: str, bus: np.ndarray) -> None:
    """Run a stage that comes only once in a run, for which binding it to this bus would not pay."""
    made = _evaluators.setdefault(program, {})
    if stage not in made:
        made[stage] = [(kernel, Evaluator(kernel.function)) for kernel in program.routine(stage)]
    for kernel, evaluate in made[stage]:
        if kernel.repeat_while is None:
            bus[kernel.targets] = evaluate(bus)
        else:
            bind([kernel], bus)()


class Interpreter:
    """The loop in Python, for machines with no compiler. It mirrors `compiled.Compiled`."""

    name = "interpreter"

    def __init__(self, program: Program) -> None:
        self._program = program

    def bound(self, bus: np.ndarray) -> tuple[Callable[[], None], Callable[[], None]]:
        """The calls that take a tick and that write a row on this bus."""
        return bind(self._program.routine(*CHAIN), bus), bind(self._program.routine("log"), bus)

    def run(
        self,
        bus: np.ndarray,
        feeds: Sequence[Feed],
        ticks: range,
        rows: np.ndarray,
        taped: np.ndarray,
        tape: np.ndarray,
    ) -> tuple[int, int]:
        """Take these ticks, or up to a failure, with the one feed. Returns how many ticks and how many rows."""
        program, slots = self._program, self._program.slots
        tick, log = self.bound(bus)
        front, row, view = bus[: program.fed], bus[slots["row"]], bus.data
        due, status, logged, taping = slots["log_due"].start, slots["status"].start, 0, len(taped) > 0
        for done, values in enumerate(feeds[0].ticks(ticks.start, len(ticks))):
            front[:] = values
            tick()
            if view[due] or view[status]:
                log()
                rows[logged] = row
                logged += 1
            if taping:
                tape[done] = bus[taped]
            if view[status]:
                return done + 1, logged
        return len(ticks), logged
