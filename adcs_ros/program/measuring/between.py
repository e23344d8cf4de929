"""Peaks between ticks.

The slopes that the integrator has taken anyway bound how far the motion can bend away from the line between two ticks.
Where that could hide a new peak, which is seldom, the period is flown again in fine steps, and each step is measured.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import casadi as ca

from adcs_ros.maths import rotation, series
from adcs_ros.maths.symbolic import Expression
from adcs_ros.program.integrators import Substep
from adcs_ros.program.measuring import trail
from adcs_ros.program.measuring.demands import Demands
from adcs_ros.program.measuring.response import Response
from adcs_ros.program.plant import Plant
from adcs_ros.sampled import Bus, Step

_SHARE = 1e-3  # of a peak, which may be missed
_TORQUE_SHARE = 1e-2
_NOISE = 1e-13  # in SI: rounding
_MOST_PIECES, _INDEX_PIECES, _TORQUE_PIECES = 32, 16, 4  # of a period


class _Doubt(NamedTuple):
    """A quantity may pass its record in this period, if it is `near` it, by more than is `allowed`."""

    near: Expression
    bend: ca.SX
    allowed: ca.SX
    most: int = _MOST_PIECES

    @property
    def pieces(self) -> ca.SX:
        """A parabola that is sampled in n pieces hides 1 / n^2 of its bend."""
        return self.near * ca.fmin(self.most, ca.ceil(ca.sqrt(self.bend / self.allowed)))


def bending(bus: Bus, plant: Plant, substep: Substep) -> dict[str, ca.SX]:
    """For the integrator: the body's acceleration at the tick, and a bound on its change through the period."""
    rate = plant.outputs[plant.body, "rate"]
    first, middle = (ca.jtimes(rate, plant.state, slope) for slope in (substep.first, substep.middle))
    later = ca.SX(substep.start) > 0
    opening = ca.if_else(later, bus.signal("between.opening", 3), first)
    change = ca.if_else(substep.accepted, 2 * ca.norm_1(middle - opening), 0)
    before = ca.if_else(later, bus.signal("between.change"), 0)
    return {"between.opening": opening, "between.change": change if before.is_zero() else ca.fmax(before, change)}


class Between:
    """The steps that follow the integrator's."""

    def __init__(
        self,
        bus: Bus,
        sections: Mapping[str, Any],
        plant: Plant,
        responses: Sequence[Response],
        demands: Demands,
        offset: ca.SX,
    ) -> None:
        self._bus, self._sections, self._plant = bus, sections, plant
        self._responses, self._demands, self._offset = responses, demands, offset
        self._indices = sections["metrics"].indices

    def gate(self, aim: Expression, steady: ca.SX) -> list[Step]:
        """Decide whether to fly the period again, and if so, in how many pieces."""
        signal, doubts = self._bus.signal, self._doubts()
        asked = self._demands.nearing_singularity * _MOST_PIECES
        counts = (signal("t") < self._sections["end"] - signal("dt") / 2) * ca.logic_not(signal("status"))
        row, noted = {}, {}
        if self._indices:
            asked += steady * _INDEX_PIECES
            row, noted = (
                trail.opened(self._bus, self._indices.boresight, self._offset),
                {"trail.aim": counts * steady * aim},
            )
        due = counts * (asked + sum(doubt.near * (doubt.bend > doubt.allowed) for doubt in doubts))
        pieces = ca.fmin(_MOST_PIECES, ca.mmax(ca.vertcat(1, asked, *(doubt.pieces for doubt in doubts))))
        start = {"between.state": signal("actual.state", self._plant.state.numel()), "between.count": 1}
        start |= {"between.longest": signal("dt") / pieces, "between.size": 0, "between.due": 0}
        return [self._bus.step({"between.due": due} | noted), self._bus.step(start | row, repeat_while="between.due")]

    def retrace(self) -> tuple[Step, ca.SX]:
        """The step that flies the period again, and the value of the signal `constants.between`, which it reads."""
        bus, state = self._bus, self._plant.state
        elapsed, size, landed = ca.SX.sym("elapsed"), ca.SX.sym("size"), ca.SX.sym("landed", state.numel())
        changes = self._measured(elapsed, size, landed)
        names = {symbol[0].element_hash(): name for name, symbol in bus.signals.items() if symbol.numel()}
        probe = Step({names[old[0].element_hash()]: new for old, new in changes if old.numel()})
        constants = bus.hoist([probe], [bus.signals["parameters"]], "constants.between")

        def watch(substep: Substep) -> dict[str, ca.SX]:
            given = [substep.after, substep.start + substep.size, substep.size, state]
            values = ca.substitute(list(probe.assigns.values()), [state, elapsed, size, landed], given)
            pairs = zip(probe.assigns, values, strict=True)
            return {name: ca.if_else(substep.accepted, value, bus.signals[name]) for name, value in pairs}

        tolerance = self._sections["integrator"].tolerance
        return self._plant.retrace("between", tolerance, bus.signal("between.longest"), watch), constants

    def _measured(self, elapsed: ca.SX, size: ca.SX, landed: ca.SX) -> list[tuple[ca.SX, Expression]]:
        """Signals and their values after a substep of this size. `landed` is the state at the next tick."""
        signal, plant = self._bus.signal, self._plant.later(elapsed)
        turn = (signal("target.rate", 3) + signal("target.acceleration", 3) * (elapsed / 2)) * elapsed
        target = rotation.multiply(signal("target.attitude", 4), rotation.from_rotation_vector(turn))
        offset = rotation.multiply(rotation.conjugate(target), plant.outputs[plant.body, "attitude"])
        error = rotation.angle(offset, series.atan2)
        changes = [change for response in self._responses for change in response.between(error)]
        changes += self._demands.between(plant)
        if self._indices:
            changes += trail.extended(self._bus, self._indices.boresight, offset, size)
        # The two flights should end at one rate. Where they do not, the first took steps that were too long.
        rate, slip = plant.outputs[plant.body, "rate"], signal("between.slip")
        gap = ca.norm_2(ca.substitute(rate, plant.state, landed) - rate)
        return [*changes, (slip, ca.fmax(slip, gap * (elapsed > signal("dt") * (1 - 1e-9))))]

    def _doubts(self) -> list[_Doubt]:
        signal, demands = self._bus.signal, self._demands
        period, opening, change = signal("dt"), signal("between.opening", 3), signal("between.change")
        acceleration = ca.norm_1(opening - signal("target.acceleration", 3)) + change
        drift = ca.norm_1(signal("true.rate", 3) - signal("target.rate", 3))
        error, bend = signal("actual.error"), acceleration * (period**2 / 8)
        reach = error + period * drift + 4 * bend
        doubts = []
        for response in self._responses:
            doubts.append(_Doubt(response.steady * (reach > response.late), bend, _SHARE * response.late + _NOISE))
            doubts.append(_Doubt(response.settled * (reach > response.band), bend, _SHARE * response.band))

        swing, top = change * (period / 2), ca.sqrt(demands.peaks["rate"])
        rates = signal("true.rate", 3), self._plant.outputs[self._plant.body, "rate"]
        fastest = ca.sqrt(ca.fmax(*map(ca.sumsqr, rates)))
        doubts.append(_Doubt(fastest + swing > top, swing / 4, _SHARE * top + _NOISE))
        if self._plant.craft.joints:
            inertia, torque = ca.mmax(ca.diag(self._plant.craft.inertia)), demands.torque
            near = torque + inertia * change > demands.peaks["torque"]
            allowed = _TORQUE_SHARE * demands.peaks["torque"] + _NOISE
            doubts.append(_Doubt(near, inertia * change, allowed, _TORQUE_PIECES))
            stored = ca.sqrt(demands.peaks["momentum"])
            near = ca.norm_2(signal("actual.momentum", 3)) + period * torque + inertia * swing > stored
            doubts.append(_Doubt(near, inertia * swing / 4, _SHARE * (stored + inertia * top) + _NOISE))
        return doubts
