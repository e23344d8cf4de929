"""A prescribed disturbance."""

from __future__ import annotations

from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.acausal import Component, Equations
from adcs_ros.components.bodies.mount import MOUNT, push
from adcs_ros.maths.rotation import unrotate
from adcs_ros.schema import Number, Numbers, scalar, setting, vector


class ExternalTorque(Component):
    """torque + amplitude sin(frequency t + phase), on the body. Port: `mount`."""

    type_name: ClassVar[str] = "external_torque"

    torque: Numbers = vector("N*m", "The constant part.", (0, 0, 0))
    amplitude: Numbers | None = vector("N*m", "Amplitude of the sine; default: none.", None)
    frequency: Number = scalar("rad/s", "Angular frequency of the sine.", 1.0, at_least=0)
    phase: Number = scalar("rad", "Phase of the sine.", 0.0)
    frame: Literal["body", "inertial"] = setting("The axes that the vectors are fixed in.", "body")

    def verify(self) -> None:
        if self.amplitude is None:
            self.refuse(("frequency", "phase"), "without an amplitude")

    def equations(self, eq: Equations) -> None:
        mount, torque = eq.port("mount", MOUNT), self.torque
        if self.amplitude is not None:
            torque = torque + self.amplitude * ca.sin(self.frequency * eq.time + self.phase)
        push(eq, mount, torque if self.frame == "body" else unrotate(mount.attitude, torque))
