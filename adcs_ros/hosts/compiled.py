"""Runs a program as compiled C."""

from __future__ import annotations

import ctypes
import functools
import importlib
import sys
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np

from adcs_ros.hosts import cache
from adcs_ros.hosts.c_source import source
from adcs_ros.hosts.recipe import recipe
from adcs_ros.program.feed import Feed, noises
from adcs_ros.program.program import CHAIN, SYMBOLIC, Program

WORTH_OPTIMISING = 20_000  # ticks that this process asks of one program
_PACKED = 4  # operations of one case to a vector. Two gain little, and a spacecraft seldom has eight alike

_made: weakref.WeakKeyDictionary[Program, dict[int, Compiled]] = weakref.WeakKeyDictionary()


@functools.cache
def processor() -> tuple[int, tuple[str, ...]]:
    """How many doubles fit this machine's vector registers, and the compiler flags that use them."""
    core = "core" if np.__version__.startswith("1.") else "_core"
    features = getattr(sys.modules.get(f"numpy.{core}._multiarray_umath"), "__cpu_features__", {})
    if features.get("AVX512DQ") and features.get("AVX512VL"):
        return 8, ("-mavx512f", "-mavx512dq", "-mavx512vl")
    return (4, ("-mavx2",)) if features.get("AVX2") else (2, ())


class Compiled:
    """The loop in C, for one case or for several in step. With several, each array has a last axis for them."""

    name = "compiled"

    def __init__(self, program: Program, lanes: int) -> None:
        self._program, self._lanes = weakref.proxy(program), lanes
        self._noises = noises(program)
        self._normal = _normal() if self._noises else None
        self._asked = 0
        self.optimised: bool | None = None  # until it is built

    @classmethod
    def of(cls, program: Program, lanes: int = 1, ticks: int = WORTH_OPTIMISING) -> Compiled:
        """Ready for that many more ticks. Raises `cache.Unavailable` if it cannot be had.

        A short run is over before an optimiser would be. So a program is optimised once enough has been asked of it.
        """
        made = _made.setdefault(program, {})
        if lanes not in made:
            made[lanes] = cls(program, lanes)
        made[lanes]._expect(ticks)
        return made[lanes]

    def _expect(self, ticks: int) -> None:
        self._asked += ticks
        optimised = self._asked >= WORTH_OPTIMISING
        if optimised != self.optimised:
            run = self._library(optimised).run
            pointer, count = ctypes.c_void_p, ctypes.c_int64
            run.argtypes = [pointer, *[count] * 4, *[pointer] * 6, count, pointer]
            run.restype = count
            self._run, self.optimised = run, optimised

    def _library(self, optimised: bool) -> ctypes.CDLL:
        most, flags = processor()
        width = _PACKED if self._lanes == 1 else 1
        rearranged = optimised and width <= most

        def text() -> str:
            with SYMBOLIC:
                if not rearranged:
                    return source(self._program, self._lanes)
                from adcs_ros.hosts.optimiser import source as optimiser  # a short or a warm run never needs it

                return optimiser.source(self._program, self._lanes, width)

        use = f"loop, {self._lanes} lanes, " + (f"rearranged {width} wide" if rearranged else "plain")
        return cache.library_of(recipe(self._program, use, CHAIN, ("log",)), text, flags, optimised)

    def run(
        self,
        bus: np.ndarray,
        feeds: Sequence[Feed],
        ticks: range,
        rows: np.ndarray,
        taped: np.ndarray,
        tape: np.ndarray,
    ) -> tuple[int, int]:
        """Take these ticks, or up to a failure, with a feed for each lane. Returns how many ticks and how many rows."""
        settings, logged = feeds[0].settings, ctypes.c_int64(0)
        nanoseconds = np.array([feed.settings.step * 1e9 for feed in feeds])
        worlds = [feed.pieces(ticks.start, len(ticks)) for feed in feeds]
        sources = [feed.streams[name].bit_generator.ctypes.bit_generator for name in self._noises for feed in feeds]
        for first, *others in zip(*worlds, strict=True):
            sources += [first.ctypes.data, *(None if other is first else other.ctypes.data for other in others)]
        clock = ticks.start, len(ticks), settings.ticks, settings.log_every, nanoseconds.ctypes.data
        inputs = self._normal, (ctypes.c_void_p * len(sources))(*sources)
        outputs = rows.ctypes.data, ctypes.byref(logged), taped.ctypes.data, len(taped), tape.ctypes.data
        done = self._run(bus.ctypes.data, *clock, *inputs, *outputs)
        if done < 0:
            raise MemoryError
        return done, logged.value


@functools.cache
def _normal() -> Any:
    """The C function behind `Generator.standard_normal`, which NumPy exports for compiled callers."""
    try:
        return ctypes.CDLL(importlib.import_module("numpy.random._generator").__file__).random_standard_normal_fill
    except (ImportError, OSError, AttributeError):
        raise cache.Unavailable("this NumPy does not export its random numbers to C; install it with pip") from None
