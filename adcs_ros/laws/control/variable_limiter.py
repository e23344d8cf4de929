"""Wie's quaternion feedback with a variable limiter, as used by Steyn (Eq. 29)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, linearising
from adcs_ros.laws.control.cascade_saturation import cascade
from adcs_ros.laws.control.quaternion_regulator import QuaternionRegulator
from adcs_ros.sampled import Tick
from adcs_ros.schema import Numbers, vector


class VariableLimiter(QuaternionRegulator):
    """The regulator, with q_e limited so that each axis keeps within its slew rate and its braking distance."""

    type_name: ClassVar[str] = "variable_limiter"

    acceleration: Numbers = vector("rad/s^2", "a_i: the deceleration that braking counts on.", spread=True, above=0)
    max_rate: Numbers = vector("rad/s", "Largest slew rate about each axis.", spread=True, above=0, degrees=True)

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        return linearising(craft, state, error, cascade(error, self.k, self.d, self.acceleration, self.max_rate))
