"""Wie's eigenaxis regulator, as used by Steyn (Eq. 22)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback, linearising
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar


class QuaternionRegulator(Feedback):
    """u = -J (k q_e + d w_e), decoupled. With one gain for all axes, a slew from rest keeps to its eigenaxis."""

    type_name: ClassVar[str] = "quaternion_regulator"

    k: Number = scalar("1/s^2", "Attitude gain: twice the square of the natural frequency.", above=0)
    d: Number = scalar("1/s", "Rate gain: twice the damping ratio times the natural frequency.", above=0)

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        return linearising(craft, state, error, error.pull(self.k, self.d))
