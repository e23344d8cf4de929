"""Weighted steering of variable-speed CMGs, after Schaub, Vadali and Junkins."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.steering.base import Inverse, Problem
from adcs_ros.maths.linear import least_norm, volume
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar


class Vscmg(Inverse):
    """y = W A^T (A W A^T)^-1 d over gimbals and rotors. The rotors join in as the gimbals near a singularity."""

    type_name: ClassVar[str] = "vscmg"

    rotor_weight: Number = scalar("", "Weight of a rotor at a singularity; a gimbal's is one.", 1.0, above=0)
    decay: Number = scalar("", "It falls as exp(-decay m^2) with the gimbals' singularity measure m.", 10.0, at_least=0)

    def steered(self, craft: Craft) -> list[int]:
        return craft.steerable_with_rotors

    def check(self, craft: Craft, step: float) -> None:
        if self.steered(craft) == craft.steerable or not craft.gimbals:
            raise InputError("it needs variable-speed CMGs; give the model's CMGs rotor_drive: torque, or use gsr")
        super().check(craft, step)

    def invert(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        gimbals = problem.rows(craft, "turn")
        weight = self.rotor_weight * ca.exp(-self.decay * volume(problem.columns[:, gimbals]) ** 2)
        roots = ca.vertcat(*(1 if row in gimbals else ca.sqrt(weight) for row in range(len(problem.joints))))
        return roots * least_norm(ca.mtimes(problem.columns, ca.diag(roots)), problem.demand)
