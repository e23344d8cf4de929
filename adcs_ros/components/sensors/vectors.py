"""Sensors that measure, in body axes, a vector that is known in the inertial frame."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, ClassVar

import casadi as ca

from adcs_ros.components.sensors.base import Sensor
from adcs_ros.maths.rotation import normalised, unrotate
from adcs_ros.sampled import Tick
from adcs_ros.schema import Value, direction, scalar


class VectorSensor(Sensor):
    """Its reading is zero on a tick with no new sample."""

    noise: Value = scalar("rad", "RMS error on each axis.", "0.1 deg", above=0)

    @abstractmethod
    def reference_vector(self, tick: Tick) -> ca.SX:
        """What it measures, in the inertial frame."""

    def sees(self, tick: Tick, vector: ca.SX) -> Any:
        return 1

    def measure(self, tick: Tick, attitude: ca.SX, rate: ca.SX) -> tuple[ca.SX, Any]:
        vector = unrotate(attitude, self.reference_vector(tick))
        return self.biased(vector, self.noise * self.draw(tick, 3)), self.sees(tick, vector)


class DirectionSensor(VectorSensor):
    """A unit vector, within a cone."""

    boresight: Value = direction("Centre of the field of view, in body axes.", (0, 0, 1))
    half_angle: Value = scalar(
        "rad", "Half-angle of the field of view; default: all round.", None, above=0, at_most=3.1416
    )

    def verify(self) -> None:
        if self.half_angle is None and self.boresight != (0, 0, 1):
            self.refuse(("boresight",), "without a half_angle")

    def sees(self, tick: Tick, vector: ca.SX) -> Any:
        return 1 if self.half_angle is None else ca.dot(vector, self.boresight) >= ca.cos(self.half_angle)

    def biased(self, value: ca.SX, bias: ca.SX) -> ca.SX:
        return normalised(value + ca.cross(value, bias))


class SunSensor(DirectionSensor):
    """The direction of the Sun; blind in eclipse."""

    type_name: ClassVar[str] = "sun_sensor"

    def reference_vector(self, tick: Tick) -> ca.SX:
        return tick.world("sun")

    def sees(self, tick: Tick, vector: ca.SX) -> Any:
        return ca.logic_and(super().sees(tick, vector), tick.world("sunlight", 1) > 0.5)


class EarthSensor(DirectionSensor):
    """The direction of nadir."""

    type_name: ClassVar[str] = "earth_sensor"

    def reference_vector(self, tick: Tick) -> ca.SX:
        return -normalised(tick.world("position"))


class Magnetometer(VectorSensor):
    """The Earth's field. The coils do not disturb it."""

    type_name: ClassVar[str] = "magnetometer"
    unit: ClassVar[str] = "T"

    noise: Value = scalar("T", "RMS error on each axis.", 5e-8, above=0)

    def reference_vector(self, tick: Tick) -> ca.SX:
        return tick.world("field")
