"""Feeds a log's readings to the estimator, controller and steering, and compares their commands with the log's."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from adcs_ros.errors import InputError
from adcs_ros.hosts.machine import Machine
from adcs_ros.hosts.open_loop import OpenLoop
from adcs_ros.laws.fault_estimation.base import NoFaultEstimator
from adcs_ros.logs.bag_writer import WRITER
from adcs_ros.logs.comparison import Comparison, detections, differences
from adcs_ros.logs.log import LogSource
from adcs_ros.logs.readings import Readings, Window
from adcs_ros.results.table import Table
from adcs_ros.ros.topics.changes import Change
from adcs_ros.ros.topics.joint_topics import Reports
from adcs_ros.ros.topics.mapping import topics_of
from adcs_ros.ros.topics.messages import SECOND
from adcs_ros.ros.topics.timeline import Timeline

_PLANT_ONLY = ("faults", "truth", "initial", "environment", "integrator", "seed", "duration", "log_period", "metrics")
_STAGES = ("target", "estimator", "control", "steering")
_BLOCK = 1024  # rows
_WORTH_COMPILING = 20_000  # ticks


class Replay:
    """`run` hosts the laws here. Any other host takes each of `stamps()`, calls `feed`, runs them, and calls `note`."""

    def __init__(
        self, source: LogSource, machine: Machine, changed: Mapping[str, Any], repeat_changes: bool = True
    ) -> None:
        """`changed` are the user's own changes; `repeat_changes` applies those made while the bag was recorded."""
        self._name, self._machine, self._scenario = str(source.path), machine, machine.scenario
        self._timeline, self._readings = Timeline(machine), Readings(source, machine)
        self._log, self.count = self._readings.log, self._readings.count
        self._writer = source.bag.writer if source.bag and source.is_ours else WRITER
        self._warnings, self._goals = list(self._log.warnings), list(self._log.contents.goals)
        self._warn(changed)
        self._changes = self._recorded_changes(repeat_changes)
        self._stretch = 0
        self._gaps: list[tuple[float, float]] = []
        self._resets: list[float] = []
        self._columns, self._logged = _columns(machine)
        self._table, self._rows = Table(["t", *self._columns]), list[np.ndarray]()
        self._places = machine.program.places(self._logged)
        self._commanded = np.array(
            [name not in self._readings.uncommanded for name in self._scenario.craft.names], bool
        )

    def stamps(self) -> Iterator[int]:
        for window in self._windows():
            for index, stamp in enumerate(window.stamps.tolist()):
                self._window, self._index = window, index
                yield stamp

    def feed(self, stamp: int) -> None:
        """Put the tick's time and readings on the bus. The host runs the target's stage."""
        self._timeline.feed(stamp, self._enter(self._window, self._index))
        for name, rows in self._window.signals.items():
            np.copyto(self._machine[name], rows[self._index], where=self._commanded if name == "command" else True)

    def note(self, stamp: int) -> None:
        """Log the tick, now that the laws have answered."""
        time, recorded = [self._window.times[self._index] / SECOND], self._window.recorded[self._index]
        self._rows.append(np.concatenate([time, self._machine.bus[self._places], recorded]))
        if len(self._rows) == _BLOCK:
            self._store()

    def run(self, progress: Callable[[float], None]) -> Comparison:
        loop = OpenLoop(_STAGES, compiled=self.count >= _WORTH_COMPILING)
        for window in self._windows():
            for start, end in itertools.pairwise(self._edges(window)):
                self._run_ticks(loop, window, slice(start, end))
            progress(len(self._table) / self.count)
        self._warnings += loop.notes
        return self.comparison()

    def comparison(self) -> Comparison:
        self._store()
        names, warnings = self._scenario.craft.names, list(self._warnings)
        if self._gaps:
            lost = sum(end - start for start, end in self._gaps)
            warnings.append(
                f"{len(self._gaps)} gap(s) in the readings, {lost:.3g} s in all; the laws restart after each"
            )
        if self._resets:
            warnings.append(f"the log's clock goes back {len(self._resets)} time(s); the laws restart there")
        commanded = [name for name in names if name not in self._readings.uncommanded]
        results = differences(self._table, names), detections(self._table, commanded), self._gaps, self._resets
        found = Comparison(self._name, self._scenario, self._table, *results, self._log.accounts, warnings)
        if found.equal is False and self._writer != WRITER:
            warnings.append(
                f"the bag was written by {self._writer or 'another program'}, and not by this version of adcs_ros. "
                "If an earlier one ran it, the last digits may be rounded otherwise, and a law that has since been "
                "corrected gives other commands from the same readings. The first release wrote no checksums, so "
                "damage cannot be ruled out"
            )
        return found

    def _windows(self) -> Iterator[Window]:
        """Each, once its gaps and any reset before it have been noted."""
        settings, last = self._scenario.settings, None
        longest = settings.testbed.stale_after(settings.step) * SECOND
        for window in self._readings.windows():
            times = window.times
            if last and last.stretch != window.stretch:
                self._resets.append(times[0] / SECOND)
            elif last:
                times = np.concatenate([last.times[-1:], times])
            self._gaps += [(times[k] / SECOND, times[k + 1] / SECOND) for k in np.flatnonzero(np.diff(times) > longest)]
            yield (last := window)

    def _edges(self, window: Window) -> list[int]:
        """Where the window must be cut, so that nothing happens within a piece but plain ticks."""
        edges = [0, len(window.stamps), *self._timeline.breaks(window.stamps).tolist()]
        edges += np.searchsorted(window.times, [time for time, _ in self._goals]).tolist()
        afters = [change.after for stretch, change in self._changes if stretch == window.stretch]
        return sorted({*edges, *np.searchsorted(window.stamps, afters, side="right").tolist()})

    def _enter(self, window: Window, index: int) -> float:
        """Do what comes before a tick, and return the time since the last."""
        stamp, machine = int(window.stamps[index]), self._machine
        if self._stretch != window.stretch:
            self._timeline.restart()
        self._stretch, dt = window.stretch, self._timeline.enter(stamp)
        for entry in [each for each in self._changes if (each[0], each[1].after) < (window.stretch, stamp)]:
            self._changes.remove(entry)
            self._repeat(entry[1] if entry[0] == window.stretch else Change(-1, entry[1].settings))
        due = bisect.bisect_right(self._goals, window.times[index], key=lambda goal: goal[0])
        for time, attitude in self._goals[:due]:
            if self._readings.stretch_of(time) == window.stretch:
                machine["goal.active"], machine["goal.attitude"] = 1, attitude
        del self._goals[:due]
        return dt

    def _run_ticks(self, loop: OpenLoop, window: Window, ticks: slice) -> None:
        dt = self._enter(window, ticks.start)
        program, given = self._machine.program, {name: rows[ticks] for name, rows in window.signals.items()}
        past = given.pop("command")[:, self._commanded]
        places = [np.arange(program.fed), program.places(["dt", *given]), program.places(["command"])[self._commanded]]
        rows = np.hstack([*self._timeline.rows(window.stamps[ticks], dt), *given.values(), past])
        tape = loop.run(self._machine, np.concatenate(places), rows, self._places)
        self._table.append(np.column_stack([window.times[ticks] / SECOND, tape, window.recorded[ticks]]))

    def _store(self) -> None:
        if self._rows:
            self._table.append(np.array(self._rows))
        self._rows = []

    def _repeat(self, change: Change) -> None:
        try:
            if _columns(Machine(self._machine.scenario.changed(change.settings)))[0] != self._columns:
                raise InputError("it would change the telemetry's columns")
            change.apply(self._machine)
            self._places = self._machine.program.places(self._logged)
        except InputError as error:
            self._warnings.append(f"the recorded change {change} does not fit these settings, and is left out: {error}")

    def _recorded_changes(self, repeat: bool) -> list[tuple[int, Change]]:
        """Those that bear on the laws, each with its stretch."""
        found = [
            (self._readings.stretch_of(time), change)
            for time, data in self._log.contents.changes
            if (change := Change.decode(data)) and not all(key.startswith("faults") for key in change.values)
        ]
        verb = "is repeated" if repeat else "is not repeated here, as it is by `adcs replay`"
        self._warnings += [f"a change made during the recording {verb}: {change}" for _, change in found]
        return found if repeat else []

    def _warn(self, changed: Mapping[str, Any]) -> None:
        for key in changed:
            if key.partition(".")[0] in _PLANT_ONLY:
                self._warnings.append(f"{key}: a replay has no plant, so this changes nothing")
        if self._readings.uncommanded and not isinstance(self._scenario.settings.fault_estimator, NoFaultEstimator):
            self._warnings.append(
                f"the log has no commands for {', '.join(self._readings.uncommanded)}, so their fault "
                "estimates mean nothing; see testbed.topics.joint_commands, or log.joints for a CSV"
            )


def _columns(machine: Machine) -> tuple[list[str], list[str]]:
    """The columns after `t`, and the signals that fill all but the recorded commands."""
    joints = machine.scenario.craft.names
    labels = {
        "estimate.attitude": [f"estimate.q{part}" for part in "xyzw"],
        "estimate.rate": [f"estimate.w{part}" for part in "xyz"],
        "target.attitude": [f"target.q{part}" for part in "xyzw"],
        "torque": [f"torque_command.{part}" for part in "xyz"],
    }
    fields = {"joint.position": "position", "joint.velocity": "velocity", "command": "command"}
    if not isinstance(machine.scenario.settings.fault_estimator, NoFaultEstimator):
        fields |= {"fault.effect": "fault_estimate", "fault.flag": "flagged"}
    if "mode" in machine.program.slots:
        labels["mode"] = ["mode"]
    labels |= {signal: [f"{joint}.{field}" for joint in joints] for signal, field in fields.items()}
    columns, signals = [label for group in labels.values() for label in group], list(labels)
    for topic in topics_of(machine).values():
        if isinstance(topic, Reports) and topic.node != "fault_injector":
            columns += [f"report.{name}" if name in columns or name == "t" else name for name in topic.names]
            signals += topic.signals
    return columns + [f"{joint}.recorded" for joint in joints], signals
