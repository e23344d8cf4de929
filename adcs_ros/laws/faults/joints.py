"""Actuator faults, after Shen, Yue, Yu and Goh, and Newton, Hill, Gadsden, Biglarbegian and Yang."""

from __future__ import annotations

import math
from typing import ClassVar

import casadi as ca

from adcs_ros.components.actuators.joint import EFFORTS, Joint
from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.faults.base import JointFault
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar
from adcs_ros.schema.fields import declare
from adcs_ros.schema.readers import AnyUnitReader, require_unit


class Degrade(JointFault):
    """The joint gets effectiveness x command + offset. This is the default type."""

    type_name: ClassVar[str] = "degrade"

    effectiveness: Number = scalar("", "The share of the command that is left.", 1.0, at_least=0, at_most=1)
    offset: Number = declare(
        AnyUnitReader(units=("rad/s", *EFFORTS)), "Added to the command: a torque, a rate, a thrust or a dipole.", 0.0
    )

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        require_unit(self.offset, craft.joints[craft.index(self.joint)].command_unit, "offset")

    def cautions(self) -> list[str]:
        harmless = self.effectiveness == 1 and self.offset == 0
        return ["this fault changes nothing; give it an effectiveness, an offset or a type"] if harmless else []

    def faulty(self, tick: Tick, joints: list[Joint], command: ca.SX, velocity: ca.SX) -> ca.SX:
        return self.effectiveness * command  # `inject` adds the offset


class Float(JointFault):
    """The drive gives nothing: a wheel or rotor coasts, and a rate-driven gimbal stands still."""

    type_name: ClassVar[str] = "float"
    rank: ClassVar[int] = 2

    def faulty(self, tick: Tick, joints: list[Joint], command: ca.SX, velocity: ca.SX) -> ca.SX:
        return velocity * ca.DM([joint.holds_speed for joint in joints])


class StuckOff(Float):
    """A valve that stays shut. It is `float` under the name that thrusters have for it."""

    type_name: ClassVar[str] = "stuck_off"


class StuckOn(JointFault):
    """A valve that stays open, or a drive that runs hard over: the joint gets its largest command."""

    type_name: ClassVar[str] = "stuck_on"
    rank: ClassVar[int] = 1

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        if craft.joints[craft.index(self.joint)].limit == math.inf:
            raise InputError(f"'{self.joint}' has no largest command; give it a limit, or use an offset", "joint")

    def faulty(self, tick: Tick, joints: list[Joint], command: ca.SX, velocity: ca.SX) -> ca.SX:
        limits = ca.SX(ca.vertcat(*(joint.limit for joint in joints)))
        return ca.if_else(limits < math.inf, limits, 0)


class Lock(JointFault):
    """Lock in place: a rate-driven gimbal stops at its angle; any other joint keeps the command it had at onset."""

    type_name: ClassVar[str] = "lock"
    rank: ClassVar[int] = 1

    def faulty(self, tick: Tick, joints: list[Joint], command: ca.SX, velocity: ca.SX) -> ca.SX:
        stops = [joint.turns and joint.mode == "velocity" for joint in joints]
        return self.frozen(tick, command) * (1 - ca.DM(stops))


def inject(
    faults: list[tuple[Tick, JointFault, ca.SX]], joints: list[Joint], commands: ca.SX, velocity: ca.SX
) -> ca.SX:
    """The commands after faults, each with its sheet and the mask of its joint, in order of rank.

    Effectivenesses multiply and offsets add, so the order of the file does not matter.
    """
    offset = ca.SX.zeros(len(joints))
    for tick, fault, mask in faults:
        share = fault.strength(tick) * mask
        if isinstance(fault, Degrade):
            offset += share * fault.offset
        else:
            commands, offset = commands + offset, ca.SX.zeros(len(joints))
        commands = (1 - share) * commands + share * fault.faulty(tick, joints, commands, velocity)
    return commands + offset
