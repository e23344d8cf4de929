"""The slow inputs along an orbit, as polynomials in the time. Cases that share an orbit share them.

Each interval has a quintic through six of its instants, which is checked half-way between them. Where it misses, as at
the edge of a shadow, the quantity itself is worked out for each time that is asked for. Either way a value depends on
its own time alone, and the compiled loop takes it from the same pieces by the same operations as `values` does.
"""

from __future__ import annotations

import functools

import numpy as np

from adcs_ros.components.orbit.base import FIELD_SPACING, Orbit
from adcs_ros.components.orbit.spans import SPAN, shared, split

DEGREE = 5
ERROR = 1e-9  # the most that a quantity is off, as a share of its size
FIELD_ERROR = 2e-8  # the same for the magnetic field, whose short waves pass in minutes
_MARGIN = 10  # by which a fit must better that where it is checked
_INTERVAL = 60.0  # s; but the field's rates have the intervals of their own spline
_POWERS = np.arange(1, DEGREE + 1)
_PARTS = 2 * DEGREE  # of an interval, which end in turn at a check and at a point of the fit
_RISES = (np.arange(1, _PARTS + 1)[:, None] / _PARTS) ** _POWERS  # of each power, from its start to those ends
_FROM_RISES = np.linalg.inv(_RISES[1::2])


def pieces(orbit: Orbit, name: str, times: np.ndarray) -> np.ndarray:
    """Those that cover these ascending times, and a last that begins at infinity.

    A row has the time at which the piece begins, and then the factors of each power of the time since, lowest first.
    """
    found, rough = [], [times[: times.searchsorted(0)]]
    for span, some in split(times[len(rough[0]) :]):
        if (fit := _fit(orbit, name, span)) is None:
            rough.append(some)
            continue
        table, gaps = fit
        found.append(table)
        rough += [some[begin:end] for begin, end in some.searchsorted(gaps).tolist()]
    if len(instants := np.concatenate(rough)):
        exact = _exact(orbit, name, instants)
        found.append(np.column_stack([instants, exact, np.zeros((len(exact), DEGREE * exact.shape[1]))]))
    table = np.concatenate([*found, np.full((1, found[0].shape[1]), np.inf)])
    return table.take(np.argsort(table[:, 0], kind="stable"), axis=0)


def values(table: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A row for each time, from pieces that cover it."""
    rows = table[np.searchsorted(table[:, 0], times, side="right") - 1]
    since, factors = times[:, None] - rows[:, :1], rows[:, 1:].reshape(len(rows), DEGREE + 1, -1)
    result = factors[:, DEGREE]
    for power in reversed(range(DEGREE)):
        result = result * since + factors[:, power]
    return result


def _exact(orbit: Orbit, name: str, times: np.ndarray) -> np.ndarray:
    return shared(orbit, name, times).reshape(len(times), -1)


@functools.lru_cache(maxsize=512)
def _fit(orbit: Orbit, name: str, span: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The pieces of a span that pass the check, and when each other begins and ends. None if the orbit ends in it."""
    interval = FIELD_SPACING if name.startswith("field_") else _INTERVAL
    count = round(SPAN / interval)
    times = span * SPAN + np.arange(count * _PARTS + 1.0) * (interval / _PARTS)
    times[-1] = np.nextafter(times[-1], 0)  # the orbit's own tables end with a span too
    try:
        exact = _exact(orbit, name, times).T
    except Exception:  # a user's own orbit may raise anything, and does so again if the run gets that far
        return None
    first = exact[:, :-1:_PARTS]
    later = exact[:, 1:].reshape(-1, count, _PARTS).swapaxes(1, 2).copy()  # by component, part and interval
    rises = later - first[:, None]  # so that a constant stays exact
    factors = _FROM_RISES @ rises[:, 1::2]
    misses = np.abs(_RISES[::2] @ factors - rises[:, ::2]).max(axis=(0, 1))
    allowed = (FIELD_ERROR if name == "field" else ERROR) / _MARGIN
    smooth = misses <= allowed * np.abs(later[:, ::2]).max(axis=(0, 1))
    starts = times[:-1:_PARTS]
    table = np.concatenate([starts[None], first, *(factors / interval ** _POWERS[:, None]).swapaxes(0, 1)]).T
    return table[smooth], starts[~smooth, None] + [0, interval]
