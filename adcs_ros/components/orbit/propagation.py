"""Flight under two-body gravity and J2, by collocation at Gauss's points. Each step leaves its own polynomial."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np

from adcs_ros.components.orbit import earth
from adcs_ros.components.orbit.spans import Table

_POINTS = (1, 3, 4, 5, 6, 7, 8, 8)  # in each round of a step. A round gains two digits, so the first need few.
_POWERS = _POINTS[-1] + 2
_STRIDE = 0.6  # rad of a circular orbit


def gravity(place: Sequence[Any], j2: Any) -> list[Any]:
    """The acceleration at a place, in numbers or symbols. `j2` is one, or zero for a round Earth."""
    x, y, z = place
    inverse = 1 / (x * x + y * y + z * z)
    bulge = 1.5 * earth.J2 * earth.RADIUS**2 * j2 * inverse
    pull, shape = -earth.MU * inverse * inverse**0.5, 1 + bulge * (1 - 5 * z * z * inverse)
    return [pull * shape * x, pull * shape * y, pull * (shape + 2 * bulge) * z]


def fly(state: np.ndarray, begin: float, end: float, eccentricity: float, j2: bool) -> tuple[Table, np.ndarray]:
    """The states between two times, from that at the first; and the state at the second."""
    given, reached, factors = np.array([*state, 0.0, j2]), np.zeros(6), np.zeros((_POWERS, 6))
    buffer, step = _step().buffer()
    buffer.set_arg(0, given.data)
    buffer.set_res(0, reached.data)
    buffer.set_res(1, factors.data)
    edges, steps = [begin], []
    while edges[-1] < end:
        # The more eccentric the orbit, the sooner it bends, for its distance.
        length = _STRIDE / (1 + 4 * eccentricity) * math.sqrt(math.hypot(*given[:3]) ** 3 / earth.MU)
        edges.append(min(edges[-1] + length, end))
        given[6] = (edges[-1] - edges[-2]) / 2
        step()
        steps.append(factors.copy())
        given[:6] = reached
    return functools.partial(_states, np.array(edges), np.stack(steps, axis=-1)), reached


def _states(edges: np.ndarray, factors: np.ndarray, times: np.ndarray) -> np.ndarray:
    """At ascending times."""
    counts = np.diff([0, *times.searchsorted(edges[1:-1]).tolist(), len(times)])
    along = (times - edges[:-1].repeat(counts)) * (2 / np.diff(edges)).repeat(counts) - 1
    states = factors[-1].repeat(counts, axis=1)
    for lower in factors[-2::-1]:
        states *= along
        states += lower.repeat(counts, axis=1)
    return np.asarray(states.T)


@functools.cache
def _step() -> ca.Function:
    """From a state, half the step's length and `j2`: the state after it, and the factors of the state's polynomial.

    That is in a time which runs from -1 to 1 over the step. Each round fits the pull of gravity at some points of the
    path that the round before found, and integrates it twice.
    """
    given = ca.SX.sym("given", 8)
    position, velocity, half, j2 = ca.vertsplit(given, [0, 3, 6, 7, 8])
    causes = coasting = ca.horzcat(position + half * velocity, half * velocity)
    path = straight = np.eye(2, _POWERS)  # the polynomial that each cause adds
    for count in _POINTS:
        powers = np.vander(np.polynomial.legendre.leggauss(count)[0], _POWERS, increasing=True).T
        pulls = half * ca.vertcat(*gravity(ca.vertsplit(causes @ ca.DM(path @ powers)), j2))
        once = _integral(np.linalg.inv(powers[:count]) @ np.eye(count, _POWERS))
        causes, path = ca.horzcat(coasting, half * pulls), np.vstack([straight, _integral(once)])
    speeds = ca.horzcat(velocity, pulls) @ ca.DM(np.vstack([straight[0], once]))
    factors = ca.vertcat(causes @ ca.DM(path), speeds)
    return ca.Function("step", [given], [ca.sum2(factors), factors])


def _integral(polynomials: np.ndarray) -> np.ndarray:
    """Of each row, from -1. Its last factor must be zero."""
    return np.polynomial.polynomial.polyint(polynomials[:, :-1], lbnd=-1, axis=1)
