"""Actuators that push from outside: the thruster, and the ideal torquer."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import Equations
from adcs_ros.components.actuators.base import Actuator
from adcs_ros.components.actuators.joint import Joint
from adcs_ros.components.actuators.wheel_arrays import ORTHOGONAL
from adcs_ros.components.bodies.mount import MOUNT, push
from adcs_ros.schema import Number, Numbers, direction, scalar, vector

STANDARD_GRAVITY = 9.80665  # m/s^2, by which a specific impulse is defined


class Thruster(Actuator):
    """A jet that is off or fully on, commanded in mean thrust over the control period. Port: `mount`."""

    type_name: ClassVar[str] = "thruster"

    at: Numbers = vector("m", "Where it acts: from the rigid body's own centre of mass, or from its body's hinge.")
    direction: Numbers = direction("Direction of the force; the exhaust goes the other way.")
    thrust: Number = scalar("N", "Force while the valve is open.", above=0)
    min_on_time: Number = scalar("s", "Shortest pulse that the valve gives.", 0.0, at_least=0)
    specific_impulse: Number | None = scalar(
        "s", "With it the propellant is counted; default: only the impulse.", None, above=0
    )

    def joints(self, name: str) -> list[Joint]:
        jet = Joint(
            name,
            "thruster",
            "effort",
            self.direction,
            max_effort=self.thrust,
            unit="N",
            one_sided=True,
            min_on_time=self.min_on_time,
        )
        return [jet]

    def equations(self, eq: Equations) -> None:
        (joint,) = self.joints(eq.name)
        thrust, impulse = joint.accepted(eq, 0, 0), eq.variable("impulse", start=0)
        force = thrust * self.direction
        push(eq, eq.port("mount", MOUNT), ca.cross(self.at, force), force)
        eq.equal(eq.der(impulse), thrust)
        joint.publish(eq, 0, 0, thrust)
        eq.output("impulse", impulse)
        if self.specific_impulse is not None:
            eq.output("propellant", impulse / (self.specific_impulse * STANDARD_GRAVITY))


class Torquer(Actuator):
    """An ideal torque from outside about each body axis, as joints `<name>_x`, `_y` and `_z`. Port: `mount`."""

    type_name: ClassVar[str] = "torquer"

    max_torque: Numbers | None = vector(
        "N*m", "Largest torque about each axis; default: no limit.", None, spread=True, above=0
    )

    def joints(self, name: str) -> list[Joint]:
        limits = [None if self.max_torque is None else self.max_torque[k] for k in range(3)]
        return [
            Joint(f"{name}_{letter}", "torquer", "effort", axis, max_effort=limit)
            for letter, axis, limit in zip("xyz", ORTHOGONAL, limits, strict=True)
        ]

    def equations(self, eq: Equations) -> None:
        torques = []
        for joint in self.joints(eq.name):
            torques.append(joint.accepted(eq, 0, 0))
            joint.publish(eq, 0, 0, torques[-1])
        push(eq, eq.port("mount", MOUNT), ca.vertcat(*torques))
