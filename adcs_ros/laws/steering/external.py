"""Torque from outside, by thrusters and by coils. As in `Problem`, a demand is minus the torque on the body."""

from __future__ import annotations

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import State
from adcs_ros.laws.magnetic.base import last_field
from adcs_ros.laws.steering.active_set import minimise
from adcs_ros.maths.linear import above_rounding, least_norm, shrink
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, Spec, scalar, vector

_THRIFT = 1e-9  # weight of the thrusts against a torque error
_DUMPING_SHARE = 0.5  # of the limits of what stores momentum; the rest is left for control


def by_thrusters(tick: Tick, craft: Craft, state: State, usable: ca.SX, demand: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The commands of `craft.thrusters`, none negative, and the demand that they meet.

    It is the nearest that can be had, and of the ways to it the one with the least sum of squared thrusts.
    """
    indices = craft.thrusters
    columns = ca.mtimes(craft.jacobian(state.position, state.velocity)[:, indices], ca.diag(usable))
    unit, wanted = _normalised(columns, demand)
    thrift = above_rounding(_THRIFT, tick.dt)

    def gradient(thrusts: ca.SX) -> ca.SX:
        return ca.mtimes(unit.T, ca.mtimes(unit, thrusts) - wanted) + thrift * thrusts

    upper = ca.if_else(usable, _limits(craft, indices), 0)
    thrusts = minimise(tick, gradient, ca.SX.zeros(len(indices)), upper)
    return thrusts, ca.mtimes(columns, thrusts)


def by_coils(tick: Tick, craft: Craft, state: State, usable: ca.SX, demand: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The commands of `craft.coils`, and the demand that they meet, which lies across the measured field.

    It is the nearest in the metric of the inverse inertia. A damping torque -k J w then never adds energy, as its plain
    projection can.
    """
    indices, field = craft.coils, last_field(tick, craft, state)
    columns = ca.mtimes(craft.jacobian(state.position, state.velocity, field)[:, indices], ca.diag(usable))
    weight = ca.inv(ca.chol(ca.triu2symm(ca.triu(ca.SX(craft.inertia)))).T)
    dipoles = shrink(least_norm(*_normalised(weight @ columns, weight @ demand)), _limits(craft, indices))
    return dipoles, ca.mtimes(columns, dipoles)


def _normalised(columns: ca.SX, demand: ca.SX) -> tuple[ca.SX, ca.SX]:
    """Both over the length of the longest column."""
    longest = ca.sqrt(ca.mmax(ca.sum1(columns**2)))
    size = ca.if_else(longest > 0, longest, 1)
    return columns / size, demand / size


def _limits(craft: Craft, indices: list[int]) -> ca.SX:
    return ca.SX(ca.vertcat(*(craft.joints[k].limit for k in indices)))


class Dumping(Spec):
    """Thrusters drain the stored momentum, while the wheels or gimbals cancel their mean torque. Reports `dumping`."""

    above: Number = scalar("N*m*s", "Begin when the stored momentum is this far from `bias`.", above=0)
    below: Number | None = scalar("N*m*s", "End when it is this near; default: a tenth of `above`.", None, above=0)
    gain: Number = scalar("1/s", "Rate at which it decays, as far as half of the wheels' torque allows.", 0.1, above=0)
    bias: Numbers = vector("N*m*s", "The stored momentum to keep, in body axes.", (0, 0, 0))

    def verify(self) -> None:
        if self.below is not None and self.below >= self.above:
            raise InputError("it is not less than `above`, so dumping would chatter; lower it", "below")

    def demand(self, tick: Tick, stored: ca.SX, columns: ca.SX, limit: ca.SX) -> ca.SX:
        """What to ask of the thrusters, given the columns and limits of the joints that must cancel it."""
        excess = stored - self.bias
        size, below = ca.norm_2(excess), self.above / 10 if self.below is None else self.below
        active = tick.remember("dumping", ca.if_else(tick.memory("dumping"), size > below, size > self.above))
        tick.report("dumping", active)
        wanted = active * self.gain * excess
        load = ca.mmax(ca.fabs(least_norm(columns, wanted)) / (_DUMPING_SHARE * limit))
        return wanted / ca.fmax(1, load)
