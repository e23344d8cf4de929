"""Torques that the orbit brings. Each needs an `orbit` in the scenario."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import Component, Equations, Port
from adcs_ros.components.bodies.mount import MOUNT, push
from adcs_ros.components.orbit import earth
from adcs_ros.maths.rotation import unrotate
from adcs_ros.schema import Number, Numbers, Spec, scalar, vector


def gravity_gradient(inertia: ca.SX, position: ca.SX) -> ca.SX:
    """The torque of a point-mass Earth, given the position in body axes."""
    squared = ca.sumsqr(position)
    return ca.cross(position, ca.mtimes(inertia, position)) * (3 * earth.MU / (squared**2 * ca.sqrt(squared)))


def magnetic_torque(eq: Equations, mount: Port, dipole: ca.SX) -> ca.SX:
    return ca.cross(dipole, unrotate(mount.attitude, eq.shared("field", 3)))


class GravityGradient(Component):
    """The gravity-gradient torque on the whole spacecraft's inertia. Port: `mount`, which joins the rigid body's."""

    type_name: ClassVar[str] = "gravity_gradient"

    def equations(self, eq: Equations) -> None:
        mount = eq.port("mount", MOUNT)
        position = unrotate(mount.attitude, eq.shared("position", 3))
        inertia = eq.slope(eq.total("momentum", 3), mount.rate)
        push(eq, mount, gravity_gradient(inertia, position))


class Box(Spec):
    """The spacecraft's outside, as a box."""

    areas: Numbers = vector("m^2", "Area of one face normal to x, to y and to z.", at_least=0, spread=True)
    centre: Numbers = vector("m", "Centre of the box, from the body's own centre of mass, or from its hinge.")

    def shadow(self, direction: ca.SX) -> ca.SX:
        """The area seen from a direction, times that vector's length."""
        return ca.dot(self.areas, ca.fabs(direction))


class Drag(Box, Component):
    """Drag on a box, in an exponential atmosphere that turns with the Earth. Port: `mount`."""

    type_name: ClassVar[str] = "drag"

    coefficient: Number = scalar("", "Drag coefficient.", 2.2, above=0)
    density: Number | None = scalar("kg/m^3", "Density of the air; default: from the altitude.", None, at_least=0)

    def equations(self, eq: Equations) -> None:
        mount = eq.port("mount", MOUNT)
        wind = ca.cross(ca.SX([0, 0, earth.ROTATION]), eq.shared("position", 3)) - eq.shared("velocity", 3)
        wind = unrotate(mount.attitude, wind)
        density = eq.shared("density", 1) if self.density is None else self.density
        force = density * self.coefficient / 2 * self.shadow(wind) * wind
        push(eq, mount, ca.cross(self.centre, force), force)


class SolarPressure(Box, Component):
    """Sunlight on a box, pushing straight away from the Sun; none in eclipse. Port: `mount`."""

    type_name: ClassVar[str] = "solar_pressure"

    coefficient: Number = scalar("", "One if all light is absorbed, two if all is sent back.", 1.3, above=0, at_most=2)

    def equations(self, eq: Equations) -> None:
        mount = eq.port("mount", MOUNT)
        sun = unrotate(mount.attitude, eq.shared("sun", 3))
        force = -self.coefficient * eq.shared("solar_pressure", 1) * self.shadow(sun) * sun
        push(eq, mount, ca.cross(self.centre, force), force)


class ResidualDipole(Component):
    """The spacecraft's own magnetism in the Earth's field. Port: `mount`."""

    type_name: ClassVar[str] = "residual_dipole"

    dipole: Numbers = vector("A*m^2", "Dipole moment, in body axes.")

    def equations(self, eq: Equations) -> None:
        mount = eq.port("mount", MOUNT)
        push(eq, mount, magnetic_torque(eq, mount, self.dipole))
