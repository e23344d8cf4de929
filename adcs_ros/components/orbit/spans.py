"""An orbit is worked out a fixed span at a time, so that a value does not depend on what else was asked for."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

SPAN = 10800.0  # s
_MOST_KEPT = 20_000  # times, in a call whose answer is kept

Table = Callable[[np.ndarray], np.ndarray]


def by_span(times: np.ndarray, table: Callable[[int], Table]) -> np.ndarray:
    """A row for each time, from the table of its span, which is given them in order. The first span has no start."""
    if (times[1:] < times[:-1]).any():
        order = np.argsort(times)
        return by_span(times[order], table)[np.argsort(order)]
    parts = [table(span)(some) for span, some in split(times)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def split(times: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """The number of each span that some of these ascending times fall in, and those times."""
    while len(times):
        span = max(int(times[0] // SPAN), 0)
        count = max(times.searchsorted((span + 1) * SPAN), 1)
        yield span, times[:count]
        times = times[count:]


def shared(orbit: Any, name: str, times: np.ndarray) -> np.ndarray:
    """What a method of the orbit gives. The last few answers are kept, as each quantity asks for the same in turn."""
    if np.size(times) > _MOST_KEPT:
        return np.asarray(getattr(orbit, name)(times))
    return np.copy(_kept(orbit, name, np.asarray(times, float).tobytes()))


@functools.lru_cache(maxsize=64)
def _kept(orbit: Any, name: str, times: bytes) -> np.ndarray:
    return np.asarray(getattr(orbit, name)(np.frombuffer(times).copy()))
