"""The star tracker."""

from __future__ import annotations

from typing import Any, ClassVar

import casadi as ca

from adcs_ros.components.sensors.base import Sensor
from adcs_ros.maths import rotation
from adcs_ros.sampled import Tick
from adcs_ros.schema import Value, scalar, vector


class StarTracker(Sensor):
    """The whole attitude, with noise. It takes the place of the ideal orientation in `imu`."""

    type_name: ClassVar[str] = "star_tracker"

    noise: Value = vector("rad", "RMS error about each body axis.", "10 arcsec", spread=True, above=0)
    max_rate: Value = scalar("rad/s", "It is blind above this body rate; default: never.", None, above=0, degrees=True)

    def measure(self, tick: Tick, attitude: ca.SX, rate: ca.SX) -> tuple[ca.SX, Any]:
        sees = 1 if self.max_rate is None else ca.norm_2(rate) <= self.max_rate
        return self.biased(attitude, self.noise * self.draw(tick, 3)), sees

    def biased(self, value: ca.SX, bias: ca.SX) -> ca.SX:
        return rotation.multiply(value, rotation.from_rotation_vector(bias))
