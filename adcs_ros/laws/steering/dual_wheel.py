"""Steering for Steyn's dual-wheel actuator: CMG mode, wheel mode, and the hand-overs between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import State
from adcs_ros.laws.steering.active_set import minimise
from adcs_ros.laws.steering.base import Allocation, Problem
from adcs_ros.maths.linear import above_rounding, clip, least_norm, saturate
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar, setting

_WISH = 1e-8  # weight of what the joints would rather do, against a torque error
_DESPUN = 0.02  # share of the bias speed below which a pair can be parked without a jolt


@dataclass(frozen=True)
class _Pair:
    """One scissored pair: the places in y of its driven gimbal and its two rotors, and its state."""

    gimbal: int
    rotors: list[int]
    angle: ca.SX
    spin: ca.SX  # mean speed over the bias speed
    bias: ca.SX  # momentum of one rotor at that speed
    wheel_axis: ca.SX
    cmg_axis: ca.SX


class DualWheelSteering(Allocation):
    """Gimbals for large torques and rotors for fine ones. Reports `cmg_mode`.

    In wheel mode the gimbals creep back to zero while the rotors take up their momentum. If both wheels of a pair are
    out of use, the pair whose CMG torque lies on that axis despins and parks at an angle, so that its two wheels span
    both axes.
    """

    type_name: ClassVar[str] = "dual_wheel"

    mode: Literal["auto", "cmg", "wheel"] = setting(
        "`auto` takes CMG mode when the rotors cannot meet the demand, and hands back when all is quiet.", "auto"
    )
    quiet_rate: Number = scalar("rad/s", "Quiet means a body rate below this.", "0.2 deg/s", above=0, degrees=True)
    quiet_time: Number = scalar("s", "How long it must be quiet before wheel mode.", 1.0, at_least=0)
    zeroing_rate: Number = scalar(
        "rad/s", "Gimbal rate back to zero in wheel mode.", "0.5 deg/s", above=0, degrees=True
    )
    park_angle: Number = scalar(
        "rad", "Where a pair parks to stand in for a lost one.", "45 deg", above=0, below=1.5708
    )
    bias_time: Number = scalar("s", "Time constant with which each pair regains its bias speed.", 30.0, above=0)

    def steered(self, craft: Craft) -> list[int]:
        return craft.steerable_with_rotors

    def check(self, craft: Craft, step: float) -> None:
        if self.steered(craft) == craft.steerable or not craft.where(lambda joint: joint.turns and not joint.driven):
            raise InputError("the model has no dual wheels; add a dual_wheel_triad, or choose another steering law")
        super().check(craft, step)

    def allocate(self, tick: Tick, craft: Craft, state: State, problem: Problem) -> ca.SX:
        tied = [(name, leader) for name, (leader, _) in craft.followers.items() if craft.index(leader) in craft.gimbals]
        if not tied:
            raise InputError("no gimbal mirrors another; use a dual_wheel, or choose another steering law")
        pairs = [_pair(craft, state, problem, follower, leader) for follower, leader in tied]
        lost = [ca.sum1(problem.usable[pair.rotors]) == 0 for pair in pairs]
        as_cmg = self._cmg_mode(tick, craft, state, problem) * ca.logic_not(sum(lost))
        tick.report("cmg_mode", as_cmg)
        all_gimbals = ca.mmin(problem.usable[[pair.gimbal for pair in pairs]])
        wish, fixed = ca.SX.zeros(len(problem.joints)), ca.SX.zeros(len(problem.joints))
        for k, pair in enumerate(pairs):
            alike = [ca.fabs(ca.dot(pair.cmg_axis, other.wheel_axis)) > 0.7 for other in pairs]
            whole = ca.mmin(problem.usable[pair.rotors])
            stands_in = whole * (ca.dot(ca.vertcat(*alike), ca.vertcat(*lost)) > 0)
            ready = ca.logic_or(pair.spin < _DESPUN, ca.fabs(pair.angle) >= self.park_angle)
            side = tick.memory(f"side{k}")
            side = ca.if_else(side != 0, side, ready * ca.if_else(pair.angle < 0, -1, 1))
            side = tick.remember(f"side{k}", stands_in * side)
            despinning = stands_in * (side == 0)  # meanwhile its gimbal serves the lost axis

            rate = (side * self.park_angle - pair.angle) / tick.dt
            rate = ca.if_else(side != 0, rate, saturate(rate, self.zeroing_rate))
            fixed[pair.gimbal] = ca.logic_not(ca.logic_or(as_cmg, despinning))
            wish[pair.gimbal] = fixed[pair.gimbal] * rate * problem.scale[pair.gimbal]
            restore = whole * (1 - pair.spin) * pair.bias / self.bias_time
            despin = -despinning * ca.fmin(pair.spin * pair.bias / tick.dt, ca.mmin(problem.limit[pair.rotors]))
            wish[pair.rotors] = ca.if_else(stands_in, despin, restore)
            fixed[pair.rotors] = as_cmg * all_gimbals
        wish = clip(wish, problem.lower, problem.upper)
        weight = above_rounding(_WISH, tick.dt)

        def gradient(y: ca.SX) -> ca.SX:
            return ca.mtimes(problem.columns.T, ca.mtimes(problem.columns, y) - problem.demand) + weight * (y - wish)

        return minimise(tick, gradient, ca.if_else(fixed, wish, problem.lower), ca.if_else(fixed, wish, problem.upper))

    def _cmg_mode(self, tick: Tick, craft: Craft, state: State, problem: Problem) -> ca.SX:
        if self.mode != "auto":
            return ca.SX(self.mode == "cmg")
        rows = problem.rows(craft, "spin")
        needed = least_norm(problem.columns[:, rows], problem.demand)
        beyond = ca.mmax(ca.fmax(needed - problem.upper[rows], problem.lower[rows] - needed)) > 0
        quiet = ca.logic_not(beyond) * (ca.norm_2(state.rate) < self.quiet_rate)
        quiet_for = tick.remember("quiet", quiet * (tick.memory("quiet") + tick.dt))
        return tick.remember("cmg", ca.logic_or(beyond, tick.memory("cmg") * (quiet_for <= self.quiet_time)))


def _pair(craft: Craft, state: State, problem: Problem, follower: str, leader: str) -> _Pair:
    gimbal = craft.index(leader)
    rotors = [k for name in (leader, follower) for k, joint in enumerate(craft.joints) if joint.gimbal == name]
    if not {gimbal, *rotors} <= set(problem.joints):
        raise InputError(f"'{leader}' must take a rate, and the rotors of its pair a torque; use a dual_wheel")
    first, home = craft.joints[rotors[0]], craft.jacobian(ca.SX.zeros(len(craft.joints)), craft.nominal_velocity)
    return _Pair(
        problem.joints.index(gimbal),
        [problem.joints.index(k) for k in rotors],
        state.position[gimbal],
        ca.sum1(state.velocity[rotors]) / (2 * first.nominal_velocity),
        first.rotor_inertia * first.nominal_velocity,
        home[:, rotors[0]],
        home[:, gimbal] / craft.scale(gimbal),
    )
