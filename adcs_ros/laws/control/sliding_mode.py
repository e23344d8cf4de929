"""Sliding-mode control, as in Newton, Hill, Gadsden, Biglarbegian and Yang (Eqs. 21 to 24)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback, linearising
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import saturate
from adcs_ros.maths.symbolic import as_symbolic
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, vector


class SlidingMode(Feedback):
    """Drives s = w_e + slope q_e to zero at a fixed acceleration, and holds it there."""

    type_name: ClassVar[str] = "sliding_mode"

    slope: Number = scalar("1/s", "lambda: on the surface the error decays at half this rate.", above=0)
    gain: Numbers = vector("rad/s^2", "K: acceleration toward the surface.", spread=True, above=0)
    boundary_layer: Number | None = scalar(
        "rad/s",
        "Within this of the surface the law is linear, and does not chatter; default: pure sign.",
        None,
        above=0,
    )

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        surface = error.rate + self.slope * error.vector
        side = ca.sign(surface) if self.boundary_layer is None else saturate(surface / self.boundary_layer, 1.0)
        drift = self.slope * rotation.derivative(error.quaternion, error.rate)[:3]
        return linearising(craft, state, error, -drift - as_symbolic(self.gain) * side)
