"""Momentum dumping, alone or after detumbling."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import State
from adcs_ros.laws.magnetic.b_dot import BDot
from adcs_ros.laws.magnetic.base import Magnetic, per_field_squared
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, vector


class MomentumDumping(Magnetic):
    """m = gain (h - bias) x B / |B|^2, which drains stored momentum. Steering cancels its torque."""

    type_name: ClassVar[str] = "momentum_dumping"

    gain: Number = scalar("1/s", "Rate at which momentum across the field decays.", above=0)
    bias: Numbers = vector("N*m*s", "The stored momentum to keep, in body axes.", (0, 0, 0))

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        if not any(craft.joints[k].moves for k in craft.steerable):
            raise InputError("the model has no wheel or CMG whose momentum could be dumped; use b_dot")

    def dipole(self, tick: Tick, craft: Craft, state: State, field: ca.SX) -> tuple[ca.SX, ca.SX]:
        excess = craft.momentum(state.position, state.velocity) - self.bias
        return per_field_squared(self.gain * ca.cross(excess, field), field), ca.SX(1)


class DetumbleThenDump(MomentumDumping, BDot):
    """B-dot until the body is slow, and momentum dumping from then on. Reports `detumbled`."""

    type_name: ClassVar[str] = "detumble_then_dump"

    switch_below: Number = scalar(
        "rad/s", "The body rate that ends B-dot. Give the controller the same `engage_below`.", above=0, degrees=True
    )

    def dipole(self, tick: Tick, craft: Craft, state: State, field: ca.SX) -> tuple[ca.SX, ca.SX]:
        done = tick.remember("done", ca.logic_or(tick.memory("done"), ca.norm_2(state.rate) < self.switch_below))
        tick.report("detumbled", done)
        dumping, detumbling = (kind.dipole(self, tick, craft, state, field)[0] for kind in (MomentumDumping, BDot))
        return ca.if_else(done, dumping, detumbling), done
