"""Random numbers that depend on the seed, the case and a name, and on nothing else.

They come from a hash and not from a generator with a state, so neither the order of the cases, nor another
dispersion, nor a worker's version of NumPy changes them.
"""

from __future__ import annotations

import hashlib
import math
import struct
from statistics import NormalDist

from adcs_ros.scenario.dispersions import Spread

_normal = NormalDist().inv_cdf


class Draws:
    """Those of one case."""

    def __init__(self, seed: int, case: int) -> None:
        self._lead = f"{seed}/{case}/"

    def uniform(self, name: str, size: int) -> list[float]:
        """Between zero and one, and never either."""
        raw = hashlib.shake_128((self._lead + name).encode(errors="replace")).digest(8 * size)
        return [((word >> 12) + 0.5) / 2**52 for word in struct.unpack(f"<{size}Q", raw)]

    def seed(self) -> int:
        """Short enough for a spreadsheet to keep every digit."""
        return int(self.uniform("seed", 1)[0] * 2**48)

    def offsets(self, name: str, spread: Spread, size: int) -> list[float]:
        if spread.sigma is not None:
            return [spread.sigma * _normal(share) for share in self.uniform(name, size)]
        assert spread.within is not None
        return [spread.within * (2 * share - 1) for share in self.uniform(name, size)]

    def factors(self, name: str, spread: Spread, size: int) -> list[float]:
        """Always above zero, with a median of one."""
        return [1 + item if spread.sigma is None else math.exp(item) for item in self.offsets(name, spread, size)]

    def attitude(self, name: str) -> list[float]:
        """A unit quaternion, uniform over all attitudes."""
        parts = [_normal(share) for share in self.uniform(name, 4)]
        return [part / math.hypot(*parts) for part in parts]

    def rotation(self, name: str, spread: Spread) -> list[float]:
        """A rotation vector."""
        if spread.sigma is not None:
            return self.offsets(name, spread, 3)
        *shares, volume = self.uniform(name, 4)
        direction = [_normal(share) for share in shares]
        scale = spread.within * volume ** (1 / 3) / math.hypot(*direction)
        return [scale * part for part in direction]
