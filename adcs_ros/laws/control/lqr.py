"""A linear-quadratic regulator, designed from its weights for the sampled, linearised craft."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca
import numpy as np

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, Feedback, linearising
from adcs_ros.sampled import Tick
from adcs_ros.schema import Numbers, vector


class Lqr(Feedback):
    """u = -K (angle error, rate error) + feed-forward, where K makes the sum of x'Qx + u'Ru over all ticks least.

    The feed-forward and steering cancel the gyroscopic torques, which leaves the nominal inertia as the plant, with
    each torque held for a control period. One over the square of what can be borne is a good first weight.
    """

    type_name: ClassVar[str] = "lqr"
    gain: ClassVar[Numbers | None] = None  # K, 3 x 6 and row by row, in the copy that `designed` gives

    angle_weight: Numbers = vector("", "Q for the angle error about each axis, per rad^2.", spread=True, above=0)
    rate_weight: Numbers = vector("", "Q for the rate error, per (rad/s)^2.", 0.0, spread=True, at_least=0)
    torque_weight: Numbers = vector("", "R for the torque, per (N m)^2.", spread=True, above=0)

    def designed(self, craft: Craft, step: float) -> Lqr:
        from scipy.linalg import solve_discrete_are

        # With time in periods and torque in what turns the craft a radian in one, all sizes of craft are alike.
        inertia, one = np.array(ca.evalf(craft.inertia)), np.eye(3)
        per_state, per_input = np.repeat([1, 1 / step], 3), inertia / step**2
        a, b = np.block([[one, one], [0 * one, one]]), np.vstack([one / 2, one])
        q = np.diag(np.concatenate([self.angle_weight, self.rate_weight]) * per_state**2)
        r = per_input.T @ np.diag(self.torque_weight) @ per_input
        size = np.sqrt(q[:3].max() * r.max())
        q, r = q / size, (r + r.T) / (2 * size)
        try:
            with np.errstate(all="ignore"):
                cost = solve_discrete_are(a, b, q, r)
            gain = np.linalg.solve(r + b.T @ cost @ b, b.T @ cost @ a)
            settles = np.abs(np.linalg.eigvals(a - b @ gain)).max() < 1
        except (np.linalg.LinAlgError, ValueError):
            settles = False
        if not settles:
            raise InputError("the weights are too far apart in size for a gain to be found; bring them closer")
        return self.model_copy(update={"gain": tuple((per_input @ gain / per_state).ravel().tolist())})

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        feedback = ca.mtimes(ca.reshape(self.gain, 6, 3).T, ca.vertcat(2 * error.vector, error.rate))
        return linearising(craft, state, error, ca.SX.zeros(3)) - feedback
