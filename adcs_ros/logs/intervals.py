"""Short stretches of a log, over which an angle's change and its measured rate can be compared."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from adcs_ros.logs.tracks import Series, Track
from adcs_ros.ros.topics.messages import SECOND

_WINDOWS, _WINDOW = 8, 4096  # a long log is checked in so many places, over so many samples
_INTERVAL = 0.25  # s: over less, noise hides the motion


@dataclass(frozen=True)
class Intervals:
    """Short stretches of a log: an angle or attitude at both ends, and the mean of its measured rate between."""

    start: np.ndarray
    end: np.ndarray
    seconds: np.ndarray
    mean: np.ndarray


def is_smooth(rates: np.ndarray) -> bool:
    """Whether each is much like the next, as motion is and noise is not."""
    return bool(np.sum(rates[1:] * rates[:-1]) > 0.7 * np.sum(rates**2))


def sampled(track: Track, seconds: float = _INTERVAL) -> Iterator[tuple[Series, int]]:
    """Some windows of a track, thinned to about one sample in so many seconds, and to one in how many samples."""
    stride = min(max(1, round(seconds * SECOND / max(track.spacing, 1))), max(1, min(len(track), _WINDOW) // 16))
    for first in range(0, len(track), max(_WINDOW, len(track) // _WINDOWS)):
        window = track.part(first, first + _WINDOW + 1)
        yield Series(window.stamps[::stride], window.values[::stride]), stride


def clear_of_noise(
    angle: Track, rate: Track, change: Callable[[np.ndarray, np.ndarray], np.ndarray], most: float
) -> Intervals:
    """The shortest over which the change in the angle is more than its noise, so long as it is under `most`."""
    seen = None
    for seconds in (_INTERVAL, 8 * _INTERVAL, 64 * _INTERVAL):
        longer = _intervals(angle, rate, seconds)
        changes = change(longer.start, longer.end)
        if len(changes) < 3 or np.percentile(np.linalg.norm(changes, axis=1), 90) > most:
            break
        seen = longer
        if is_smooth(changes):
            break
    return seen or _intervals(angle, rate, 0)


def _intervals(angle: Track, rate: Track, seconds: float) -> Intervals:
    found: list[tuple[np.ndarray, ...]] = []
    for ends, stride in sampled(angle, seconds):
        times, values = ends.stamps, ends.values
        measured = rate.between(int(times[0]), int(times[-1]))
        steps = np.diff(times)
        sound = (steps <= 2 * stride * angle.spacing) & (times[:-1] >= rate.first) & (times[1:] <= rate.last)
        sound &= np.diff(np.interp(times, measured.stamps, _lost(measured, rate.patience))) == 0
        durations = steps[:, None] / SECOND
        mean = np.diff(_integral(measured, times), axis=0) / durations
        found.append((values[:-1][sound], values[1:][sound], durations[sound], mean[sound]))
    return Intervals(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _lost(series: Series, patience: int) -> np.ndarray:
    """How many gaps come before each sample."""
    return np.concatenate([[0], np.cumsum(np.diff(series.stamps) > patience)])


def _integral(series: Series, times: np.ndarray) -> np.ndarray:
    """From the first sample to each time, by trapezoids."""
    areas = np.diff(series.t)[:, None] * (series.values[:-1] + series.values[1:]) / 2
    areas = np.vstack([np.zeros_like(series.values[:1]), np.cumsum(areas, axis=0)])
    low = series.before(times).clip(min=0)
    rest = (times - series.stamps[low])[:, None] / SECOND
    return areas[low] + rest * (series.values[low] + series.interpolated(times)) / 2
