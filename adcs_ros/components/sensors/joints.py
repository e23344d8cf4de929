"""Tachometers and encoders. They take the place of the ideal readings in `joint_states`."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import casadi as ca

from adcs_ros.components.actuators.joint import Joint
from adcs_ros.components.sensors.base import Sensor, rounded
from adcs_ros.errors import InputError, located, suggest
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar, setting


class JointSensor(Sensor):
    """One on each of several joints."""

    field: ClassVar[str]  # of the joints, that it measures

    joints: tuple[str, ...] = setting("The joints that have one; default: all of its sort.", ())
    noise: Number
    resolution: Number | None

    @abstractmethod
    def suits(self, joint: Joint) -> bool:
        """Whether a joint has one by default."""

    def indices(self, joints: Sequence[Joint]) -> list[int]:
        """The places of those that it measures among the craft's joints."""
        moving = [joint.name for joint in joints if joint.moves]
        for name in self.joints:
            if name not in moving:
                raise InputError(f"the model has no moving joint '{name}'; {suggest(name, moving)}", "joints")
        found = [k for k, joint in enumerate(joints) if joint.name in self.joints] or [
            k for k, joint in enumerate(joints) if self.suits(joint)
        ]
        if not found:
            raise InputError(
                "the model has no joint of its sort: a tachometer is for wheels and rotors, and an encoder for gimbals "
                "and hinges; change its type, or name its `joints`"
            )
        return found

    def measure(self, tick: Tick, true: ca.SX) -> ca.SX:
        """The value that a sample would have now."""
        return rounded(true + self.noise * self.draw(tick, true.numel()), self.resolution)


class Tachometer(JointSensor):
    """The speeds of wheels and rotors."""

    type_name: ClassVar[str] = "tachometer"
    field: ClassVar[str] = "velocity"
    unit: ClassVar[str] = "rad/s"

    noise: Number = scalar("rad/s", "RMS error of a sample.", 0.0, at_least=0)
    resolution: Number | None = scalar("rad/s", "Readings are multiples of this; default: any.", None, above=0)

    def suits(self, joint: Joint) -> bool:
        return joint.spins


class Encoder(JointSensor):
    """The angles of gimbals and hinges. A joint with no tachometer gets its speed from the last two samples."""

    type_name: ClassVar[str] = "encoder"
    field: ClassVar[str] = "position"

    noise: Number = scalar("rad", "RMS error of a sample.", 0.0, at_least=0)
    resolution: Number | None = scalar("rad", "Readings are multiples of this; default: any.", None, above=0)

    def suits(self, joint: Joint) -> bool:
        return joint.turns


def measured(sensors: Mapping[str, Sensor], joints: Sequence[Joint]) -> dict[tuple[str, int], str]:
    """The name of the sensor for each field and joint that has one. No two may measure the same."""
    found: dict[tuple[str, int], str] = {}
    for name, sensor in sensors.items():
        if isinstance(sensor, JointSensor):
            with located(f"sensors.{name}"):
                for k in sensor.indices(joints):
                    if (other := found.setdefault((sensor.field, k), name)) != name:
                        raise InputError(f"'{other}' measures {joints[k].name} too; give each its own `joints`")
    return found
