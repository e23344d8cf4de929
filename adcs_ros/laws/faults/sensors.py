"""Sensor faults."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.base import Sensor
from adcs_ros.components.sensors.joints import JointSensor
from adcs_ros.errors import InputError
from adcs_ros.laws.faults.base import Gradual, SensorFault
from adcs_ros.sampled import Tick
from adcs_ros.schema import Numbers
from adcs_ros.schema.fields import declare
from adcs_ros.schema.readers import AnyUnitReader, require_unit


class Bias(SensorFault, Gradual):
    """An error is added to each sample; for an attitude or a direction it is a small rotation."""

    type_name: ClassVar[str] = "bias"

    bias: Numbers = declare(
        AnyUnitReader(units=("rad", "rad/s", "T"), size=3), "An angle, rate or field, in body axes."
    )

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        if isinstance(craft.sensors[self.sensor], JointSensor):
            raise InputError("a bias is in body axes, which a joint's sensor has not; use stuck or dropout", "sensor")
        require_unit(self.bias, craft.sensors[self.sensor].unit, "bias")

    def faulty(self, tick: Tick, sensor: Sensor, value: ca.SX, sampled: ca.SX) -> tuple[ca.SX, ca.SX]:
        return sensor.biased(value, self.strength(tick) * self.bias), sampled


class Stuck(SensorFault):
    """The sensor keeps sending the value that it had at onset."""

    type_name: ClassVar[str] = "stuck"
    rank: ClassVar[int] = 1

    def faulty(self, tick: Tick, sensor: Sensor, value: ca.SX, sampled: ca.SX) -> tuple[ca.SX, ca.SX]:
        return ca.if_else(self.active(tick), self.frozen(tick, value), value), sampled


class Dropout(SensorFault):
    """The sensor sends nothing. The reading of a gyro, a star tracker or a joint stays at the last sample."""

    type_name: ClassVar[str] = "dropout"

    def faulty(self, tick: Tick, sensor: Sensor, value: ca.SX, sampled: ca.SX) -> tuple[ca.SX, ca.SX]:
        return value, sampled * ca.logic_not(self.active(tick))
