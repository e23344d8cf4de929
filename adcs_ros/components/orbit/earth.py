"""The Earth: constants (WGS 84, EGM 96), rotation, shape and air.

The inertial frame is the true equator and mean equinox of the date (TEME), as for a TLE. UT1 is taken as UTC.
"""

from __future__ import annotations

import math

import casadi as ca
import numpy as np

from adcs_ros.maths.symbolic import Expression

MU = 3.986004418e14  # m^3/s^2
RADIUS = 6378137.0  # m, equatorial
FLATTENING = 1 / 298.257223563
J2 = 1.08262668e-3
ROTATION = 7.292115855e-5  # rad/s, against the equinox

# The exponential atmosphere tabulated by Wertz and by Vallado: altitude in km, and density in kg/m^3.
_AIR = {
    100: 5.297e-7, 110: 9.661e-8, 120: 2.438e-8, 130: 8.484e-9, 140: 3.845e-9, 150: 2.070e-9,
    180: 5.464e-10, 200: 2.789e-10, 250: 7.248e-11, 300: 2.418e-11, 350: 9.518e-12, 400: 3.725e-12,
    450: 1.585e-12, 500: 6.967e-13, 600: 1.454e-13, 700: 3.614e-14, 800: 1.170e-14, 900: 5.245e-15,
    1000: 3.019e-15,
}  # fmt: skip
_ALTITUDES, _LOGARITHMS = np.array(list(_AIR), float), np.log(list(_AIR.values()))
_TOP_SCALE_HEIGHT = 268.0  # km


def sidereal_angle(days: float) -> float:
    """Greenwich mean sidereal angle, from the days since 2000-01-01 12:00."""
    return math.radians((280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2) % 360)


def height(position: np.ndarray) -> np.ndarray:
    """Geodetic height of each row's position, by one step of Bowring's formula: good to well under a millimetre."""
    out, up = np.sqrt(position[:, 0] ** 2 + position[:, 1] ** 2), position[:, 2]
    polar, squared = RADIUS * (1 - FLATTENING), FLATTENING * (2 - FLATTENING)
    reduced = np.sqrt((up * RADIUS) ** 2 + (out * polar) ** 2)
    sin, cos = up * RADIUS / reduced, out * polar / reduced
    north = up + squared * RADIUS**2 / polar * sin * sin**2
    east = out - squared * RADIUS * cos * cos**2
    length = np.sqrt(north**2 + east**2)
    sin, cos = north / length, east / length
    return np.asarray(out * cos + up * sin - RADIUS * np.sqrt(1 - squared * sin**2))


def density(position: np.ndarray) -> np.ndarray:
    """Mean density of the air at each row's position."""
    altitude = height(position) / 1e3
    logarithm = np.interp(altitude, _ALTITUDES, _LOGARITHMS)
    return np.exp(logarithm - np.maximum(altitude - max(_AIR), 0) / _TOP_SCALE_HEIGHT)


def site(latitude: Expression, longitude: Expression, altitude: Expression, angle: Expression) -> ca.SX:
    """The inertial position of a geodetic place, when the Earth has turned by `angle`."""
    squeeze = (1 - FLATTENING) ** 2
    normal = RADIUS / ca.sqrt(1 - (1 - squeeze) * ca.sin(latitude) ** 2)
    out, turn = (normal + altitude) * ca.cos(latitude), longitude + angle
    return ca.vertcat(out * ca.cos(turn), out * ca.sin(turn), (squeeze * normal + altitude) * ca.sin(latitude))
