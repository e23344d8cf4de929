"""Orbits given by their elements."""

from __future__ import annotations

import functools
import math
from typing import ClassVar

import numpy as np

from adcs_ros.components.orbit import earth, propagation
from adcs_ros.components.orbit.base import Orbit
from adcs_ros.components.orbit.spans import SPAN, Table, by_span
from adcs_ros.errors import InputError
from adcs_ros.schema import Number, scalar, setting

_LOWEST = 100e3  # m


class InPlane(Orbit):
    """An orbit whose plane is given."""

    inclination: Number = scalar("rad", "Inclination.", 0.0, at_least=0, at_most=math.pi)
    ascending_node: Number = scalar("rad", "Right ascension of the ascending node.", 0.0)

    def place(self, radius: float, latitude: np.ndarray, outward: float, forward: float) -> np.ndarray:
        """States at these arguments of latitude, with the given radial and transverse speeds."""
        node = np.array([math.cos(self.ascending_node), math.sin(self.ascending_node), 0.0])
        tilt = math.cos(self.inclination)
        ahead = np.array([-node[1] * tilt, node[0] * tilt, math.sin(self.inclination)])
        cos, sin = np.cos(latitude)[:, None], np.sin(latitude)[:, None]
        up, along = node * cos + ahead * sin, ahead * cos - node * sin
        return np.hstack([radius * up, outward * up + forward * along])


class Circular(InPlane):
    """A circular two-body orbit, in closed form."""

    type_name: ClassVar[str] = "circular"

    altitude: Number = scalar("m", "Height above the equatorial radius.", at_least=_LOWEST, at_most=1e9)
    argument_of_latitude: Number = scalar("rad", "Angle past the ascending node at t = 0.", 0.0)

    def state(self, times: np.ndarray) -> np.ndarray:
        radius = earth.RADIUS + self.altitude
        speed = math.sqrt(earth.MU / radius)
        return self.place(radius, self.argument_of_latitude + speed / radius * times, 0.0, speed)


class Elements(InPlane):
    """Osculating elements at the epoch, integrated under two-body gravity and J2."""

    type_name: ClassVar[str] = "elements"

    semi_major_axis: Number = scalar("m", "Semi-major axis, from the Earth's centre.", above=0, at_most=1e9)
    eccentricity: Number = scalar("", "Eccentricity.", 0.0, at_least=0, below=1)
    argument_of_perigee: Number = scalar("rad", "Argument of perigee.", 0.0)
    true_anomaly: Number = scalar("rad", "True anomaly at t = 0.", 0.0)
    mean_anomaly: Number | None = scalar("rad", "Mean anomaly at t = 0, in place of the true one.", None)
    j2: bool = setting("Include the Earth's oblateness.", True)

    def verify(self) -> None:
        super().verify()
        if self.mean_anomaly is not None:
            self.refuse(("true_anomaly",), "beside `mean_anomaly`")
        if self.semi_major_axis * (1 - self.eccentricity) < earth.RADIUS + _LOWEST:
            raise InputError(
                "the perigee is below 100 km; give the axis from the Earth's centre, as in '6878 km'",
                "semi_major_axis",
            )

    def state(self, times: np.ndarray) -> np.ndarray:
        return by_span(np.array(times, float, ndmin=1), functools.partial(_arc, self))

    def anomaly(self) -> float:
        """The true anomaly at t = 0."""
        if self.mean_anomaly is None:
            return float(self.true_anomaly)
        mean, e = self.mean_anomaly % math.tau, self.eccentricity
        eccentric = math.pi  # from here Newton's method on Kepler's equation always converges
        for _ in range(60):
            eccentric -= (eccentric - e * math.sin(eccentric) - mean) / (1 - e * math.cos(eccentric))
        return 2 * math.atan2(math.sqrt(1 + e) * math.sin(eccentric / 2), math.sqrt(1 - e) * math.cos(eccentric / 2))

    def initial_state(self) -> np.ndarray:
        anomaly = self.anomaly()
        latus = self.semi_major_axis * (1 - self.eccentricity**2)
        speed, closeness = math.sqrt(earth.MU / latus), 1 + self.eccentricity * math.cos(anomaly)
        latitude = np.array([self.argument_of_perigee + anomaly])
        outward = speed * self.eccentricity * math.sin(anomaly)
        return self.place(latus / closeness, latitude, outward, speed * closeness).ravel()

    def rate(self, _time: float, state: np.ndarray) -> np.ndarray:
        numbers = state.tolist()  # plain numbers are several times as fast as arrays of three
        return np.array([*numbers[3:], *propagation.gravity(numbers[:3], self.j2)])


@functools.lru_cache(maxsize=16)
def _span_starts(orbit: Elements) -> list[np.ndarray]:
    """The state at the start of each span reached so far. `_arc` extends it."""
    return [orbit.initial_state()]


@functools.lru_cache(maxsize=16)
def _arc(orbit: Elements, index: int) -> Table:
    starts = _span_starts(orbit)
    for k in range(min(index, len(starts) - 1), index + 1):
        arc, reached = _fly(orbit, starts[k], k * SPAN, (k + 1) * SPAN)
        if len(starts) == k + 1:
            starts.append(reached)
    return arc


def _fly(orbit: Elements, state: np.ndarray, begin: float, end: float) -> tuple[Table, np.ndarray]:
    """A subclass may have forces of its own, or a start that its elements do not give. That takes SciPy."""
    if type(orbit).rate is Elements.rate and type(orbit).initial_state is Elements.initial_state:
        return propagation.fly(state, begin, end, orbit.eccentricity, orbit.j2)
    from scipy.integrate import solve_ivp

    arc = solve_ivp(orbit.rate, (begin, end), state, "DOP853", rtol=1e-12, atol=1e-6, dense_output=True)
    return lambda times: arc.sol(times).T, arc.y[:, -1]
