"""A planned eigenaxis slew to each new target, shaped so that it leaves flexible modes at rest."""

from __future__ import annotations

import math
from typing import Literal

import casadi as ca

from adcs_ros.errors import InputError
from adcs_ros.laws.base import State, Target
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import bound, clip
from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Spec, named, scalar, setting

MAX_SHAPERS = 4  # each multiplies the number of impulses
_ORDERS = {"zv": 1, "zvd": 2, "zvdd": 3}

Impulses = list[tuple[Expression, Expression]]
"""Delays, each with its share of the command. The shares sum to one."""


class Shaper(Spec):
    """Singer and Seering's impulses, half a period apart, whose vibrations of one mode cancel."""

    frequency: Number = scalar(
        "rad/s", "The mode's natural frequency in closed loop; see `adcs margins`.", above=0, hertz=True
    )
    damping: Number = scalar("", "Its damping ratio.", 0.0, at_least=0, below=1)
    kind: Literal["zv", "zvd", "zvdd"] = setting(
        "Two, three or four impulses. Each more takes half a period, and bears more error in the frequency.", "zvd"
    )

    def impulses(self) -> Impulses:
        order, root = _ORDERS[self.kind], ca.sqrt(1 - self.damping**2)
        decay, half_period = ca.exp(-math.pi * self.damping / root), math.pi / (self.frequency * root)
        return [(k * half_period, math.comb(order, k) * decay**k / (1 + decay) ** order) for k in range(order + 1)]


class Slew(Spec):
    """The law follows a reference that speeds up, coasts and brakes about one axis. Reports `slew_left`, in rad."""

    max_acceleration: Number = scalar("rad/s^2", "Of the reference, relative to the target.", above=0)
    max_rate: Number | None = scalar("rad/s", "Likewise; default: none.", None, above=0, degrees=True)
    start_angle: Number = scalar("rad", "A jump of the target by more than this starts a slew.", "0.1 deg", above=0)
    shapers: dict[str, Shaper] = named(Shaper, "By name, one for each mode that the slew must not ring.")

    def verify(self) -> None:
        if len(self.shapers) > MAX_SHAPERS:
            raise InputError(f"there are over {MAX_SHAPERS}, which is the limit; use fewer", "shapers")

    def reference(self, tick: Tick, state: State, target: Target, engaged: ca.SX) -> Target:
        """The first slew starts from the estimate, and a later one from where the reference is. Each starts at rest."""
        carried = rotation.from_rotation_vector(tick.previous("rate", target.rate) * tick.dt)
        expected = rotation.multiply(tick.previous("target", target.attitude), carried)
        jumped = rotation.angle(rotation.difference(target.attitude, expected)) > self.start_angle
        following = tick.memory("engaged")
        tick.remember("engaged", engaged)
        begins = ca.logic_or(ca.logic_not(following), jumped)
        last = rotation.multiply(tick.memory("reference", ca.SX.zeros(4)), carried)
        gap = rotation.difference(ca.if_else(following, last, state.attitude), target.attitude)

        def planned(name: str, first: ca.SX, growth: Expression = 0) -> ca.SX:
            value: ca.SX = ca.if_else(begins, first, tick.memory(name, ca.SX.zeros(first.shape)) + growth)
            return tick.remember(name, value)

        axis = planned("axis", gap[:3] / ca.sqrt(ca.sumsqr(gap[:3]) + 1e-300))
        whole, elapsed = planned("angle", rotation.angle(gap)), planned("elapsed", ca.SX(0), tick.dt)
        left, speed = self._shaped(whole, elapsed)
        # The torque is held for a period, so it needs the mean acceleration over that.
        acceleration = (self._shaped(whole, elapsed + tick.dt)[1] - speed) / tick.dt
        tick.report("slew_left", left)

        offset = rotation.from_rotation_vector(left * axis)
        turning = rotation.unrotate(offset, target.rate)
        return Target(
            tick.remember("reference", rotation.multiply(target.attitude, offset)),
            turning - speed * axis,
            rotation.unrotate(offset, target.acceleration) + speed * ca.cross(axis, turning) - acceleration * axis,
        )

    def _shaped(self, whole: ca.SX, elapsed: ca.SX) -> tuple[ca.SX, ca.SX]:
        """The angle that is left, and the speed at which it falls."""
        impulses: Impulses = [(0.0, 1.0)]
        for shaper in self.shapers.values():
            impulses = [(delay + more, share * part) for delay, share in impulses for more, part in shaper.impulses()]
        motion = sum((share * self._profile(whole, elapsed - delay) for delay, share in impulses), ca.SX.zeros(2))
        return motion[0], motion[1]

    def _profile(self, whole: ca.SX, elapsed: ca.SX) -> ca.SX:
        """The same two without shaping."""
        most = self.max_acceleration
        top = ca.fmin(ca.sqrt(most * whole + 1e-300), bound(self.max_rate))
        ramp, braking_at = top / most, whole / top
        risen, fallen = clip(elapsed, 0, ramp), clip(elapsed - braking_at, 0, ramp)
        done = most * (risen**2 - fallen**2) / 2 + top * clip(elapsed - ramp, 0, braking_at)
        return ca.if_else(elapsed < braking_at + ramp, ca.vertcat(whole - done, most * (risen - fallen)), 0)
