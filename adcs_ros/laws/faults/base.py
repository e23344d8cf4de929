"""When a fault acts, and the two things that it can act on."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import casadi as ca

from adcs_ros.components.actuators.base import Joint
from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.base import Sensor
from adcs_ros.errors import InputError, located, suggest
from adcs_ros.laws.base import Law
from adcs_ros.maths.linear import clip
from adcs_ros.sampled import Tick
from adcs_ros.sampled.tick import SLACK
from adcs_ros.schema import Number, scalar, setting


class Fault(Law):
    """A fault's timing."""

    package: ClassVar[str] = "adcs_ros.laws.faults"
    default_type: ClassVar[str] = "degrade"
    rank: ClassVar[int] = 0  # of several on one joint or sensor, the higher acts later, and so wins

    at: Number = scalar("s", "Onset.", 0.0, at_least=0)
    until: Number | None = scalar("s", "End; default: never.", None, above=0)
    period: Number | None = scalar("s", "It comes and goes with this period; default: it stays.", None, above=0)
    duty: Number = scalar("", "The share of each period for which it acts.", 0.5, above=0, below=1)

    def verify(self) -> None:
        if self.until is not None and self.until <= self.at:
            raise InputError("it is not after `at`, so the fault would never act; make it later", "until")
        if self.period is None:
            self.refuse(("duty",), "without a period")

    def active(self, tick: Tick) -> ca.SX:
        active = tick.reached(self.at)
        if self.until is not None:
            active *= ca.logic_not(tick.reached(self.until))
        if self.period is not None:
            active *= ca.fmod(tick.time - self.at + SLACK, self.period) < self.duty * self.period
        return active

    def frozen(self, tick: Tick, value: ca.SX) -> ca.SX:
        """What `value` was when the fault last began."""
        continues = tick.memory("active")
        tick.remember("active", self.active(tick))
        return tick.remember("frozen", ca.if_else(continues, tick.memory("frozen", ca.SX.zeros(value.shape)), value))


class Gradual(Fault):
    """A fault that can grow."""

    ramp: Number | None = scalar("s", "Time from onset to full strength; default: at once.", None, above=0)

    def strength(self, tick: Tick) -> ca.SX:
        return self.active(tick) * (1 if self.ramp is None else clip((tick.time - self.at) / self.ramp, 0, 1))


class JointFault(Gradual):
    """Changes a joint's command on its way to the plant."""

    joint: str = setting("The wheel, gimbal, rotor, coil or thruster, as `rw1` or `cmg1_gimbal`.")

    @abstractmethod
    def faulty(self, tick: Tick, joints: list[Joint], command: ca.SX, velocity: ca.SX) -> ca.SX:
        """What each joint would get if the fault were its own and at full strength."""

    def check(self, craft: Craft, step: float) -> None:
        with located("joint"):
            joint = craft.joints[craft.index(self.joint)]
        if not joint.driven:
            raise InputError(f"'{self.joint}' has no drive of its own; name the joint that drives it", "joint")


class SensorFault(Fault):
    """Changes a sensor's samples."""

    sensor: str = setting("A name from `sensors`.")

    @abstractmethod
    def faulty(self, tick: Tick, sensor: Sensor, value: ca.SX, sampled: ca.SX) -> tuple[ca.SX, ca.SX]:
        """The value, and whether there is a sample."""

    def check(self, craft: Craft, step: float) -> None:
        if self.sensor not in craft.sensors:
            raise InputError(f"`sensors` has no '{self.sensor}'; {suggest(self.sensor, craft.sensors)}", "sensor")
