"""The rigid body."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import casadi as ca
import numpy as np

from adcs_ros.acausal import Component, Equations, Port
from adcs_ros.components.bodies.frame import FRAME, axes_of
from adcs_ros.components.bodies.mount import MOUNT
from adcs_ros.errors import InputError
from adcs_ros.maths import rotation
from adcs_ros.schema import Number, Numbers, attitude, inertia_tensor, scalar, vector


class RigidBody(Component):
    """The spacecraft's body. Ports: `mount`; and `frame`, at its own centre of mass, for parts that move on it."""

    type_name: ClassVar[str] = "rigid_body"

    inertia: Numbers = inertia_tensor("Inertia about the centre of mass, with the actuators included and locked.")
    initial_attitude: Numbers = attitude("Inertial attitude at the start; a scenario's `initial` replaces it.", {})
    initial_rate: Numbers = vector("rad/s", "Rate at the start; a scenario's `initial` replaces it.", (0, 0, 0))
    mass: Number | None = scalar(
        "kg", "With what is on `mount`, without what is on `frame`, which needs it.", None, above=0
    )

    def equations(self, eq: Equations) -> None:
        mount = eq.port("mount", MOUNT, provides=True)
        quaternion = eq.variable("attitude", 4, start=self.initial_attitude)
        rate = eq.variable("rate", 3, start=self.initial_rate)
        momentum = ca.mtimes(self.inertia, rate)
        eq.equal(eq.der(quaternion), rotation.derivative(quaternion, rate))
        eq.equal(mount.rate, rate)
        eq.equal(mount.attitude, rotation.normalised(quaternion))
        eq.equal(mount.inertia, ca.vec(self.inertia))
        torque = mount.torque + self._recoil(eq, mount) if eq.connected("frame") else mount.torque
        eq.balance(eq.der(rate), eq.der(momentum) + ca.cross(rate, momentum), torque)
        eq.add("body_rate", rate)
        eq.add("momentum", momentum)
        eq.output("attitude", mount.attitude)
        eq.output("rate", rate)
        eq.output("kinetic_energy", ca.dot(rate, momentum) / 2)

    def _recoil(self, eq: Equations, mount: Port) -> ca.SX:
        """Let the body recoil from what is on its frame; return the torque from there.

        Where it is and how fast it drifts act on nothing, so neither is a state. Its acceleration is an unknown.
        """
        if self.mass is None:
            raise InputError(
                "it needs a mass, as something is joined to its frame; add `mass`", f"components.{eq.name}"
            )
        frame = eq.port("frame", FRAME, provides=True)
        eq.equal(frame.position, 0)
        eq.equal(axes_of(frame), ca.SX.eye(3))
        eq.equal(frame.attitude, mount.attitude)
        eq.equal(frame.twist, ca.vertcat(mount.rate, 0, 0, 0))
        eq.equal(frame.acceleration[:3], eq.der(mount.rate))
        eq.equal(self.mass * frame.acceleration[3:], frame.wrench[3:] + eq.given(mount, "force", 3))

        # The parts reckon from this body's centre of mass. These terms move the totals to that of the whole.
        eq.add("mass", self.mass)
        mass, linear = eq.total("mass"), eq.total("linear_momentum", 3)
        centre = eq.total("mass_moment", 3) / mass
        eq.add("momentum", -ca.cross(centre, linear))
        eq.add("centre_of_mass", centre)
        eq.output("kinetic_energy", -ca.sumsqr(linear) / (2 * mass))
        eq.output("acceleration", frame.acceleration[3:])
        return frame.wrench[:3]

    def cautions(self) -> list[str]:
        return doubt_inertia(self.inertia)


def find_body(components: Mapping[str, object]) -> str:
    """The name of the one rigid body."""
    bodies = [name for name, component in components.items() if isinstance(component, RigidBody)]
    if len(bodies) != 1:
        found = ", ".join(bodies) or "none"
        raise InputError(f"a spacecraft needs exactly one rigid_body, and this has {found}", "components")
    return bodies[0]


def doubt_inertia(inertia: Numbers) -> list[str]:
    """A warning if no real body has this inertia."""
    small, middle, large = np.linalg.eigvalsh(np.reshape(inertia, (3, 3)))
    if small + middle >= large * (1 - 1e-9):
        return []
    return [
        f"the inertia breaks the triangle inequality ({small:.4g} + {middle:.4g} < {large:.4g}), so no real body has it"
    ]
