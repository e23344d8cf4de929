"""The slow inputs along an orbit, as polynomials in the time. Cases that share an orbit share them.

Each interval has a quintic through six of its instants, which is checked half-way between them. Where it misses, as at
the edge of a shadow, the quantity itself is worked out for each time that is asked for. Either way a value depends on
its own time alone, and the compiled loop takes it from the same pieces by the same operations as `values` does.
"""

from __future__ import annotations

import functools

import numpy as np

from adcs_ros.components.orbit.base import FIELD_SPACING, Orbit
from adcs_ros.components.orbit.spans import SPAN, shared

DEGREE = 5
ERROR = 1e-9  # the most that a quantity is off, as a share of its size
FIELD_ERROR = 2e-8  # the same for the magnetic field, whose short waves pass in minutes
_MARGIN = 10  # by which a fit must better that where it is checked
_INTERVAL = 60.0  # s; but the field's rates have the intervals of their own spline
_POWERS = np.arange(1, DEGREE + 1)
_FROM_RISES = np.linalg.inv((_POWERS[:, None] / DEGREE) ** _POWERS)


def pieces(orbit: Orbit, name: str, times: np.ndarray) -> np.ndarray:
    """Those that cover these ascending times, and a last that begins at infinity.

    A row has the time at which the piece begins, and then the factors of each power of the time since, lowest first.
    """
    found, rough = [], times < 0
    begin = int(np.searchsorted(times, 0))
    while begin < len(times):
        span = times[begin] // SPAN
        end = int(np.searchsorted(times, (span + 1) * SPAN))
        if (fit := _fit(orbit, name, span)) is None:
            rough[begin:end] = True
        else:
            table, smooth = fit
            edges = np.append(np.searchsorted(times, table[:, 0]), end)
            counts = edges[1:] - edges[:-1]
            rough[begin:end] = np.repeat(~smooth, counts)
            found.append(table[smooth & (counts > 0)])
        begin = end
    if rough.any():
        exact = _exact(orbit, name, times[rough])
        found.append(np.column_stack([times[rough], exact, np.zeros((len(exact), DEGREE * exact.shape[1]))]))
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
def _fit(orbit: Orbit, name: str, span: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The pieces of a span, and which of them pass the check. None if the orbit does not last through it."""
    interval, points = FIELD_SPACING if name.startswith("field_") else _INTERVAL, 2 * DEGREE
    count = round(SPAN / interval)
    times = span * SPAN + np.arange(count * points + 1) * (interval / points)
    times[-1] = np.nextafter(times[-1], 0)  # the orbit's own tables end with a span too
    try:
        exact = _exact(orbit, name, times).T
    except Exception:  # a user's own orbit may raise anything, and does so again if the run gets that far
        return None
    grid = np.array([exact[:, k::points][:, :count] for k in range(points + 1)])  # by point, part and interval
    first, checks = grid[0], grid[1::2]
    rises = grid[2::2] - first  # so that a constant stays exact
    factors = np.einsum("pn,nci->pci", _FROM_RISES / interval ** _POWERS[:, None], rises)
    between = (np.arange(1, points, 2)[:, None] * (interval / points)) ** _POWERS
    misses = np.abs(first + np.einsum("np,pci->nci", between, factors) - checks)
    table = np.vstack([times[:-1:points], first, factors.reshape(-1, count)]).T.copy()
    allowed = (FIELD_ERROR if name == "field" else ERROR) / _MARGIN
    return table, misses.max(axis=(0, 1)) <= allowed * np.abs(checks).max(axis=(0, 1))
