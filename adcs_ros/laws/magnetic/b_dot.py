"""B-dot detumbling."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.magnetic.base import Magnetic, per_field_squared
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar


class BDot(Magnetic):
    """m = -damping B' / |B|^2, from the magnetometer alone."""

    type_name: ClassVar[str] = "b_dot"

    damping: Number = scalar("N*m*s", "Torque per unit of body rate across the field.", above=0)

    def dipole(self, tick: Tick, craft: Craft, state: State, field: ca.SX) -> tuple[ca.SX, ca.SX]:
        last = tick.previous("sample", field)
        new, age = ca.norm_1(field - last) > 0, tick.memory("age") + tick.dt
        tick.remember("age", ca.if_else(ca.logic_or(new, tick.first), 0, age))
        slope = ca.if_else(new * (ca.norm_1(last) > 0), (field - last) / age, tick.memory("slope", ca.SX.zeros(3)))
        return per_field_squared(-self.damping * tick.remember("slope", slope), field), ca.SX(0)
