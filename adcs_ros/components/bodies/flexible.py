"""Vibration of the structure, a mode at a time."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import Component, Equations
from adcs_ros.components.bodies.frame import FRAME, axes_of, book
from adcs_ros.components.bodies.friction import dissipate
from adcs_ros.components.bodies.mount import MOUNT, store
from adcs_ros.errors import InputError
from adcs_ros.schema import Number, Numbers, scalar, vector


class FlexibleMode(Component):
    """A mode of an appendage whose inertia its body includes. Port: `base`, or without `translation`, `mount`.

    These are the hybrid coordinates of Likins (JPL TR 32-1329, 1970), with the mode scaled to unit modal mass.
    """

    type_name: ClassVar[str] = "flexible_mode"

    frequency: Number = scalar("rad/s", "Natural frequency with the appendage's root clamped.", above=0, hertz=True)
    damping_ratio: Number = scalar("", "Share of critical damping, likewise.", 0.0, at_least=0)
    rotation: Numbers = vector("kg^0.5*m", "Rotational participation factors, about `at`.")
    translation: Numbers | None = vector("kg^0.5", "Translational participation factors; default: none.", None)
    at: Numbers = vector("m", "The point that the factors refer to, in the parent's frame.", (0, 0, 0))
    initial_deflection: Number = scalar("kg^0.5*m", "The modal coordinate at the start.", 0.0)

    def verify(self) -> None:
        if self.translation is None:
            self.refuse(("at",), "without `translation`")

    def factors(self) -> tuple[ca.SX, ca.SX]:
        """The rotational and translational factors about the parent's origin."""
        linear = ca.SX.zeros(3) if self.translation is None else ca.SX(self.translation)
        return ca.SX(self.rotation) + ca.cross(ca.SX(self.at), linear), linear

    def equations(self, eq: Equations) -> None:
        deflection, rate = eq.variable("deflection", start=self.initial_deflection), eq.variable("rate", start=0)
        excitation = self._on_frame(eq, deflection, rate) if eq.connected("base") else self._on_mount(eq, rate)
        damping = 2 * self.damping_ratio * self.frequency
        eq.equal(eq.der(deflection), rate)
        eq.balance(eq.der(rate), eq.der(rate) + excitation, -damping * rate - self.frequency**2 * deflection)
        dissipate(eq, damping * rate**2)
        eq.output("deflection", deflection)
        eq.output("kinetic_energy", rate**2 / 2)
        eq.output("potential_energy", (self.frequency * deflection) ** 2 / 2)

    def _on_mount(self, eq: Equations, rate: ca.SX) -> ca.SX:
        if self.translation is not None:
            raise InputError(f"a mount cannot translate; join {eq.name}.base to a frame", f"components.{eq.name}")
        mount, angular = eq.port("mount", MOUNT), ca.SX(self.rotation)
        store(eq, mount, angular * rate)
        eq.output("kinetic_energy", rate * ca.dot(angular, mount.rate))
        return ca.dot(angular, eq.der(mount.rate))

    def _on_frame(self, eq: Equations, deflection: ca.SX, rate: ca.SX) -> ca.SX:
        """The mode shifts the centre of mass too. With that term, momentum and energy hold exactly."""
        base = eq.port("base", FRAME)
        angular, linear = (axes_of(base) @ factor for factor in self.factors())
        spin, velocity, turning, speeding = base.twist[:3], base.twist[3:], base.acceleration[:3], base.acceleration[3:]
        moment = linear * deflection
        momentum = linear * rate + ca.cross(spin, moment)
        torque = angular * eq.der(rate) + ca.cross(spin, angular * rate) + ca.cross(moment, speeding)
        force = linear * eq.der(rate) + ca.cross(spin, linear * rate + momentum) + ca.cross(turning, moment)
        eq.equal(base.wrench, ca.vertcat(torque, force))
        book(eq, base, 0, moment, ca.vertcat(angular * rate + ca.cross(moment, velocity), momentum))
        eq.output("kinetic_energy", rate * ca.dot(angular, spin) + ca.dot(velocity, momentum))
        return ca.dot(angular, turning) + ca.dot(linear, speeding)
