"""Quaternion PID control, with an integrator that does not wind up."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error
from adcs_ros.laws.control.quaternion_pd import QuaternionPd
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import saturate
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, setting, vector


class Pid(QuaternionPd):
    """`quaternion_pd`, less J times the integral of ki q_e. Reports that term as `integral_torque`."""

    type_name: ClassVar[str] = "pid"

    ki: Numbers = vector("1/s^3", "Gain on the integral of the error quaternion's vector.", spread=True, at_least=0)
    anti_windup: bool = setting(
        "While the torque is past max_torque or what the actuators can give, integrate only what lessens it.", True
    )
    max_integral: Numbers | None = vector(
        "N*m", "Largest integral term on each axis; default: none.", None, spread=True, above=0
    )
    integrate_within: Number | None = scalar(
        "rad", "Integrate only while the error is below this; default: any.", None, above=0
    )

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        # It is kept as a torque, so that a gain can be changed in flight without a bump.
        integral = tick.memory("integral", ca.SX.zeros(3))
        wanted = super().law(tick, craft, state, error) + integral
        growth = -ca.mtimes(craft.inertia, self.ki * error.vector) * tick.dt * self.engaged(tick, state)
        if self.integrate_within is not None:
            growth *= rotation.angle(error.quaternion) < self.integrate_within
        if self.anti_windup:
            growth *= ca.logic_not(self._held_back(craft, state, wanted) * (growth * wanted > 0))
        tick.remember("integral", saturate(integral + growth, self.max_integral))
        tick.report("integral_torque", integral)
        return wanted

    def _held_back(self, craft: Craft, state: State, wanted: ca.SX) -> ca.SX:
        """For each axis, whether it gets less than it wants."""
        allowed = wanted if self.max_torque is None else self._limited(wanted)
        return ca.logic_or(allowed != wanted, _out_of_reach(craft, state, allowed))


def _out_of_reach(craft: Craft, state: State, torque: ca.SX) -> ca.SX:
    """Whether all actuators together, each at its bound in this state, give less along `torque` than it asks for."""
    joints = sorted({*craft.steerable, *craft.thrusters})
    if not joints:  # coils never reach along the field, which is no reason to stop
        return ca.SX(0)
    gains = -ca.mtimes(craft.jacobian(state.position, state.velocity).T, torque)
    reach = ca.SX(0)
    for k in joints:
        lower, upper = craft.joints[k].bounds(state.position[k], state.velocity[k])
        reach += ca.if_else(gains[k] > 0, gains[k] * upper, 0) + ca.if_else(gains[k] < 0, gains[k] * lower, 0)
    return reach < ca.sumsqr(torque)
