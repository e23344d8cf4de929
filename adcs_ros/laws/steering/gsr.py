"""Wie's generalised singularity-robust steering, as in Shen, Goh, Yue, Feng and Ee (Eqs. 12 and 13)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.steering.base import Inverse, Problem
from adcs_ros.maths.linear import least_norm
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, Spec, scalar, vector


class Dither(Spec):
    """A weight that grows near a singularity, and a matrix whose off-diagonal terms swing so as to leave it."""

    weight: Number = scalar("", "Weight of the damping at a singularity (alpha_0, lambda_0 or gamma_0).", 0.01, above=0)
    decay: Number = scalar("", "mu: the weight falls as exp(-mu m^2) with the singularity measure m.", 10.0, at_least=0)
    dither: Number = scalar("", "Amplitude of the off-diagonal terms.", 0.01, at_least=0, below=0.5)
    dither_frequency: Number = scalar("rad/s", "Their angular frequency.", "90 deg/s", at_least=0)
    dither_phase: Numbers = vector("rad", "Their phases.", ("0 deg", "90 deg", "180 deg"))

    def damping(self, problem: Problem) -> ca.SX:
        return self.weight * ca.exp(-self.decay * problem.measure**2)

    def mixing(self, tick: Tick) -> ca.SX:
        a, b, c = ca.vertsplit(self.dither * ca.sin(self.dither_frequency * tick.time + self.dither_phase))
        return ca.blockcat([[1, c, b], [c, 1, a], [b, a, 1]])


class Gsr(Dither, Inverse):
    """y = A^T (A A^T + alpha E)^-1 d, which trades a torque error for passage through a singularity."""

    type_name: ClassVar[str] = "gsr"

    def invert(self, tick: Tick, craft: Craft, problem: Problem) -> ca.SX:
        return least_norm(problem.columns, problem.demand, self.damping(problem) * self.mixing(tick))
