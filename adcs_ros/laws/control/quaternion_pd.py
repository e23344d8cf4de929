"""Quaternion PD control with tracking feed-forward, as in Shen, Yue, Yu and Goh."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback, inverse_dynamics
from adcs_ros.sampled import Tick
from adcs_ros.schema import Value, setting, vector


class QuaternionPd(Feedback):
    """u = -J (kp q_e + kd w_e) + w x J w + J a_target."""

    type_name: ClassVar[str] = "quaternion_pd"

    kp: Value = vector("1/s^2", "Gain on the vector part of the error quaternion.", spread=True, at_least=0)
    kd: Value = vector("1/s", "Gain on the rate error.", spread=True, at_least=0)
    feed_forward: bool = setting("Add the gyroscopic torque and the target's acceleration.", True)

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        acceleration = -(self.kp * error.vector + self.kd * error.rate)
        if self.feed_forward:
            return inverse_dynamics(craft, state, acceleration + error.target_acceleration)
        return ca.mtimes(craft.inertia, acceleration)
