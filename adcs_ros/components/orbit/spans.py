"""An orbit is worked out a fixed span at a time, so that a value does not depend on what else was asked for."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

SPAN = 10800.0  # s
_MOST_KEPT = 20_000  # times, in a call whose answer is kept

Table = Callable[[np.ndarray], np.ndarray]


def by_span(times: np.ndarray, table: Callable[[int], Table]) -> np.ndarray:
    """A row for each time, from the table of the span that it falls in. Times before zero go to the first."""
    first, last = (int(max(time // SPAN, 0)) for time in (times.min(), times.max()))
    if first == last:
        return table(first)(times)
    spans = np.maximum(times // SPAN, 0)
    edges = [0, *np.flatnonzero(np.diff(spans)) + 1, len(times)]
    return np.concatenate([table(int(spans[a]))(times[a:b]) for a, b in itertools.pairwise(edges)])


def shared(orbit: Any, name: str, times: np.ndarray) -> np.ndarray:
    """What a method of the orbit gives. The last few answers are kept, as each quantity asks for the same in turn."""
    if np.size(times) > _MOST_KEPT:
        return np.asarray(getattr(orbit, name)(times))
    return np.copy(_kept(orbit, name, np.asarray(times, float).tobytes()))


@functools.lru_cache(maxsize=64)
def _kept(orbit: Any, name: str, times: bytes) -> np.ndarray:
    return np.asarray(getattr(orbit, name)(np.frombuffer(times).copy()))
