"""The reduced model on the bus: what it shows at a tick, and how it moves on to the next."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import casadi as ca

from adcs_ros.acausal import Model, Ode, reduce
from adcs_ros.components.bodies.body import find_body
from adcs_ros.components.bodies.housings import check_housings
from adcs_ros.components.craft import Craft
from adcs_ros.components.readout import JOINT_FIELDS, published
from adcs_ros.errors import InputError
from adcs_ros.maths.series import with_series
from adcs_ros.maths.symbolic import Expression
from adcs_ros.program import integrators
from adcs_ros.program.edges import Edges
from adcs_ros.program.inputs import Inputs
from adcs_ros.sampled import Bus, Step
from adcs_ros.sampled.tick import SLACK
from adcs_ros.scenario.settings import Integrator

STATE = "plant.state"


class Plant:
    """The true spacecraft. At a tick, its outputs show a pulse as its mean over the period."""

    def __init__(self, bus: Bus, model: Model, positive: list[ca.SX], craft: Craft, inputs: Inputs) -> None:
        self._bus, self._inputs, self.craft = bus, inputs, craft
        self.body = find_body(model.components)
        self.ode = ode = _with_series(reduce(model, positive))
        check_housings(model)
        published(ode, craft.owners, craft.names)
        self._keys = {
            field: [(owner, f"{name}.{field}") for owner, name in zip(craft.owners, craft.names, strict=True)]
            for field in JOINT_FIELDS
        }
        if stray := sorted(ode.inputs.keys() - set(craft.names)):
            raise InputError(
                f"input '{stray[0]}' is no joint, so nothing can set it; list it in `joints`", "components"
            )
        self.state, self.applied = bus.signal(STATE, ode.state.numel()), inputs.applied
        self.outputs = self._outputs(0, inputs.mean())
        self.totals = dict(zip(ode.totals, self._at(list(ode.totals.values()), 0, inputs.mean()), strict=True))
        self._elapsed = elapsed = ca.SX.sym("elapsed")
        self._rate, switching = self._at([ode.rate, ode.switching], elapsed, inputs.at(elapsed))
        self._edges = Edges.of(switching, self.state, elapsed, bus.signal("t"))
        self._slope, self.constants = self._slope_function()  # the value of the signal `constants.plant`

    def joints(self, field: str) -> ca.SX:
        """The position, velocity or effort of every joint."""
        return ca.vertcat(ca.SX(0, 1), *(self.outputs[key] for key in self._keys[field]))

    def total(self, name: str, among: Any = None) -> Any:
        """The sum of an output over all components that have it, or those named; 0 if none has."""
        found = ((owner, value) for (owner, key), value in self.outputs.items() if key == name)
        return sum(value for owner, value in found if among is None or owner in among)

    def advance(self, integrator: Integrator, watch: integrators.Watch) -> list[Step]:
        """The steps from one tick to the next."""
        bus, edges = self._bus, self._edges

        def inline(state: ca.SX, time: Expression) -> ca.SX:
            return ca.substitute(self._rate, ca.vertcat(self.state, self._elapsed), ca.vertcat(state, time))

        if integrator.method == "adaptive":
            return integrators.adaptive(bus, STATE, self._slope, edges, integrator.tolerance, watch)
        return integrators.rk4(bus, STATE, inline, edges, integrator.substeps, watch)

    def retrace(self, scope: str, tolerance: ca.SX, longest: ca.SX, watch: integrators.Watch) -> Step:
        """A step that takes the signal `<scope>.state` through the same period, once `<scope>.count` is set."""
        (step,) = integrators.adaptive(
            self._bus, f"{scope}.state", self._slope, self._edges, tolerance, watch, scope, longest
        )
        return replace(step, at_least_once=False)

    def later(self, elapsed: ca.SX) -> Plant:
        """This plant with its outputs as they are a while after the tick."""
        later = copy.copy(self)
        later.outputs = self._outputs(elapsed, self._inputs.at(elapsed - SLACK))  # at an edge, as they were up to it
        return later

    def _outputs(self, elapsed: Expression, inputs: list[ca.SX]) -> dict[tuple[str, str], ca.SX]:
        return dict(zip(self.ode.outputs, self._at(list(self.ode.outputs.values()), elapsed, inputs), strict=True))

    def _slope_function(self) -> tuple[integrators.Slope, ca.SX]:
        """The slope as a call, as six of those compile several times faster than six copies; and its constants."""
        elapsed, holder = self._elapsed, Step({"rate": self._rate})
        constants = self._bus.hoist([holder], [self._bus.signals["parameters"]], "constants.plant")
        own = {symbol.element_hash() for symbol in (*ca.vertsplit(self.state), elapsed)}
        held = ca.vertcat(ca.SX(0, 1), *(s for s in ca.symvar(holder.assigns["rate"]) if s.element_hash() not in own))
        function = ca.Function("slope", [self.state, elapsed, held], [holder.assigns["rate"]], {"never_inline": True})
        return lambda state, time: function(state, time, held), constants

    def _at(self, expressions: list[ca.SX], elapsed: Expression, inputs: list[ca.SX]) -> list[ca.SX]:
        """Expressions of the ODE in terms of the bus, a time after the tick. The world moves in straight lines."""
        ode, bus = self.ode, self._bus
        old, new = [ode.state, ode.time], [self.state, bus.signal("t") + elapsed]
        for name, symbol in ode.inputs.items():
            old.append(symbol)
            new.append(inputs[self.craft.index(name)])
        for name, symbol in ode.shared.items():
            old.append(symbol)
            now = bus.world(name, symbol.numel(), ode.readers[name])
            new.append(now + bus.signal(f"slope.{name}", symbol.numel()) * elapsed)
        return list(ca.substitute(expressions, old, new))


def _with_series(ode: Ode) -> Ode:
    rate, *rest = with_series([ode.rate, *ode.outputs.values(), *ode.totals.values()])
    outputs, totals = zip(ode.outputs, rest, strict=False), zip(ode.totals, rest[len(ode.outputs) :], strict=True)
    return replace(ode, rate=rate, outputs=dict(outputs), totals=dict(totals))
