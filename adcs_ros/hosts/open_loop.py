"""Runs some stages over many ticks whose inputs are all known beforehand, as those of a log are."""

from __future__ import annotations

import ctypes
import weakref
from typing import Any

import numpy as np

from adcs_ros.hosts import cache
from adcs_ros.hosts.fused import fallback_note, may_compile
from adcs_ros.hosts.machine import Machine
from adcs_ros.hosts.routines import library
from adcs_ros.program.program import Program

_LOOP = """
void run(real *bus, int64_t ticks, const int64_t *fed, int64_t inputs, const real *rows,
         const int64_t *taped, int64_t outputs, real *tape) {
  for (int64_t done = 0; done < ticks; done++) {
    for (int64_t k = 0; k < inputs; k++) bus[fed[k]] = *rows++;
    routine_tick(bus);
    for (int64_t k = 0; k < outputs; k++) *tape++ = bus[taped[k]];
  }
}
"""


class OpenLoop:
    """Compiled if asked and if it can be. `notes` says why it could not."""

    def __init__(self, stages: tuple[str, ...], compiled: bool) -> None:
        self._stages, self._compiled = stages, compiled and may_compile()
        self._functions: weakref.WeakKeyDictionary[Program, Any] = weakref.WeakKeyDictionary()
        self.notes: list[str] = []

    def run(self, machine: Machine, fed: np.ndarray, rows: np.ndarray, taped: np.ndarray) -> np.ndarray:
        """Take a tick for each row, which goes to the places `fed`. Returns the values at `taped` after each."""
        bus, tape = machine.bus, np.empty((len(rows), len(taped)))
        if function := self._function(machine.program):
            fed, rows = np.ascontiguousarray(fed, np.int64), np.ascontiguousarray(rows, float)
            inputs, outputs = (fed.ctypes.data, len(fed), rows.ctypes.data), (taped.ctypes.data, len(taped))
            function(bus.ctypes.data, len(rows), *inputs, *outputs, tape.ctypes.data)
            return tape
        for k, row in enumerate(rows):
            bus[fed] = row
            machine.run(*self._stages)
            tape[k] = bus[taped]
        return tape

    def _function(self, program: Program) -> Any:
        if self._compiled and program not in self._functions:
            try:
                function = self._functions[program] = library(program, {"tick": self._stages}, _LOOP).run
                pointer, count = ctypes.c_void_p, ctypes.c_int64
                function.argtypes = [pointer, count, pointer, count, pointer, pointer, count, pointer]
                function.restype = None
            except cache.Unavailable as reason:
                self._compiled = False
                self.notes.append(fallback_note(reason))
        return self._functions.get(program)
