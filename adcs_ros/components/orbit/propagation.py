"""Flight under two-body gravity and J2, by collocation at Gauss's points. Each step leaves its own polynomial."""

from __future__ import annotations

import functools
import math
from typing import Any

import casadi as ca
import numpy as np

from adcs_ros.components.orbit import earth
from adcs_ros.components.orbit.spans import Table

_POINTS = 8
_ROUNDS = 7  # each gains two digits or more, at this stride
_STRIDE = 0.4  # rad of a circular orbit


def gravity(x: Any, y: Any, z: Any, j2: Any) -> list[Any]:
    """The acceleration at a place, in numbers or symbols. `j2` is one, or zero for a round Earth."""
    inverse = 1 / (x * x + y * y + z * z)
    bulge = 1.5 * earth.J2 * earth.RADIUS**2 * j2 * inverse
    pull, shape = -earth.MU * inverse * inverse**0.5, 1 + bulge * (1 - 5 * z * z * inverse)
    return [pull * shape * x, pull * shape * y, pull * (shape + 2 * bulge) * z]


def fly(state: np.ndarray, begin: float, end: float, eccentricity: float, j2: bool) -> tuple[Table, np.ndarray]:
    """The states between two times, from that at the first; and the state at the second."""
    given, reached, factors = np.array([*state, 0.0, j2]), np.zeros(6), np.zeros((_POINTS + 2, 6))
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
    index = np.searchsorted(edges[1:-1], times, side="right")
    along = (times - edges[index]) * (2 / np.diff(edges))[index] - 1
    states = factors[-1].take(index, axis=1)
    for lower in factors[-2::-1]:
        states *= along
        states += lower.take(index, axis=1)
    return np.asarray(states.T)


@functools.cache
def _step() -> ca.Function:
    """From a state, half the step's length and `j2`: the state after it, and the factors of the state's polynomial.

    That is in a time which runs from -1 to 1 over the step. The places at the points are found by iteration.
    """
    given, one = ca.SX.sym("given", 8), np.eye(1, _POINTS + 2)
    position, velocity, half, j2 = ca.vertsplit(given, [0, 3, 6, 7, 8])
    points = np.polynomial.legendre.leggauss(_POINTS)[0]
    powers = np.vander(points, _POINTS + 2, increasing=True).T
    fit = np.linalg.inv(powers[:_POINTS])
    once, twice = (np.polynomial.polynomial.polyint(fit, count, lbnd=-1, axis=1) for count in (1, 2))
    coasting = position @ ca.DM(one) + half * velocity @ ca.DM(one + np.roll(one, 1))
    places = straight = coasting @ ca.DM(powers)
    for _ in range(_ROUNDS):
        pushes = half * ca.vertcat(*gravity(*ca.vertsplit(places), j2))
        places = straight + half * (pushes @ ca.DM(twice @ powers))
    gained = ca.horzcat(pushes @ ca.DM(once), ca.SX.zeros(3))
    factors = ca.vertcat(coasting + half * (pushes @ ca.DM(twice)), velocity @ ca.DM(one) + gained)
    return ca.Function("step", [given], [ca.sum2(factors), factors])
