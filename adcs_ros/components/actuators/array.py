"""What all arrays of like units share."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from adcs_ros.acausal import Composite
from adcs_ros.errors import InputError
from adcs_ros.schema import Spec

PREFIX = r"^[A-Za-z][A-Za-z0-9_]{0,40}$"


class Array(Composite):
    """Units that share one port, `mount`."""

    @abstractmethod
    def units(self, name: str) -> list[str]:
        """The names of the members that have a mount."""

    def connections(self, name: str) -> Sequence[Sequence[str]]:
        return [[f"{name}.mount", *(f"{unit}.mount" for unit in self.units(name))]]

    def common(self, design: type[Spec]) -> dict[str, Any]:
        """This array's values for the fields of `design`."""
        return {key: getattr(self, key) for key in design.model_fields}

    def each(self, key: str, count: int) -> tuple[float, ...]:
        """A field that holds one value for all units, or one for each."""
        values: tuple[float, ...] = getattr(self, key)
        if len(values) not in (1, count):
            raise InputError(f"it has {len(values)} values; give one for all units, or {count}", key)
        return values * (count // len(values))


def spokes(count: int) -> list[tuple[float, float]]:
    """Cosine and sine of evenly spread angles, exact at the quarters."""
    angles = (math.tau * k / count for k in range(count))
    return [(round(math.cos(angle), 15) + 0.0, round(math.sin(angle), 15) + 0.0) for angle in angles]
