"""Minimum-norm steering."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.steering.base import Inverse, Problem
from adcs_ros.maths.linear import least_norm
from adcs_ros.sampled import Tick


class Pseudoinverse(Inverse):
    """y = A^T (A A^T)^-1 d. At a singularity it gives the part of the torque that can be had."""

    type_name: ClassVar[str] = "pseudoinverse"

    def invert(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        return least_norm(problem.columns, problem.demand)
