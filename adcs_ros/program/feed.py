"""What the host gives the program on each tick: the time, noise, and the world along the orbit."""

from __future__ import annotations

import copy
import functools
import zlib

import numpy as np

from adcs_ros.components.orbit.base import Orbit
from adcs_ros.errors import located
from adcs_ros.program import world
from adcs_ros.program.program import Program
from adcs_ros.scenario import Scenario

_BLOCK = 2**16  # ticks whose pieces are found at a time


def tick_times(ticks: np.ndarray, step: float) -> np.ndarray:
    """Times on whole nanoseconds, so that a ROS stamp carries them exactly."""
    return np.rint(ticks * (step * 1e9)) / 1e9


def noises(program: Program) -> list[str]:
    return [f"noise.{name}" for name in program.slots_under("noise.")]


class Feed:
    """Rows for the front of the bus. Each block draws on its own noise stream, which batching does not affect."""

    def __init__(self, program: Program, scenario: Scenario) -> None:
        self._program, self._file, self.settings = program, scenario.file, scenario.settings
        self.streams = {
            name: np.random.default_rng([scenario.settings.seed, zlib.crc32(name.encode())]) for name in noises(program)
        }

    def twin(self) -> Feed:
        """One that goes on to give the same numbers."""
        twin = copy.copy(self)
        twin.streams = copy.deepcopy(self.streams)
        return twin

    def pieces(self, first: int, count: int) -> list[np.ndarray]:
        """Those of each quantity of the world, for these ticks and more. Cases on one orbit get the same arrays."""
        if not self._program.bus.needs:
            return []
        settings, begin = self.settings, first - first % _BLOCK
        end = max(min(begin + _BLOCK, settings.ticks + 1), first + count)
        with located(file=self._file):
            return _pieces(settings.orbit, tuple(self._program.bus.needs), settings.step, begin, end - begin)

    def ticks(self, first: int, count: int) -> np.ndarray:
        """The rows of consecutive ticks."""
        settings, ticks = self.settings, np.arange(first, first + count + 1)
        rows = self.between(tick_times(ticks, settings.step))
        due = rows[:, self._program.slots["log_due"].start]
        due[-first % settings.log_every :: settings.log_every] = 1
        if first <= settings.ticks < first + count:
            due[settings.ticks - first] = 1
        return rows

    def between(self, times: np.ndarray) -> np.ndarray:
        """A row for each of these ascending times but the last, which only gives the world its slope."""
        slots, orbit = self._program.slots, self.settings.orbit
        rows = np.zeros((len(times) - 1, self._program.fed))
        rows[:, slots["t"].start] = times[:-1]
        for name, stream in self.streams.items():
            rows[:, slots[name]] = stream.standard_normal(rows[:, slots[name]].shape)
        for name in self._program.bus.needs:
            assert orbit is not None  # `prepare` saw to it
            with located(file=self._file):
                values = world.values(world.pieces(orbit, name, times), times)
            rows[:, slots[f"world.{name}"]] = values[:-1]
            if f"slope.{name}" in slots:
                rows[:, slots[f"slope.{name}"]] = np.diff(values, axis=0) / np.diff(times)[:, None]
        return rows


@functools.lru_cache(maxsize=16)
def _pieces(orbit: Orbit, names: tuple[str, ...], step: float, first: int, count: int) -> list[np.ndarray]:
    times = tick_times(np.arange(first, first + count + 1), step)
    return [world.pieces(orbit, name, times) for name in names]
