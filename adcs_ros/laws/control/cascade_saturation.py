"""Wie's cascade-saturation control, as used by Shen, Goh, Yue, Feng and Ee (Eqs. 18 to 20)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback
from adcs_ros.maths.linear import saturate
from adcs_ros.maths.symbolic import Expression, as_symbolic
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, vector


class CascadeSaturation(Feedback):
    """u = -sat J (2 k sat_L(q_e) + c w_e), where L keeps each axis within its slew rate and its braking distance."""

    type_name: ClassVar[str] = "cascade_saturation"

    k: Number = scalar("1/s^2", "Attitude gain.", above=0)
    c: Number = scalar("1/s", "Rate gain.", above=0)
    max_torque: Numbers = vector("N*m", "Largest torque on each axis, U.", spread=True, above=0)
    max_rate: Numbers = vector("rad/s", "Largest slew rate about each axis.", spread=True, above=0, degrees=True)
    braking_share: Number = scalar("", "The share of U / J_ii that braking counts on.", 0.4, above=0, at_most=1)

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        braking = self.braking_share * as_symbolic(self.max_torque) / ca.diag(craft.inertia)
        return ca.mtimes(craft.inertia, cascade(error, 2 * self.k, self.c, braking, self.max_rate))


def cascade(
    error: Error, stiffness: Expression, damping: Expression, braking: Expression, max_rate: Number | Numbers
) -> ca.SX:
    """A PD acceleration whose attitude term asks for no more rate than the limit, or than can be braked in time."""
    stoppable = ca.sqrt(4 * braking * ca.fabs(error.vector) + 1e-30)  # the offset keeps the slope finite at rest
    pull = saturate(stiffness * error.vector, damping * ca.fmin(stoppable, max_rate))
    return -(pull + damping * error.rate)
