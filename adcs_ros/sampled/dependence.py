"""Which numbers on the bus can sway which others."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable

import casadi as ca

from adcs_ros.maths.symbolic import identities
from adcs_ros.sampled.bus import Bus, Step


def read_by(steps: Iterable[Step]) -> set[int]:
    """The identities of all that the steps read."""
    values = [value for step in steps for value in step.assigns.values()]
    return set(identities(ca.symvar(ca.vertcat(ca.SX(0, 1), *values))))


def sources(bus: Bus, steps: Iterable[Step], signals: Iterable[str]) -> set[int]:
    """The identities of all that can sway these signals through the steps, on this tick or through memory.

    A test that a value is finite learns nothing else of it, and does not count.
    """
    direct: dict[int, set[int]] = defaultdict(set)
    for step in steps:
        targets = identities(bus.signals[name] for name in step.assigns)
        values = ca.vertcat(ca.SX(0, 1), *step.assigns.values())
        for target, read in zip(targets, read_by_each(values, finite_tests=False), strict=True):
            direct[target] |= read
    found = set(identities(bus.signals[name] for name in signals if name in bus.signals))
    waiting = list(found)
    while waiting:
        new = direct[waiting.pop()] - found
        found |= new
        waiting += new
    return found


def read_by_each(values: ca.SX, finite_tests: bool = True) -> list[set[int]]:
    """For each element, the symbols that it depends on. One pass over the instructions carries them as bits."""
    symbols = ca.symvar(values)
    function = ca.Function("reads", [ca.vertcat(ca.SX(0, 1), *symbols)], [ca.densify(values)])
    masks = [0] * values.numel()
    work: dict[int, int | None] = {}  # None stands for the constant infinity
    for k in range(function.n_instructions()):
        operation, given, places = (
            function.instruction_id(k),
            function.instruction_input(k),
            function.instruction_output(k),
        )
        if operation == ca.OP_OUTPUT:
            masks[places[1]] = work[given[0]] or 0
        elif operation == ca.OP_INPUT:
            work[places[0]] = 1 << given[1]
        elif operation == ca.OP_CONST:
            work[places[0]] = None if function.instruction_constant(k) == math.inf else 0
        elif operation == ca.OP_LT and work[given[1]] is None and not finite_tests:
            work[places[0]] = 0
        else:
            mask = 0
            for place in given:
                mask |= work[place] or 0
            work.update(dict.fromkeys(places, mask))
    names = [symbol.element_hash() for symbol in symbols]
    return [{name for bit, name in enumerate(names) if mask >> bit & 1} for mask in masks]
