"""One quantity of a log over time, and its values at other times."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from adcs_ros.logs.spool import BLOCK, Spool
from adcs_ros.ros.topics.messages import SECOND

_MARK = 256  # samples between those whose times are kept in memory
_SLOW = 2.5  # times the usual spacing of a slow track: one sample may be missing, but not two


@dataclass(frozen=True)
class Series:
    """Samples at rising stamps. A time that is one of the stamps always gets that very sample."""

    stamps: np.ndarray  # whole nanoseconds
    values: np.ndarray  # a row for each

    def __len__(self) -> int:
        return len(self.stamps)

    @property
    def t(self) -> np.ndarray:
        """The stamps in seconds."""
        return self.stamps / SECOND

    def before(self, times: np.ndarray) -> np.ndarray:
        """The index of the last sample at or before each time; -1 if there is none."""
        return np.searchsorted(self.stamps, times, side="right") - 1

    def held(self, times: np.ndarray) -> np.ndarray:
        return self.values[self.before(times).clip(min=0)]

    def around(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The samples on either side of each time, and how far it is from the first to the second."""
        low = self.before(times).clip(min=0)
        high = np.minimum(low + 1, len(self) - 1)
        share = (times - self.stamps[low]) / np.maximum(self.stamps[high] - self.stamps[low], 1)
        return low, high, share.clip(0, 1)[:, None]

    def interpolated(self, times: np.ndarray) -> np.ndarray:
        low, high, share = self.around(times)
        return self.values[low] + share * (self.values[high] - self.values[low])

    def is_new(self, times: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """Whether a sample came after `earlier`, up to each time."""
        return self.before(times) > self.before(earlier)

    def mean(self, earlier: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The average over each period, with every sample held until the next."""
        changed = self.is_new(times - 1, earlier)[:, None]
        if not changed.any():
            return self.held(earlier)
        areas = np.cumsum(np.diff(self.stamps)[:, None] * self.values[:-1], axis=0)
        areas = np.vstack([np.zeros_like(self.values[:1]), areas])

        def area(until: np.ndarray) -> np.ndarray:
            low = self.before(until).clip(min=0)
            return areas[low] + (until - self.stamps[low])[:, None] * self.values[low]

        return np.where(changed, (area(times) - area(earlier)) / (times - earlier)[:, None], self.held(earlier))


class Track:
    """The finite samples of one quantity at rising times, in SI, on disk. Each knows the message that gave it."""

    def __init__(self, width: int, origin: str) -> None:
        self.origin = origin  # the topic or the file
        self.width = width
        self.last = np.iinfo(np.int64).min
        self.spacing = 0  # the usual time between samples
        self.patience = 0  # a longer time between samples is a gap
        self._spool = Spool([("time", np.int64), ("message", np.int64), ("value", float, (width,))])
        self._marks: list[int] = []

    def __len__(self) -> int:
        return len(self._spool)

    @property
    def first(self) -> int:
        return self._marks[0]

    def append(self, times: np.ndarray, messages: np.ndarray, values: np.ndarray) -> None:
        """The times must rise, and come after `last`."""
        if len(times):
            self._marks += times[-len(self) % _MARK :: _MARK].tolist()
            self._spool.append(times, messages, values)
            self.last = int(times[-1])

    def settle(self, timeout: int, stretch: bool) -> None:
        """Once it is full. With `stretch`, the timeout grows to suit a slow track."""
        steps = [np.diff(self._spool.rows(k, k + _MARK)["time"]) for k in range(0, len(self), len(self) // 16 + _MARK)]
        self.spacing = int(np.median(np.concatenate(steps))) if len(self) > 1 else 0
        self.patience = max(timeout, round(_SLOW * self.spacing)) if stretch else timeout

    def blocks(self) -> Iterator[np.ndarray]:
        """All samples, some at a time, with the fields `time`, `message` and `value`."""
        return self._spool.blocks()

    def part(self, start: int, end: int) -> Series:
        """The samples from one index up to another."""
        rows = self._spool.rows(start, end)
        return Series(np.ascontiguousarray(rows["time"]), np.ascontiguousarray(rows["value"]))

    def whole(self) -> Series:
        """All samples at once, in memory."""
        return self.part(0, len(self))

    def between(self, start: int, end: int) -> Series:
        """The samples between two times, and a few on either side."""
        low, high = bisect.bisect_left(self._marks, start), bisect.bisect_right(self._marks, end)
        return self.part(max(0, (low - 1) * _MARK - 1), high * _MARK + 1)

    def joined(self, times: np.ndarray, resets: Sequence[int]) -> np.ndarray:
        """Whether each of some samples has neither a gap nor a reset between it and the next."""
        return (np.diff(times) <= self.patience) & (np.diff(np.searchsorted(resets, times, side="right")) == 0)

    def spans(self, resets: Sequence[int] = ()) -> np.ndarray:
        """The first and last time of each run of samples that has no gap, and none of `resets`, in it."""
        edges = [np.array([self.first])]
        for start in range(0, len(self), BLOCK):
            times = self._spool.rows(start, start + BLOCK + 1)["time"]
            before = np.flatnonzero(~self.joined(times, resets))
            edges.append(np.column_stack([times[before], times[before + 1]]).ravel())
        return np.concatenate([*edges, [self.last]]).reshape(-1, 2)


def common(spans: list[np.ndarray]) -> np.ndarray:
    """The stretches of time that lie within a span of every list."""
    starts, ends = (np.sort(np.concatenate([each[:, side] for each in spans])) for side in (0, 1))
    starts, ends = starts[len(spans) - 1 :], ends[: len(ends) - len(spans) + 1]
    return np.column_stack([starts, ends])[starts <= ends]


def within(spans: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Which times lie in one of the spans."""
    return np.searchsorted(spans[:, 0], times, side="right") > np.searchsorted(spans[:, 1], times)
