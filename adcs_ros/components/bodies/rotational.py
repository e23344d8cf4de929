"""Parts that turn about one axis of a housing."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import FLANGE, Component, Equations
from adcs_ros.components.bodies.friction import dissipate
from adcs_ros.components.bodies.mount import MOUNT, store
from adcs_ros.errors import InputError
from adcs_ros.schema import Number, Numbers, direction, scalar


class Inertia(Component):
    """An inertia on a shaft. Ports: `flange`; and with an `axis`, `mount`. Without one its housing stands still."""

    type_name: ClassVar[str] = "inertia"

    inertia: Number = scalar("kg*m^2", "Inertia about the shaft.", above=0)
    initial_speed: Number | None = scalar("rad/s", "Speed at the start; default: at rest, or as it is geared.", None)
    axis: Numbers | None = direction(
        "Axis of the shaft on its mount, as on a spacecraft; the body's inertia includes it.", None
    )

    def equations(self, eq: Equations) -> None:
        flange, speed = eq.port("flange", FLANGE), eq.variable("speed", start=self.initial_speed)
        eq.equal(flange.speed, speed)
        carried = ca.SX(0)
        if self.axis is not None:
            mount = eq.port("mount", MOUNT)
            carried = ca.dot(self.axis, mount.rate)
            store(eq, mount, ca.SX(self.axis) * self.inertia * speed)
        eq.equal(self.inertia * eq.der(speed + carried), flange.torque)
        eq.output("speed", speed)
        eq.output("kinetic_energy", self.inertia * speed * (speed / 2 + carried))


class Spring(Component):
    """A torsion spring, with a damper beside it. Ports: flanges `a` and `b`."""

    type_name: ClassVar[str] = "spring"

    stiffness: Number = scalar("N*m/rad", "Torque per unit of twist.", above=0)
    damping: Number = scalar("N*m*s", "Torque per unit of twist rate.", 0.0, at_least=0)
    initial_twist: Number = scalar("rad", "Angle of `a` less that of `b`, at the start.", 0.0)

    def equations(self, eq: Equations) -> None:
        a, b = eq.port("a", FLANGE), eq.port("b", FLANGE)
        twist, slip = eq.variable("twist", start=self.initial_twist), a.speed - b.speed
        eq.equal(eq.der(twist), slip)
        eq.equal(a.torque, self.stiffness * twist + self.damping * slip)
        eq.equal(a.torque + b.torque, 0)
        dissipate(eq, self.damping * slip**2)
        eq.output("twist", twist)


class Gear(Component):
    """A rigid gear without loss. Ports: flanges `a` and `b`."""

    type_name: ClassVar[str] = "gear"

    ratio: Number = scalar("", "Speed of `a` over speed of `b`.")

    def verify(self) -> None:
        if self.ratio == 0:
            raise InputError("a gear cannot have a ratio of zero; give another", "ratio")

    def equations(self, eq: Equations) -> None:
        _mesh(eq, self.ratio)


class Mirror(Component):
    """Makes two shafts turn equally and oppositely. Ports: flanges `a` and `b`."""

    type_name: ClassVar[str] = "mirror"

    def equations(self, eq: Equations) -> None:
        _mesh(eq, -1)


def _mesh(eq: Equations, ratio: Number) -> None:
    a, b = eq.port("a", FLANGE), eq.port("b", FLANGE)
    eq.equal(a.speed, ratio * b.speed)
    eq.equal(ratio * a.torque + b.torque, 0)
