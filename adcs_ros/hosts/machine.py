"""A program with a scenario's numbers in it, to be run stage by stage."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from adcs_ros.hosts.interpreter import bind, run_once
from adcs_ros.program.feed import Feed
from adcs_ros.program.measuring.trail import TRAIL
from adcs_ros.program.program import Program, prepare
from adcs_ros.results.table import Table
from adcs_ros.scenario import Scenario

_BATCH = 256  # ticks of feed made at a time
_TRAIL = tuple(f"{name}.{k}" for name, size in TRAIL.items() for k in range(size))

Binder = Callable[[np.ndarray], Callable[[], None]]
"""From a bus, a call that works on it in place."""


class Machine:
    """The bus of one run. `machine[name]` is a view of a signal; `program.stages` lists them."""

    def __init__(self, scenario: Scenario, prepared: tuple[Program, np.ndarray] | None = None) -> None:
        """`prepared` is what `prepare` gives for the scenario, if that is at hand."""
        self._first, self._rows = 0, np.zeros((0, 0))
        self.binders: dict[tuple[Program, tuple[str, ...]], Binder] = {}  # of the runs of stages that are compiled
        self._load(scenario, prepared)
        self.reset()

    def __getitem__(self, name: str) -> np.ndarray:
        return self.bus[self.program.slots[name]]

    def __setitem__(self, name: str, value: object) -> None:
        self.bus[self.program.slots[name]] = value

    def run(self, *stages: str) -> None:
        """Run stages, in CasADi's interpreter unless they have been compiled for this program."""
        if stages not in self._calls:
            binder = self.binders.get((self.program, stages))
            self._calls[stages] = binder(self.bus) if binder else bind(self.program.routine(*stages), self.bus)
        self._calls[stages]()

    def reset(self) -> None:
        """Back to before the first tick: the plant, all memory and the noise."""
        self.bus[:] = 0
        self.trail = Table(_TRAIL)
        self._set_up()
        run_once(self.program, "start", self.bus)

    def keep(self, rows: np.ndarray | None = None) -> None:
        """Keep what the pointing indices need: the signals `program.trail` of some ticks, or of the last."""
        if self.program.trail:
            rows = self.bus[None, self.program.places(self.program.trail)] if rows is None else rows
            self.trail.append(rows[rows[:, 0] > 0])

    def go_to_tick(self, tick: int) -> None:
        """Set the time, noise and world of a tick. Noise repeats the fused loop's if no tick is skipped."""
        if not 0 <= tick - self._first < len(self._rows):
            self._first, self._rows = tick, self.feed.ticks(tick, _BATCH)
        self.bus[: self.program.fed] = self._rows[tick - self._first]

    def go_to_time(self, time: float, dt: float) -> None:
        """The same for readings that come at any time, `dt` after the last."""
        self.bus[: self.program.fed] = self.feed.between(np.array([time, time + dt]))[0]
        self["dt"] = dt

    def configure(self, scenario: Scenario) -> None:
        """Go on with other settings. Signals and memory that keep their name and size keep their values."""
        old = {name: self[name] for name in self.program.slots}
        streams = self.feed.streams
        self._load(scenario)
        for name, values in old.items():
            if name in self.program.slots and len(self[name]) == len(values):
                self[name] = values
        self._set_up()
        self["dt"] = old["dt"]
        self.feed.streams |= {name: stream for name, stream in streams.items() if name in self.feed.streams}

    def _load(self, scenario: Scenario, prepared: tuple[Program, np.ndarray] | None = None) -> None:
        self.program, self._numbers = prepared or prepare(scenario)
        self.scenario, self.bus = scenario, np.zeros(self.program.size)
        self._calls: dict[tuple[str, ...], Callable[[], None]] = {}

    def _set_up(self) -> None:
        self["parameters"], self["dt"] = self._numbers, self.scenario.settings.step
        self.feed = Feed(self.program, self.scenario)
        self._first, self._rows = 0, np.zeros((0, 0))
        run_once(self.program, "setup", self.bus)
