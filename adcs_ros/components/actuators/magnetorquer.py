"""Coils that push against the Earth's field."""

from __future__ import annotations

from typing import ClassVar

from adcs_ros.acausal import Equations, Part
from adcs_ros.components.actuators.array import PREFIX, Array
from adcs_ros.components.actuators.base import Actuator, Joint
from adcs_ros.components.actuators.wheel_arrays import ORTHOGONAL
from adcs_ros.components.bodies.mount import MOUNT, push
from adcs_ros.components.environment.orbital import magnetic_torque
from adcs_ros.schema import Number, Numbers, direction, scalar, setting


class Magnetorquer(Actuator):
    """A coil commanded in dipole moment, which is its joint's effort. Port: `mount`."""

    type_name: ClassVar[str] = "magnetorquer"

    axis: Numbers = direction("Axis of the coil, in body axes.")
    max_dipole: Number = scalar("A*m^2", "Largest dipole moment.", above=0)

    def joints(self, name: str) -> list[Joint]:
        return [Joint(name, "coil", "effort", self.axis, max_effort=self.max_dipole)]

    def equations(self, eq: Equations) -> None:
        (joint,) = self.joints(eq.name)
        mount, dipole = eq.port("mount", MOUNT), joint.accepted(eq, 0, 0)
        push(eq, mount, magnetic_torque(eq, mount, dipole * self.axis))
        joint.publish(eq, 0, 0, dipole)


class MagnetorquerTriad(Array):
    """Three coils along the body axes. Port: `mount`."""

    type_name: ClassVar[str] = "magnetorquer_triad"

    max_dipole: Number = scalar("A*m^2", "Largest dipole moment of each coil.", above=0)
    prefix: str = setting("The coils are named by this and a number.", "mtq", pattern=PREFIX)

    def units(self, name: str) -> list[str]:
        return [f"{self.prefix}{k}" for k in (1, 2, 3)]

    def parts(self, name: str) -> dict[str, Part]:
        pairs = zip(self.units(name), ORTHOGONAL, strict=True)
        return {unit: Magnetorquer(axis=axis, max_dipole=self.max_dipole) for unit, axis in pairs}
