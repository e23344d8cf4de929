"""An orbit from a two-line element set."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Any, ClassVar

import numpy as np

from adcs_ros.components.orbit.base import J2000, Orbit
from adcs_ros.errors import InputError
from adcs_ros.schema import setting

_J2000_DAY = 2451545.0


class Tle(Orbit):
    """Propagated by the sgp4 library."""

    type_name: ClassVar[str] = "tle"

    line1: str = setting("The first line, in quotes.")
    line2: str = setting("The second line, in quotes.")

    def verify(self) -> None:
        from sgp4.io import compute_checksum

        for number, line in enumerate((self.line1.strip(), self.line2.strip()), start=1):
            if len(line) != 69 or not line.isascii() or not line.startswith(f"{number} "):
                raise InputError(
                    f"it must start with '{number} ' and be 69 characters; keep every space", f"line{number}"
                )
            if line[-1] != str(compute_checksum(line)):
                raise InputError("its checksum is wrong; copy the line again", f"line{number}")
        self.state(np.zeros(1))

    def start(self) -> datetime:
        if self.epoch:
            return super().start()
        satellite = self._satellite()
        return J2000 + timedelta(days=satellite.jdsatepoch - _J2000_DAY + satellite.jdsatepochF)

    def state(self, times: np.ndarray) -> np.ndarray:
        from sgp4.api import SGP4_ERRORS

        since = self.start() - J2000
        whole = np.full(len(times), _J2000_DAY + since.days)
        fraction = (since.seconds + since.microseconds / 1e6 + times) / 86400
        errors, position, velocity = self._satellite().sgp4_array(whole, fraction)
        if errors.any():
            raise InputError(f"SGP4 fails: {SGP4_ERRORS[errors.max()]}; use elements from nearer the epoch", "line2")
        return np.hstack([position, velocity]) * 1e3

    def _satellite(self) -> Any:
        from sgp4.api import Satrec

        return Satrec.twoline2rv(self.line1.strip(), self.line2.strip())
