"""PD control on Euler angles, as in Shirazi and Mirshams (Eq. 5)."""

from __future__ import annotations

from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback
from adcs_ros.maths import rotation
from adcs_ros.maths.symbolic import as_symbolic
from adcs_ros.sampled import Tick
from adcs_ros.schema import Numbers, setting, vector


class EulerPd(Feedback):
    """u = -kp e - kd e', with e in roll, pitch and yaw (Z-Y-X). It is singular at 90 deg of pitch."""

    type_name: ClassVar[str] = "euler_pd"

    kp: Numbers = vector("N*m/rad", "Torque per unit of angle.", spread=True, at_least=0)
    kd: Numbers = vector("N*m*s", "Torque per unit of angle rate. Positive damps.", spread=True, at_least=0)
    angles: Literal["difference", "relative"] = setting(
        "e is the `difference` of the body's and the target's inertial angles, or the body's angles `relative` to "
        "the target. The second suits targets that turn far, as in the orbit frame.",
        "difference",
    )

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        if self.angles == "relative":
            offset = _angles_and_rates(error.quaternion, error.rate)
        else:
            target = _angles_and_rates(error.target.attitude, error.target.rate)
            offset = _angles_and_rates(state.attitude, state.rate) - target
        return -as_symbolic(self.kp) * ca.atan2(ca.sin(offset[:, 0]), ca.cos(offset[:, 0])) - self.kd * offset[:, 1]


def _angles_and_rates(quaternion: ca.SX, rate: ca.SX) -> ca.SX:
    angles = rotation.euler_angles(quaternion)
    cos, sin = ca.cos(angles[0]), ca.sin(angles[0])
    yawing = (rate[1] * sin + rate[2] * cos) / ca.fmax(ca.cos(angles[1]), 1e-3)
    return ca.horzcat(angles, ca.vertcat(rate[0] + yawing * ca.sin(angles[1]), rate[1] * cos - rate[2] * sin, yawing))
