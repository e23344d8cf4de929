"""Feedback about the path of a planned slew."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError, located
from adcs_ros.laws.base import State, Target
from adcs_ros.laws.control.base import Controller, Error, linearising
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import clip
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, plugin, scalar, vector

_ROW = 7  # a quaternion and a rate


class PlannedControl(Controller):
    """Keeps to a path that `adcs plan` wrote, and then holds the target. Reports `plan_error`, in rad.

    On the path its torque is only the correction: the steering law `planned` adds the plan's own commands.
    """

    type_name: ClassVar[str] = "planned"

    duration: Number = scalar("s", "Of the path.", above=0)
    start: Number = scalar("s", "When the path begins: as the first command arrives.", 0.0, at_least=0)
    kp: Numbers = vector("1/s^2", "Gain on the vector part of the error quaternion.", spread=True, at_least=0)
    kd: Numbers = vector("1/s", "Gain on the rate error.", spread=True, at_least=0)
    hold: Controller | None = plugin(Controller, "The law that takes over at the end; default: these gains.", None)
    path: Numbers = vector("", "Inertial qx qy qz qw and wx wy wz in rad/s, at each of evenly spaced times.", size=None)

    def verify(self) -> None:
        if len(self.path) % _ROW or len(self.path) < 2 * _ROW:
            raise InputError(f"it needs {_ROW} numbers for each of two or more times; run `adcs plan` again", "path")

    def check(self, craft: Craft, step: float) -> None:
        if self.hold:
            with located("hold"):
                self.hold.check(craft, step)

    def designed(self, craft: Craft, step: float) -> PlannedControl:
        with located("hold"):
            return self.model_copy(update={"hold": self.hold and self.hold.designed(craft, step)})

    def torque(self, tick: Tick, craft: Craft, state: State, target: Target) -> ca.SX:
        ended = tick.reached(self.start + self.duration)
        attitude, rate = self._on_path(tick, ca.logic_not(ended))
        reference = Target(
            ca.if_else(ended, target.attitude, attitude),
            ca.if_else(ended, target.rate, rate),
            ca.if_else(ended, target.acceleration, 0),
        )
        error = Error.between(state, reference)
        tick.report("plan_error", rotation.angle(error.quaternion))
        pull = error.pull(self.kp, self.kd)
        if self.hold:  # it watches the path meanwhile, so that its memory does not wind up
            holding = ca.SX(ca.vertcat(self.hold.torque(tick.part("hold"), craft, state, reference)))
        else:
            holding = linearising(craft, state, error, pull)
        correction = ca.if_else(tick.reached(self.start), ca.mtimes(craft.inertia, pull), 0)
        return ca.if_else(ended, holding, correction)

    def _on_path(self, tick: Tick, running: ca.SX) -> tuple[ca.SX, ca.SX]:
        """The attitude and the rate now, on a cubic between two rows.

        A cruder path would cost torque: a joint at its limit passes only the half of the ripple that takes from it.
        """
        rows = ca.reshape(self.path, _ROW, -1)
        intervals = rows.size2() - 1
        place = clip((tick.time - self.start) / self.duration, 0, 1) * intervals
        index = ca.fmin(ca.floor(place), intervals - 1)

        def fetch(pair: ca.SX, offset: ca.SX) -> ca.SX:
            return ca.vertcat(pair[_ROW:], ca.mtimes(rows, ca.DM(range(intervals + 1)) == index + offset))

        first, second = ca.vertsplit(tick.revise("rows", 2 * _ROW, running, fetch, 2), _ROW)
        share, length = place - index, self.duration / intervals
        turn = rotation.multiply(rotation.conjugate(first[:4]), second[:4])
        sine = ca.sqrt(ca.sumsqr(turn[:3]) + 1e-40)
        before, after = first[4:], second[4:]
        coning = ca.cross(before, after) * length**2 / 12  # what a turning axis adds to the integral of the rate
        mean = (2 * ca.atan2(sine, turn[3]) / sine * turn[:3] - coning) / length
        slope, bulge = after - before, 6 * mean - 3 * (before + after)
        turned = (before + slope * share / 2 + bulge * share * (1 / 2 - share / 3)) * share * length + coning * share**3
        attitude = rotation.multiply(first[:4], rotation.from_rotation_vector(turned))
        return attitude, before + share * (slope + (1 - share) * bulge)
