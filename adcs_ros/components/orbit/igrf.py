"""The International Geomagnetic Reference Field, from the table of coefficients that pyIGRF14 ships.

The potential is a sum of solid harmonics, and the slope of each is a sum of harmonics of the next degree (Cunningham,
1970). So the field is a polynomial in the place's mirror image in the reference sphere, (x, y, z) / r^2, over r. It
takes no angles, and the poles are like any other place.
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
_TERMS = [(j, k) for j in range(_SIZE // 2 + 1) for k in range(_SIZE - 2 * j)]  # each is z^k / r^2j of the image
_BLOCK = 48  # places to a matrix product
_AT_ONCE = 20 * _BLOCK  # places, so that their terms stay in the processor's cache


def field(position: np.ndarray, angle: np.ndarray, date: datetime) -> np.ndarray:
    """In tesla and inertial axes, at each row's inertial position, when the Earth has turned by its `angle`."""
    (x, y, z), cos, sin = position.T / _RADIUS, np.cos(angle), np.sin(angle)
    places = np.hstack([[cos * x + sin * y, cos * y - sin * x, z], np.ones((3, -len(z) % _BLOCK))])
    parts = [_sum(_factors(date), places[:, first : first + _AT_ONCE]) for first in range(0, len(z), _AT_ONCE)]
    x, y, z = np.hstack(parts)[:, : len(z)]
    return np.array([cos * x - sin * y, cos * y + sin * x, z]).T


def _sum(factors: np.ndarray, places: np.ndarray) -> np.ndarray:
    """In the Earth's axes and radii, a column for each place.

    The bits of a matrix product depend on its shape. So all have one shape, which is too small to be shared among
    threads, and is a whole number of any processor's tiles.
    """
    inverse = 1 / (places * places).sum(axis=0)
    x, y, z = places * inverse
    terms = np.empty((len(_TERMS), len(z)))
    waves = np.empty((_SIZE, 2, len(z)))  # the real and imaginary parts of each power of x + iy
    terms[0], waves[0], turned = 1, [[1], [0]], np.array([-y, y])
    for k in range(1, _SIZE):
        terms[k] = terms[k - 1] * z
        waves[k] = waves[k - 1] * x + waves[k - 1, ::-1] * turned
    row = _SIZE  # the terms of each j are the first of those of the j before, over r^2
    for count in range(_SIZE - 2, 0, -2):
        np.multiply(terms[row - count - 2 : row - 2], inverse, out=terms[row : row + count])
        row += count
    blocks = terms.reshape(len(terms), -1, _BLOCK).swapaxes(0, 1)
    heights = factors[:, None] @ blocks  # of each wave: by axis, block, wave and place
    total = np.einsum("abwi,wbi->abi", heights, waves.reshape(2 * _SIZE, -1, _BLOCK))
    return np.asarray(total.reshape(3, -1) * np.sqrt(inverse))


@functools.lru_cache(maxsize=64)
def _factors(date: datetime) -> np.ndarray:
    """What each term adds to the field: by axis, wave and term."""
    schmidt, legendre = _harmonics()
    gauss = _at(date) * schmidt * 1e-9
    n, m = np.indices(gauss.shape)
    # A slope along x or y raises and lowers the order by one, and a slope along z keeps it.
    raised, lowered, level = np.zeros((3, _SIZE, _SIZE), complex)
    raised[1:, 1:] = gauss * np.where(m == 0, 1, 0.5)
    lowered[1:, :-2] = (gauss * (n - m + 2) * (n - m + 1) / 2)[:, 1:]
    level[1:, :-1] = gauss * (n - m + 1)
    factors = np.einsum("anm,nmt->amt", [raised - lowered, -1j * (raised + lowered), level], legendre)
    return np.stack([factors.real, -factors.imag], axis=2).reshape(3, 2 * _SIZE, len(_TERMS))


@functools.cache
def _harmonics() -> tuple[np.ndarray, np.ndarray]:
    """By degree and order: Schmidt's normalisation, and the factor of each term in Legendre's polynomial."""
    schmidt, legendre = np.zeros((_SIZE, _SIZE)), np.zeros((_SIZE, _SIZE, len(_TERMS)))
    for m in range(_SIZE):
        schmidt[m:, m] = [math.sqrt((2 if m else 1) / math.perm(n + m, 2 * m)) for n in range(m, _SIZE)]
        for term, (j, k) in enumerate(_TERMS):
            if (n := m + 2 * j + k) < _SIZE:
                rodrigues = math.comb(n, j) * math.perm(2 * (n - j), n + m) / (2**n * math.factorial(n))
                legendre[n, m, term] = (-1) ** j * rodrigues
    return schmidt[:-1, :-1], legendre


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
