"""Bounded, weighted steering, as in Shen, Yue, Yu and Goh (Eqs. 23 to 31)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.steering.active_set import minimise
from adcs_ros.laws.steering.base import Problem, Redundant
from adcs_ros.laws.steering.gsr import Dither
from adcs_ros.maths.linear import RANK_FLOOR, above_rounding, solve_positive
from adcs_ros.sampled import Tick
from adcs_ros.schema import Numbers, vector


class Kkt(Dither, Redundant):
    """The exact minimum of |A y - d|^2_W + |y|^2_Q within the limits, for any number of wheels and gimbals."""

    type_name: ClassVar[str] = "kkt"

    shares: Numbers = vector(
        "",
        "beta, the diagonal of Q^-1: one for all joints, or one each. Larger works harder.",
        1,
        size=None,
        spread=True,
        above=0,
    )

    def verify(self) -> None:
        super().verify()
        if min(self.shares) <= self.weight:
            raise InputError("Q is positive definite only if each is above `weight`; raise them", "shares")

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        if len(self.shares) not in (1, count := len(self.steered(craft))):
            raise InputError(f"it has {len(self.shares)} values; give one for all, or {count}", "shares")

    def solve(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        # W^-1 = gamma E, and Q^-1 has gamma off its diagonal. The cost is scaled by gamma, which may be tiny.
        gamma = self.damping(problem)
        inverse = 1 / (self.shares * ca.SX.ones(len(problem.joints)) - gamma)
        coupling = gamma / (1 + gamma * ca.sum1(inverse))  # Q by the Sherman-Morrison formula
        size = ca.fmax(gamma, above_rounding(RANK_FLOOR, tick.dt) * ca.mmax(self.shares))
        weighted = solve_positive(self.mixing(tick), problem.columns).T

        def gradient(y: ca.SX) -> ca.SX:
            effort = inverse * (y - coupling * ca.dot(inverse, y))
            return ca.mtimes(weighted, ca.mtimes(problem.columns, y) - problem.demand) + size * effort

        return minimise(tick, gradient, problem.lower, problem.upper)
