"""Quaternion PD control with tracking feed-forward, as in Shen, Yue, Yu and Goh (Eq. 32)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error
from adcs_ros.laws.control.feedback_linearisation import FeedbackLinearisation
from adcs_ros.sampled import Tick
from adcs_ros.schema import setting


class QuaternionPd(FeedbackLinearisation):
    """u = -J (kp q_e + kd w_e) + w x J w + J a_target. With its feed-forward it is feedback linearisation."""

    type_name: ClassVar[str] = "quaternion_pd"

    feed_forward: bool = setting("Add the gyroscopic torque and the target's acceleration.", True)

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        if self.feed_forward:
            return super().law(tick, craft, state, error)
        return ca.mtimes(craft.inertia, error.pull(self.kp, self.kd))
