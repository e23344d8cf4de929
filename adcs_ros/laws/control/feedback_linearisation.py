"""Feedback linearisation, as in Newton, Hill, Gadsden, Biglarbegian and Yang (Eq. 20)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback, linearising
from adcs_ros.sampled import Tick
from adcs_ros.schema import Numbers, vector


class FeedbackLinearisation(Feedback):
    """Cancels the rigid-body dynamics and imposes w_e' = -kp q_e - kd w_e. Steering cancels the wheels' share."""

    type_name: ClassVar[str] = "feedback_linearisation"

    kp: Numbers = vector("1/s^2", "Gain on the vector part of the error quaternion.", spread=True, at_least=0)
    kd: Numbers = vector("1/s", "Gain on the rate error.", spread=True, at_least=0)

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        return linearising(craft, state, error, error.pull(self.kp, self.kd))
