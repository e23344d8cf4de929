"""The reaction wheel."""

from __future__ import annotations

from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.acausal import FLANGE, SIGNAL, Equations
from adcs_ros.components.actuators.base import Actuator, Joint
from adcs_ros.components.bodies.friction import FrictionLaw
from adcs_ros.components.bodies.mount import MOUNT, store
from adcs_ros.errors import InputError
from adcs_ros.maths.rotation import normalised
from adcs_ros.schema import Number, Numbers, Spec, direction, plugin, scalar, setting, vector


class Imbalance(Spec):
    """An uneven rotor. Its heavy side starts toward the body axis that is furthest from the spin axis."""

    static: Number = scalar("kg*m", "Rotor mass times the offset of its centre from the axis.", 0.0, at_least=0)
    dynamic: Number = scalar("kg*m^2", "Product of inertia between the axis and the heavy side.", 0.0, at_least=0)
    position: Numbers = vector("m", "Where the wheel is, from the spacecraft's centre of mass.", (0, 0, 0))

    def coupling(self, axis: ca.SX, angle: ca.SX) -> ca.SX:
        """The momentum that the imbalance adds per unit of speed."""
        size, unit = ca.fabs(axis), ca.SX.eye(3)
        furthest = ca.if_else(size[1] <= size[2], unit[:, 1], unit[:, 2])
        furthest = ca.if_else(size[0] <= ca.fmin(size[1], size[2]), unit[:, 0], furthest)
        start = normalised(furthest - ca.dot(furthest, axis) * axis)
        heavy = start * ca.cos(angle) + ca.cross(axis, start) * ca.sin(angle)
        return self.dynamic * heavy + self.static * ca.cross(self.position, ca.cross(axis, heavy))


class WheelDesign(Spec):
    """What the wheels of an array have in common."""

    inertia: Number = scalar("kg*m^2", "Spin inertia of the rotor.", above=0)
    max_torque: Number | None = scalar("N*m", "Largest motor torque; default: no limit.", None, above=0)
    max_speed: Number | None = scalar(
        "rad/s", "Speed at which the motor stops pushing; default: no limit.", None, above=0
    )
    friction: FrictionLaw | None = plugin(FrictionLaw, "Bearing friction; default: none.", None)
    imbalance: Imbalance | None = plugin(Imbalance, "Static and dynamic imbalance; default: none.", None)


class ReactionWheel(WheelDesign, Actuator):
    """A rotor on a fixed axis, commanded in motor torque. Ports: `mount`, `flange`, and `demand` for a motor."""

    type_name: ClassVar[str] = "reaction_wheel"

    axis: Numbers = direction("Spin axis, in body axes.")
    initial_speed: Number = scalar("rad/s", "Speed at the start, relative to the body.", 0.0)
    drive: Literal["ideal", "external"] = setting(
        "`ideal` gives the torque asked for; `external` passes it on `demand` to a motor on the flange.", "ideal"
    )

    def verify(self) -> None:
        if self.max_speed is not None and abs(self.initial_speed) > self.max_speed:
            raise InputError("it is above max_speed; lower it, or raise the limit", "initial_speed")

    def joints(self, name: str) -> list[Joint]:
        friction = self.friction.torque if self.friction else None
        limits = self.inertia, self.max_torque, self.max_speed
        return [Joint(name, "wheel", "effort", self.axis, *limits, friction=friction)]

    def stored_momentum(self, position: ca.SX, velocity: ca.SX) -> ca.SX:
        return ca.SX(self.axis) * self.inertia * velocity

    def equations(self, eq: Equations) -> None:
        (joint,) = self.joints(eq.name)
        mount, flange = eq.port("mount", MOUNT), eq.port("flange", FLANGE)
        angle, speed = eq.variable("angle", start=0), eq.variable("speed", start=self.initial_speed)
        coupling = self.stored_momentum(angle, 1)
        if self.imbalance:
            coupling += self.imbalance.coupling(self.axis, angle)
        demand = joint.accepted(eq, angle, speed)
        if self.drive == "external":
            eq.equal(eq.port("demand", SIGNAL, provides=True).value, demand)
            effort = torque = flange.torque
        else:
            effort, torque = demand, demand + flange.torque
        if self.friction:
            torque = torque - self.friction.resist(eq, speed)

        eq.equal(eq.der(angle), speed)
        eq.equal(flange.speed, speed)
        eq.equal(self.inertia * eq.der(speed) + ca.dot(coupling, eq.der(mount.rate)), torque)
        store(eq, mount, coupling * speed)
        joint.publish(eq, angle, speed, effort)
        eq.output("kinetic_energy", speed * (self.inertia * speed / 2 + ca.dot(coupling, mount.rate)))
