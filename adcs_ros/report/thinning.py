"""Fewer points for a plot, with every peak kept."""

from __future__ import annotations

import numpy as np


class Extremes:
    """The least and the greatest value of each column in each stretch of rows, gathered block by block.

    A column keeps at most `points` values, and its first and last besides. `time` is the index of the time column.
    """

    def __init__(self, rows: int, columns: int, points: int, time: int = 0) -> None:
        self._time = time
        self._stride = 1 if rows <= points else -(-rows // max(1, points // 2))
        shape = (2, -(-rows // self._stride), columns)  # least, then greatest
        self._keys, self._times = np.full(shape, np.inf), np.zeros(shape)
        self._ends = np.full((2, columns), np.nan)
        self._seen = 0

    def add(self, block: np.ndarray) -> None:
        """Take the next rows."""
        if not len(block):
            return
        if not self._seen:
            self._ends[0] = block[0]
        self._ends[1] = block[-1]
        head = min(len(block), -self._seen % self._stride)
        tail = head + (len(block) - head) // self._stride * self._stride
        for part in (block[:head], block[head:tail], block[tail:]):
            if len(part):
                self._merge(part.reshape(-1, min(self._stride, len(part)), part.shape[1]))
                self._seen += len(part)

    def column(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """Times and values in order of time. A stretch with no finite value is NaN, which draws as a gap."""
        if not self._seen:
            return np.zeros(0), np.zeros(0)
        times = np.concatenate([self._ends[:, self._time], *self._times[:, :, index]])
        values = np.concatenate([self._ends[:, index], self._keys[0, :, index], -self._keys[1, :, index]])
        order = np.argsort(times, kind="stable")
        times, values = times[order], np.where(np.isfinite(values), values, np.nan)[order]
        same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
        keep = np.concatenate([[True], ~same | (times[1:] != times[:-1])])
        return times[keep], values[keep]

    def _merge(self, stretches: np.ndarray) -> None:
        first, finite = self._seen // self._stride, np.isfinite(stretches)
        place, sound = slice(first, first + len(stretches)), finite.all()
        for side, sign in enumerate((1, -1)):
            values = stretches if sound else np.where(finite, stretches, sign * np.inf)
            rows = values.argmin(axis=1) if sign > 0 else values.argmax(axis=1)
            keys = sign * np.take_along_axis(values, rows[:, None], axis=1)[:, 0]
            better = keys <= self._keys[side, place]
            np.copyto(self._keys[side, place], keys, where=better)
            times = np.take_along_axis(stretches[:, :, self._time], rows, axis=1)
            np.copyto(self._times[side, place], times, where=better)


def thin(t: np.ndarray, values: np.ndarray, points: int) -> tuple[np.ndarray, np.ndarray]:
    """One series in memory, cut to about `points` values."""
    if len(t) <= points + 2:
        return t, np.where(np.isfinite(values), values, np.nan)
    extremes = Extremes(len(t), 2, points)
    extremes.add(np.column_stack([t, values]))
    return extremes.column(1)
