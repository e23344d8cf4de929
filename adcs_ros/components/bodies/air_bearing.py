"""The spherical air bearing of a testbed."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.acausal import Component, Equations
from adcs_ros.components.bodies.frame import FRAME, axes_of, point, shifted
from adcs_ros.components.bodies.friction import dissipate
from adcs_ros.maths.rotation import unrotate
from adcs_ros.schema import Number, Numbers, scalar, vector


class AirBearing(Component):
    """Holds one point still in a laboratory, whose axes are the inertial ones. All masses have weight. Port: `base`."""

    type_name: ClassVar[str] = "air_bearing"

    at: Numbers = vector("m", "The pivot, from the body's own centre of mass: above it for a table that hangs stably.")
    gravity: Numbers = vector("m/s^2", "The acceleration of free fall, in the laboratory's axes.", (0, 0, -9.80665))
    damping: Number = scalar("N*m*s", "Drag of the air film and the room, per unit of rate.", 0.0, at_least=0)

    def equations(self, eq: Equations) -> None:
        base, support = eq.port("base", FRAME), eq.variable("support", 3)
        arm, velocity, acceleration = point(eq, base, self.at)
        gravity, spin = axes_of(base) @ unrotate(base.attitude, ca.SX(self.gravity)), base.twist[:3]
        eq.equal(acceleration, -gravity)  # what an accelerometer reads at rest
        eq.equal(base.wrench, shifted(ca.vertcat(self.damping * spin, -support), arm))
        dissipate(eq, self.damping * ca.sumsqr(spin))

        mass = eq.total("mass")
        moment = eq.total("mass_moment", 3) - mass * (base.position + arm)
        eq.output("gravity_torque", ca.cross(moment, gravity))
        eq.output("potential_energy", -ca.dot(moment, gravity))
        eq.output("kinetic_energy", ca.sumsqr(eq.total("linear_momentum", 3) - mass * velocity) / (2 * mass))
