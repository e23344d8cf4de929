"""Bearing friction, smooth through zero speed."""

from __future__ import annotations

import math
from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import FLANGE, Component, Equations
from adcs_ros.errors import InputError
from adcs_ros.maths.symbolic import Expression
from adcs_ros.schema import Number, Spec, scalar


class FrictionLaw(Spec):
    """Coulomb, viscous and Stribeck friction. The torque always has the sign of the speed, so it only loses energy."""

    coulomb: Number = scalar("N*m", "Friction torque once sliding.", 0.0, at_least=0)
    viscous: Number = scalar("N*m*s", "Friction torque per unit of speed.", 0.0, at_least=0)
    static: Number | None = scalar("N*m", "Peak torque on breaking away; default: no peak.", None, at_least=0)
    breakaway_speed: Number = scalar(
        "rad/s", "Speed of that peak. Coulomb friction builds up over a tenth of it.", 1.0, above=0
    )

    def verify(self) -> None:
        if self.static is not None and self.static < self.coulomb:
            raise InputError("static friction cannot be below Coulomb friction; raise it or leave it out", "static")

    def torque(self, speed: Expression) -> Expression:
        ratio = speed / self.breakaway_speed
        torque = self.coulomb * ca.tanh(10 * ratio) + self.viscous * speed
        if self.static is not None:
            torque += (self.static - self.coulomb) * math.sqrt(math.e) * ratio * ca.exp(-(ratio**2) / 2)
        return torque

    def resist(self, eq: Equations, speed: ca.SX) -> ca.SX:
        """The torque, with the energy that it takes booked as heat."""
        torque = self.torque(speed)
        dissipate(eq, torque * speed)
        return torque


class Friction(FrictionLaw, Component):
    """Friction between a shaft and its housing. Port: `flange`."""

    type_name: ClassVar[str] = "friction"

    def equations(self, eq: Equations) -> None:
        flange = eq.port("flange", FLANGE)
        eq.equal(flange.torque, self.resist(eq, flange.speed))


def dissipate(eq: Equations, power: ca.SX) -> None:
    """Expose a lost power as `loss`, and its integral as `heat`.

    Args:
        eq: The part's sheet. Call this once on it.
        power: In W.

    Example:
        >>> def equations(self, eq):
        ...     flange = eq.port("flange", FLANGE)
        ...     eq.equal(flange.torque, 0.01 * flange.speed)
        ...     dissipate(eq, flange.torque * flange.speed)
    """
    heat = eq.variable("heat", start=0)
    eq.equal(eq.der(heat), power)
    eq.output("loss", power)
    eq.output("heat", heat)
