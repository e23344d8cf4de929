"""Where the Sun is, and how much of it the Earth hides."""

from __future__ import annotations

import numpy as np

from adcs_ros.components.orbit import earth

AU = 1.495978707e11  # m
RADIUS = 6.957e8  # m
PRESSURE = 1361.0 / 299792458.0  # N/m^2 at 1 AU


def position(days: np.ndarray) -> np.ndarray:
    """From the Earth's centre, by the Astronomical Almanac's short series: 0.01 deg from 1950 to 2050."""
    anomaly = np.radians(357.528 + 0.9856003 * days)
    cos, sin = np.cos(anomaly), np.sin(anomaly)
    longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * sin + 0.020 * 2 * sin * cos)
    obliquity = np.radians(23.439 - 4e-7 * days)
    distance = AU * (1.00014 - 0.01671 * cos - 0.00014 * (2 * cos**2 - 1))
    across = distance * np.sin(longitude)
    return np.array([distance * np.cos(longitude), across * np.cos(obliquity), across * np.sin(obliquity)]).T


def visible(spacecraft: np.ndarray, to_sun: np.ndarray) -> np.ndarray:
    """The share of the Sun's disc above the limb of a round Earth, taking the limb as straight across the disc."""
    height, distance = np.linalg.norm(spacecraft, axis=1), np.linalg.norm(to_sun, axis=1)
    apart = np.arccos(np.clip(-(spacecraft * to_sun).sum(axis=1) / (height * distance), -1, 1))
    limb = np.arcsin(np.minimum(earth.RADIUS / height, 1))
    above = np.clip((apart - limb) / (RADIUS / distance), -1, 1)
    return 0.5 + (above * np.sqrt(1 - above**2) + np.arcsin(above)) / np.pi
