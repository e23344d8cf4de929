"""What every kind of orbit supplies."""

from __future__ import annotations

import contextlib
import functools
import math
import re
from abc import abstractmethod
from datetime import datetime, timedelta, timezone
from typing import Any, ClassVar

import casadi as ca
import numpy as np

from adcs_ros.components.orbit import earth, igrf, sun
from adcs_ros.components.orbit.spans import SPAN, by_span, shared
from adcs_ros.errors import InputError
from adcs_ros.maths.rotation import from_axes, normalised
from adcs_ros.schema import Plugin, setting

J2000 = datetime(2000, 1, 1, 12, tzinfo=timezone.utc)
FIELD_SPACING = 10.0  # s between the points of the spline that gives the field's rates


class Orbit(Plugin):
    """The path of the centre of mass. It does not depend on the attitude.

    Components (`eq.shared`) and laws (`tick.world`) ask for a quantity by the name of one of `QUANTITIES`. Each is a
    method from seconds since the epoch to one row per time, in the inertial frame, and its value at a time does not
    depend on which other times are asked for.
    """

    package: ClassVar[str] = "adcs_ros.components.orbit"
    default_type: ClassVar[str] = "elements"
    QUANTITIES: ClassVar[tuple[str, ...]] = (
        "position",
        "velocity",
        "earth_angle",
        "sun",
        "sunlight",
        "solar_pressure",
        "density",
        "field",
        "sun_rate",
        "field_rate",
        "field_acceleration",
    )

    epoch: str | None = setting("UTC at t = 0, as 2025-03-20T12:00:00; default: that date, or a TLE's own.", None)

    @abstractmethod
    def state(self, times: np.ndarray) -> np.ndarray:
        """Position and velocity, six to a row."""

    def __hash__(self) -> int:
        """Its tables are kept by its values, among which an orbit of the user's may have a list."""
        try:
            return hash(tuple(vars(self).values()))
        except TypeError:
            return hash(repr(self))

    def verify(self) -> None:
        self.start()

    def start(self) -> datetime:
        moment = _read_date(self.epoch or "2025-03-20T12:00:00")
        return moment.astimezone(timezone.utc) if moment.tzinfo else moment.replace(tzinfo=timezone.utc)

    def period(self) -> float:
        """Seconds for one turn of the two-body orbit that touches this one at t = 0."""
        position, velocity = np.split(self.state(np.zeros(1))[0], 2)
        axis = 1 / (2 / np.linalg.norm(position) - velocity @ velocity / earth.MU)
        return float(math.tau * math.sqrt(axis**3 / earth.MU))

    def days(self, times: Any) -> Any:
        return (self.start() - J2000) / timedelta(days=1) + times / 86400

    def position(self, times: np.ndarray) -> np.ndarray:
        return shared(self, "state", times)[:, :3]

    def velocity(self, times: np.ndarray) -> np.ndarray:
        return shared(self, "state", times)[:, 3:]

    def earth_angle(self, times: np.ndarray) -> np.ndarray:
        """How far the Earth has turned from the equinox, never wrapped."""
        return earth.sidereal_angle(self.days(0.0)) + earth.ROTATION * times

    def sun(self, times: np.ndarray) -> np.ndarray:
        """The unit vector from the spacecraft to the Sun."""
        offset = shared(self, "_sun_position", times) - self.position(times)
        return offset / np.linalg.norm(offset, axis=1, keepdims=True)

    def sunlight(self, times: np.ndarray) -> np.ndarray:
        """One in full sunlight, zero in the umbra."""
        position = self.position(times)
        return sun.visible(position, shared(self, "_sun_position", times) - position)

    def solar_pressure(self, times: np.ndarray) -> np.ndarray:
        squared = (shared(self, "_sun_position", times) ** 2).sum(axis=1)
        return sun.PRESSURE * sun.AU**2 / squared * shared(self, "sunlight", times)

    def density(self, times: np.ndarray) -> np.ndarray:
        return earth.density(self.position(times))

    def field(self, times: np.ndarray) -> np.ndarray:
        """The IGRF magnetic field in tesla."""
        return by_span(times, lambda index: functools.partial(_field, self, index))

    def sun_rate(self, times: np.ndarray) -> np.ndarray:
        """The rate of change of `sun`, in 1/s."""
        position, velocity = np.hsplit(self.state(times), 2)
        offset = shared(self, "_sun_position", times) - position
        moving = (sun.position(self.days(times + 60)) - sun.position(self.days(times - 60))) / 120 - velocity
        distance = np.linalg.norm(offset, axis=1, keepdims=True)
        rate: np.ndarray = (moving - offset * (offset * moving).sum(axis=1, keepdims=True) / distance**2) / distance
        return rate

    def field_rate(self, times: np.ndarray) -> np.ndarray:
        """The rate of change of `field` along the orbit, in T/s."""
        return by_span(times, lambda index: _field_table(self, index).derivative())

    def field_acceleration(self, times: np.ndarray) -> np.ndarray:
        """The rate of change of that, in T/s^2."""
        return by_span(times, lambda index: _field_table(self, index).derivative(2))

    def _sun_position(self, times: np.ndarray) -> np.ndarray:
        return sun.position(self.days(times))


@functools.lru_cache(maxsize=64)
def _read_date(typed: str) -> datetime:
    """Only forms that leave no doubt which is the month."""
    text = re.sub(r"(?i)\s*(Z|UTCG?|GMT)$", "+00:00", typed.strip())
    text = re.sub(r"^(\d{4})/(\d\d)/(\d\d)", r"\1-\2-\3", text)
    text = re.sub(r"(?<=:\d\d\.)\d+", lambda match: f"{match[0]:0<6.6}", text)  # as Python 3.10 needs it
    text = re.sub(r"^(\d{4}-\d\d-\d\d)(?=\+00:00$)", r"\1T00:00", text)
    with contextlib.suppress(ValueError):
        return datetime.fromisoformat(text)
    for form in ("%d %b %Y %H:%M:%S", "%d %b %Y %H:%M:%S.%f"):
        with contextlib.suppress(ValueError):
            return datetime.strptime(text.removesuffix("+00:00"), form)
    raise InputError(f"{typed!r:.60} is no date; write it as 2025-03-20T12:00:00", "epoch")


def _field(orbit: Orbit, index: int, times: np.ndarray) -> np.ndarray:
    """With the coefficients of the middle of a span."""
    begin, date = (orbit.start().replace(tzinfo=None) + timedelta(seconds=k * SPAN) for k in (index, index + 0.5))
    if not 1900 <= begin.year < 2030:
        raise InputError(f"IGRF covers 1900 to 2029, not {begin.year}; keep the run within it", "orbit.epoch")
    return igrf.field(orbit.position(times), orbit.earth_angle(times), date)


@functools.lru_cache(maxsize=16)
def _field_table(orbit: Orbit, index: int) -> Any:
    from scipy.interpolate import CubicSpline

    times = index * SPAN + np.arange(0, SPAN + FIELD_SPACING, FIELD_SPACING)
    return CubicSpline(times, _field(orbit, index, times))


def orbit_frame(position: ca.SX, velocity: ca.SX) -> ca.SX:
    """The attitude of the orbit frame: z to nadir, y against the orbit normal, x near the flight direction."""
    z, y = -normalised(position), normalised(ca.cross(velocity, position))
    return from_axes(ca.cross(y, z), y, z)
