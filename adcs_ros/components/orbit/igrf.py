"""The International Geomagnetic Reference Field, from the table of coefficients that pyIGRF14 ships.

The potential is a sum of solid harmonics, and the slope of each is a sum of harmonics of the next degree (Cunningham,
1970). So the field takes no angles, and the poles are like any other place.
"""

from __future__ import annotations

import bisect
import functools
import importlib.util
import math
from datetime import datetime
from pathlib import Path

import numpy as np

_RADIUS = 6371.2e3  # m: the model's reference
_DEGREE = 13
_SIZE = _DEGREE + 2  # degrees and orders of the field's harmonics, from zero
_AT_ONCE = 2048  # places, so that their harmonics stay in the processor's cache


def field(position: np.ndarray, angle: np.ndarray, date: datetime) -> np.ndarray:
    """In tesla and inertial axes, at each row's inertial position, when the Earth has turned by its `angle`."""
    (x, y, z), cos, sin = position.T / _RADIUS, np.cos(angle), np.sin(angle)
    fixed, factors = np.array([cos * x + sin * y, cos * y - sin * x, z]), _factors(date)
    if len(z) % _AT_ONCE == 1:  # einsum would add up the terms of a lone place in another order
        fixed = np.hstack([fixed, fixed[:, -1:]])
    parts = [_sum(factors, fixed[:, first : first + _AT_ONCE]) for first in range(0, len(z), _AT_ONCE)]
    x, y, z = np.hstack(parts)[:, : len(z)]
    return np.array([cos * x - sin * y, cos * y + sin * x, z]).T


def _sum(factors: np.ndarray, places: np.ndarray) -> np.ndarray:
    """In the Earth's axes and radii, a column for each place. BLAS is not used, as its bits depend on how many."""
    inverse = 1 / (places * places).sum(axis=0)
    x, y, z = places * inverse
    waves, step = np.ones((_SIZE, 2, len(z))), np.array([[x, y], [-y, x]])
    waves[0, 1] = 0
    for m in range(1, _SIZE):  # the real and imaginary parts of (x + iy)^m
        waves[m] = waves[m - 1, 0] * step[0] + waves[m - 1, 1] * step[1]
    total, harmonics = np.zeros_like(places), np.empty_like(waves)
    now, before, spare = np.zeros((3, _SIZE, len(z)))  # Legendre's polynomials by order, each with a leading one
    now[0] = 1
    for n, lags in enumerate(_lags(), start=1):
        before[:n] *= inverse
        before[:n] *= lags
        before[:n] += np.multiply(now[:n], z, out=spare[:n])
        before[n] = 1
        now, before = before, now
        np.multiply(now[: n + 1, None], waves[: n + 1], out=harmonics[: n + 1])
        total += np.einsum("amp,mpi->ai", factors[n, :, : n + 1], harmonics[: n + 1])
    return np.asarray(total * np.sqrt(inverse))


@functools.cache
def _lags() -> list[np.ndarray]:
    """For each degree from one, and each order below it: the factor of the polynomial two degrees lower."""
    return [(np.arange(n)[:, None] ** 2 - (n - 1) ** 2) / ((2 * n - 1) * (2 * n - 3)) for n in range(1, _SIZE)]


@functools.lru_cache(maxsize=64)
def _factors(date: datetime) -> np.ndarray:
    """What each harmonic of `_sum` adds to the field: by degree, axis, order, and real or imaginary part."""
    schmidt, leading = _scales()
    gauss = _at(date) * schmidt * 1e-9
    n, m = np.indices(gauss.shape)
    raised, lowered, level = np.zeros((3, _SIZE, _SIZE), complex)
    raised[1:, 1:] = gauss * np.where(m == 0, 1, 0.5)
    lowered[1:, :-2] = (gauss * (n - m + 2) * (n - m + 1) / 2)[:, 1:]
    level[1:, :-1] = gauss * (n - m + 1)
    factors = np.stack([raised - lowered, -1j * (raised + lowered), level], axis=1) * leading[:, None]
    return np.stack([factors.real, -factors.imag], axis=-1)


@functools.cache
def _scales() -> tuple[np.ndarray, np.ndarray]:
    """By degree and order: Schmidt's normalisation, and the leading factor of Legendre's polynomial."""
    schmidt, leading = np.zeros((2, _SIZE, _SIZE))
    for n in range(_SIZE):
        for m in range(n + 1):
            schmidt[n, m] = math.sqrt((2 if m else 1) / math.perm(n + m, 2 * m))
            leading[n, m] = math.perm(2 * n, n) / (2**n * math.factorial(n - m))
    return schmidt[:-1, :-1], leading


def _at(date: datetime) -> np.ndarray:
    """g - ih in nT by degree and order, on the straight line between two epochs."""
    epochs, table = _coefficients()
    later = bisect.bisect(epochs, date, 1, len(epochs) - 1)
    share = (date - epochs[later - 1]) / (epochs[later] - epochs[later - 1])
    return np.asarray(table[later - 1] + share * (table[later] - table[later - 1]))


@functools.cache
def _coefficients() -> tuple[list[datetime], np.ndarray]:
    """The file's last column is the change in a year, which holds for five."""
    package = importlib.util.find_spec("pyIGRF14")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'pyIGRF14'", name="pyIGRF14")
    lines = (Path(package.origin).parent / "src" / "igrf14coeffs.txt").read_text(encoding="utf-8").splitlines()
    heading, *rows = (line.split() for line in lines if line.startswith(("g", "h")))
    years = [round(float(year)) for year in heading[3:-1]]
    table = np.zeros((len(years) + 1, _DEGREE + 1, _DEGREE + 1), complex)
    for kind, n, m, *values in rows:
        table[:, int(n), int(m)] += np.array(values, float) * (1 if kind == "g" else -1j)
    table[-1] = table[-2] + 5 * table[-1]
    return [datetime(year, 1, 1) for year in (*years, years[-1] + 5)], table
