"""Mechanical stand-ins for propellant that sloshes.

See Dodge, The New Dynamic Behavior of Liquids in Moving Containers (Southwest Research Institute, 2000).
"""

from __future__ import annotations

from typing import ClassVar

import casadi as ca
import numpy as np

from adcs_ros.acausal import Component, Equations
from adcs_ros.components.bodies.frame import FRAME, axes_of, carry
from adcs_ros.components.bodies.friction import dissipate
from adcs_ros.errors import InputError
from adcs_ros.maths.rotation import normalised
from adcs_ros.schema import Number, Numbers, direction, scalar, vector

_SETTLING = 0.1  # 1/s: how fast rounding dies away in the rod's length and twist, neither of which moves the mass


class SloshMass(Component):
    """A mass on a spring, free along a line or in a plane. Port: `base`."""

    type_name: ClassVar[str] = "slosh_mass"

    mass: Number = scalar("kg", "The mass that sloshes; the parent's mass leaves it out.", above=0)
    at: Numbers = vector("m", "Where it rests, in the parent's frame.")
    axis: Numbers = direction("The direction in which it moves.")
    second_axis: Numbers | None = direction("Another, square to the first; default: none.", None)
    stiffness: Number = scalar("N/m", "Of the spring.", at_least=0)
    damping: Number = scalar("N*s/m", "Force per unit of speed.", 0.0, at_least=0)
    initial_offset: Number = scalar("m", "Along `axis`, at the start.", 0.0)
    initial_speed: Number = scalar("m/s", "Along `axis`, at the start.", 0.0)

    def verify(self) -> None:
        if self.second_axis is not None and abs(np.dot(self.axis, self.second_axis)) > 0.01:
            raise InputError("it is not square to `axis`; make the two perpendicular", "second_axis")

    def equations(self, eq: Equations) -> None:
        base = eq.port("base", FRAME)
        ways = ca.horzcat(*(ca.SX(axis) for axis in (self.axis, self.second_axis) if axis is not None))
        count = ways.size2()
        first = ca.DM.eye(count)[:, 0]
        offset = eq.variable("offset", count, start=first * self.initial_offset)
        speed = eq.variable("speed", count, start=first * self.initial_speed)
        shift, velocity = ways @ offset, ways @ speed
        load = carry(eq, base, self.mass, ca.SX(self.at) + shift, velocity=velocity)
        pull = self.stiffness * shift + self.damping * velocity
        eq.equal(base.wrench, load)
        eq.equal(eq.der(offset), speed)
        eq.balance(eq.der(speed), (axes_of(base) @ ways).T @ base.wrench[3:], -ways.T @ pull)
        dissipate(eq, self.damping * ca.sumsqr(velocity))
        eq.output("offset", offset)
        eq.output("potential_energy", self.stiffness * ca.sumsqr(shift) / 2)


class SloshPendulum(Component):
    """A mass on a rod that swings every way. Thrust or gravity pulls it back, and so may a spring. Port: `base`."""

    type_name: ClassVar[str] = "slosh_pendulum"

    mass: Number = scalar("kg", "The mass that sloshes; the parent's mass leaves it out.", above=0)
    at: Numbers = vector("m", "The pivot, in the parent's frame.")
    length: Number = scalar("m", "From the pivot to the mass.", above=0)
    hangs: Numbers = direction("From the pivot to the mass, at rest.")
    stiffness: Number = scalar("N*m/rad", "Torque toward `hangs`, per sine of the angle from it.", 0.0, at_least=0)
    damping: Number = scalar("N*m*s", "Torque per unit of swing rate.", 0.0, at_least=0)
    initial_direction: Numbers | None = direction("From the pivot to the mass, at the start; default: at rest.", None)
    initial_rate: Numbers = vector("rad/s", "Of the rod at the start, relative to the parent.", (0, 0, 0))

    def equations(self, eq: Equations) -> None:
        base, rest = eq.port("base", FRAME), ca.SX(self.hangs)
        first = rest if self.initial_direction is None else ca.SX(self.initial_direction)
        # A vector and its rate, as any two angles would be singular somewhere, and weightless liquid goes anywhere.
        pointer = eq.variable("direction", 3, start=first)
        rate = eq.variable("rate", 3, start=ca.cross(first, ca.cross(ca.SX(self.initial_rate), first)))
        along = normalised(pointer)
        rod = self.length * along
        eq.equal(base.wrench, carry(eq, base, self.mass, ca.SX(self.at) + rod, velocity=ca.cross(rate, rod)))
        eq.equal(eq.der(pointer), ca.cross(rate, pointer) + _SETTLING * (along - pointer))
        twisting = self.mass * rod * ca.dot(rod, eq.der(rate) + _SETTLING * rate)
        swinging = ca.cross(rod, axes_of(base).T @ base.wrench[3:])
        eq.balance(eq.der(rate), swinging + twisting, self.stiffness * ca.cross(along, rest) - self.damping * rate)
        dissipate(eq, self.damping * ca.sumsqr(rate))
        eq.output("direction", along)
        eq.output("angle", ca.atan2(ca.norm_2(ca.cross(along, rest)), ca.dot(along, rest)))
        eq.output("potential_energy", self.stiffness * ca.sumsqr(along - rest) / 2)
