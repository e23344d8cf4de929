"""Runs of stages as separate calls, for hosts that act between the stages of a tick."""

from __future__ import annotations

import ctypes
import functools
import weakref
from collections.abc import Callable, Mapping

import numpy as np

from adcs_ros.hosts import cache
from adcs_ros.hosts.c_source import routines_source
from adcs_ros.hosts.fused import fallback_note, may_compile
from adcs_ros.hosts.interpreter import bind
from adcs_ros.hosts.machine import Machine
from adcs_ros.hosts.recipe import recipe
from adcs_ros.program.program import SYMBOLIC, Program

_libraries: weakref.WeakKeyDictionary[Program, dict[tuple[object, ...], ctypes.CDLL]] = weakref.WeakKeyDictionary()


def library(
    program: Program, stages: Mapping[str, tuple[str, ...]], caller: str = "", optimised: bool = True
) -> ctypes.CDLL:
    """It has a function `routine_NAME` for each run of stages, and then the C of a `caller`."""

    def text() -> str:
        with SYMBOLIC:
            return routines_source({name: program.routine(*run) for name, run in stages.items()}) + caller

    return cache.library_of(recipe(program, f"routines {list(stages)} {caller}", *stages.values()), text, (), optimised)


class Routines:
    """Named runs of stages, compiled if they can be. `notes` says why they could not."""

    def __init__(self, program: Program, stages: Mapping[str, tuple[str, ...]], optimised: bool = True) -> None:
        self._program, self._stages = program, dict(stages)
        self._library: ctypes.CDLL | None = None
        self.notes: list[str] = []
        if may_compile():
            made, key = _libraries.setdefault(program, {}), (*stages.items(), optimised)
            try:
                if key not in made:
                    made[key] = library(program, stages, optimised=optimised)
                self._library = made[key]
            except cache.Unavailable as reason:
                self.notes.append(fallback_note(reason))

    def bind(self, name: str, bus: np.ndarray) -> Callable[[], None]:
        """A call that runs one of them on this bus, in place."""
        if self._library is None:
            return bind(self._program.routine(*self._stages[name]), bus)
        function = self._library[f"routine_{name}"]
        function.restype = None
        return functools.partial(function, bus.ctypes.data_as(ctypes.c_void_p))  # the pointer keeps the bus alive


def compile_runs(machine: Machine, *runs: tuple[str, ...]) -> list[str]:
    """Make `machine.run` take these runs of stages compiled. Returns why it cannot, if so.

    It is for a node, whose messages cost far more than optimising would save. A structure that the machine takes on
    later is interpreted, since a running node cannot wait for a compiler.
    """
    named = {"_".join(run): run for run in runs}
    routines = Routines(machine.program, named, optimised=False)
    for name, run in named.items():
        machine.binders[machine.program, run] = functools.partial(routines.bind, name)
    return routines.notes
