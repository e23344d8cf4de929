"""A log's readings and commands, put on the ticks of a scenario, some ticks at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adcs_ros.errors import InputError, located
from adcs_ros.hosts.machine import Machine
from adcs_ros.logs.log import LogSource
from adcs_ros.logs.quantities import ATTITUDE, RATE, Quantity
from adcs_ros.logs.tracks import Series, Track, common
from adcs_ros.maths.rotation import IDENTITY
from adcs_ros.ros.topics.messages import SECOND
from adcs_ros.ros.topics.timeline import tick_stamp
from adcs_ros.scenario.settings import MAX_ROWS

_WINDOW = 4096  # ticks
_EDGE = 5  # messages that may lie beyond the ticks only because the topics do not start and end together


@dataclass
class Window:
    """Ticks of one stretch, over which the log's clock does not go back."""

    stretch: int
    times: np.ndarray  # on the log's clock
    stamps: np.ndarray  # as the laws see them
    signals: dict[str, np.ndarray]  # a row for each tick; `command` is what was in force since the last one
    recorded: np.ndarray  # the commands at each tick; NaN where the log has none


class Readings:
    """`count` ticks, which `windows` gives in order. They are wherever all that the laws need is to be had."""

    def __init__(self, source: LogSource, machine: Machine) -> None:
        self._joints, self._step = machine.scenario.craft.joints, float(machine.scenario.settings.step)
        self.log = log = source.read(machine, lambda span: self._limit(span / SECOND / self._step, "at least "))
        self._edges = np.array([np.iinfo(np.int64).min, *log.resets, np.iinfo(np.int64).max])
        self.uncommanded = [each.name for each in self._joints if each.driven and not self._commands_of(each.name)]
        self._as_sent = "imu.rate" in log.contents.signals and source.recorded("step") == self._step
        with located(file=str(source.path)):
            needed = self._needed_tracks()
            spans = self._sent_spans() if self._as_sent else common([track.spans(log.resets) for track in needed])
            self._runs = [] if self._as_sent else list(self._tick_runs(spans))
            self.count = sum(map(len, self._sent_ticks())) if self._as_sent else sum(len(run[2]) for run in self._runs)
            self._limit(self.count, "")
            if not self.count:
                timeout = machine.scenario.settings.testbed.stale_after(self._step)
                raise InputError(
                    f"there is no time at which all readings are within {timeout:g} s of each other. If they are "
                    "slow, raise that with --set testbed.timeout=SECONDS; else check that their clocks agree"
                )
        log.keep_only(spans)
        log.warnings += [
            f"{account.name}: {account.outside:,} of {account.read:,} are not replayed, as a reading that the laws "
            "need is lacking at their times"
            for account in log.accounts
            if account.outside > max(_EDGE, account.read / 100)
        ]

    def windows(self) -> Iterator[Window]:
        last = None
        for stretch, times, zero in self._ticks():
            before = times[0] - tick_stamp(1, self._step)
            earlier = np.concatenate([[last if self._as_sent and last is not None else before], times[:-1]])
            signals = {} if self._as_sent else self._resampled(times, earlier)
            for name, track in self.log.contents.signals.items():
                if self._as_sent or name not in signals:
                    rows = track.between(times[0], times[-1]).held(times)
                    signals[name] = np.where(np.isnan(rows), 0.0, rows) if name.startswith("joint.") else rows
            signals["command"], recorded = self._commands(stretch, times, earlier)
            yield Window(stretch, times, times - zero, signals, recorded)
            last = times[-1]

    def stretch_of(self, time: int) -> int:
        return int(np.searchsorted(self._edges, time, side="right")) - 1

    def _limit(self, ticks: float, at_least: str) -> None:
        if ticks > MAX_ROWS:
            raise InputError(
                f"at {self._step:g} s the log makes {at_least}{round(ticks):,} ticks, and the limit of a replay is "
                f"{MAX_ROWS:,}; lengthen this, or split the log",
                "step",
            )

    def _ticks(self) -> Iterator[tuple[int, np.ndarray, int]]:
        """For each window its stretch, its times, and the time that the laws see as zero."""
        for times in self._sent_ticks() if self._as_sent else ():
            stretch = self.stretch_of(times[0])
            yield stretch, times, self.log.contents.zeros[stretch]
        for stretch, zero, ticks in self._runs:
            for first in ticks[::_WINDOW]:
                numbers = np.arange(first, min(first + _WINDOW, ticks.stop))
                yield stretch, zero + np.rint(numbers * (self._step * SECOND)).astype(np.int64), zero

    def _sent_spans(self) -> np.ndarray:
        """A kill can cut the last tick short."""
        commands = [track for joint in self._joints if (track := self._commands_of(joint.name))]
        tracks = [*self.log.contents.signals.values(), *commands]
        return np.array([[max(track.first for track in tracks), min(track.last for track in tracks)]])

    def _sent_ticks(self) -> Iterator[np.ndarray]:
        ((start, end),), track = self._sent_spans(), self.log.contents.signals["imu.rate"]
        for first in range(0, len(track), _WINDOW):
            times = track.part(first, first + _WINDOW).stamps
            times = times[(start <= times) & (times <= end)]
            yield from filter(len, np.split(times, np.unique(np.searchsorted(times, self.log.resets))))

    def _needed_tracks(self) -> list[Track]:
        """Refuses a log that lacks one, and warns of what else the laws must do without."""
        log = self.log
        needed = [quantity.name for quantity in log.layout.quantities.values() if self._needs(quantity)]
        if not log.contents.has_joints and not any(name.endswith(".position") for name in needed):
            if needed != (of_body := [name for name in needed if name in (ATTITUDE, RATE)]):
                log.warnings.append("the log has no joints, so their speeds are taken as zero; commands may be off")
            needed = of_body
        if lacking := [name for name in needed if name not in log.tracks]:
            mend = ". If there is none, use `estimator: mekf` with a gyro and a sun, earth or field sensor"
            raise InputError(
                f"it has no usable {lacking[0]}: {log.why_no(lacking[0])}{mend * (lacking[0] == ATTITUDE)}"
            )
        for name, quantity in log.layout.quantities.items():
            if name.startswith("sensors/") and name not in log.tracks and quantity.signal not in log.contents.signals:
                log.warnings.append(f"the laws get no sample of {name}: {log.why_no(name) or 'it holds none'}")
        return [log.tracks[name] for name in needed]

    def _needs(self, quantity: Quantity) -> bool:
        return bool(self.log.layout.rig.needed.get(quantity.signal, np.zeros(0))[quantity.part].any())

    def _tick_runs(self, spans: np.ndarray) -> Iterator[tuple[int, int, range]]:
        """For each span its stretch, the time that is zero there, and the numbers of its ticks."""
        zeros, step = dict(enumerate(self.log.contents.zeros)), self._step * SECOND
        for start, end in spans.tolist():
            stretch = self.stretch_of(start)
            zero = zeros.setdefault(stretch, start)
            yield stretch, zero, range(-int((zero - start + 0.5) // step), int((end - zero + 0.5) // step) + 1)

    def _resampled(self, times: np.ndarray, earlier: np.ndarray) -> dict[str, np.ndarray]:
        log, signals = self.log, self._attitude(times, earlier)
        for name, quantity in log.layout.quantities.items():
            if name == ATTITUDE or quantity.signal == "command":
                continue
            width = len(self._joints) if quantity.signal.startswith("joint.") else quantity.width
            rows = signals.setdefault(quantity.signal, np.zeros((len(times), width)))
            if name in log.tracks:
                series = log.tracks[name].between(earlier[0], times[-1])
                if name.startswith("sensors/"):
                    rows[:] = np.where(series.is_new(times, earlier)[:, None], series.held(times), 0.0)
                else:
                    rows[:, quantity.part] = series.interpolated(times)
        return signals

    def _attitude(self, times: np.ndarray, earlier: np.ndarray) -> dict[str, np.ndarray]:
        """A stream of orientations is interpolated. Occasional ones, as a star tracker's, are held."""
        tracks = self.log.tracks
        if ATTITUDE not in tracks:
            return {"imu.attitude": np.tile(IDENTITY, (len(times), 1)), "imu.fresh": np.zeros((len(times), 1))}
        series = tracks[ATTITUDE].between(earlier[0], times[-1])
        low, high, share = series.around(times)
        attitude, end = series.values[low], series.values[high]
        if self._needs(self.log.layout.quantities[ATTITUDE]) or len(tracks[ATTITUDE]) >= len(tracks[RATE]):
            blend = attitude + share * (np.copysign(1, np.sum(attitude * end, axis=1, keepdims=True)) * end - attitude)
            attitude = np.where(share > 0, blend / np.linalg.norm(blend, axis=1, keepdims=True), attitude)
        attitude[series.before(times) < 0] = IDENTITY
        return {"imu.attitude": attitude, "imu.fresh": series.is_new(times, earlier)[:, None].astype(float)}

    def _commands_of(self, joint: str) -> Track | None:
        return self.log.tracks.get(f"{joint}.command")

    def _commands(self, stretch: int, times: np.ndarray, earlier: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What was in force over the period before each tick, and at it."""
        past = np.tile(np.array([joint.idle for joint in self._joints], float), (len(times), 1))
        now = np.full_like(past, np.nan)
        for k, joint in enumerate(self._joints):
            if (track := self._commands_of(joint.name)) is None:
                continue
            series = track.between(earlier[0], times[-1])
            own = slice(*np.searchsorted(series.stamps, self._edges[stretch : stretch + 2]))
            series = Series(series.stamps[own], series.values[own])
            if self.log.layout.rig.by_speed[k]:  # each rise in speed was the torque of the period that it began
                torques = joint.inertia * np.diff(series.values, axis=0) / (np.diff(series.stamps)[:, None] / SECOND)
                series = Series(series.stamps[1:], torques)
            if len(series):
                now[:, k] = np.where(times >= series.stamps[0], series.held(times)[:, 0], np.nan)
                past[:, k] = np.where(times > series.stamps[0], series.mean(earlier, times)[:, 0], past[:, k])
        return past, now
