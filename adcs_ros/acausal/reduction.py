"""From a connected model to one explicit ODE, with the parameters left symbolic.

Aliases go first. Each rigid constraint between states is then differentiated, and one of its states becomes an
ordinary unknown (the method of dummy derivatives). What remains is solved symbolically.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from adcs_ros.acausal.aliases import Aliases, find_aliases
from adcs_ros.acausal.elimination import Solver, owners_of
from adcs_ros.acausal.equations import Equation, System, Variable
from adcs_ros.acausal.model import Model
from adcs_ros.errors import InputError


@dataclass(frozen=True)
class Ode:
    """der(state) = rate(time, state, inputs, shared, parameters), and the outputs as functions of the same."""

    time: ca.SX
    state: ca.SX
    names: tuple[str, ...]
    start: ca.SX
    rate: ca.SX
    inputs: dict[str, ca.SX]
    shared: dict[str, ca.SX]
    readers: dict[str, str]
    outputs: dict[tuple[str, str], ca.SX]  # by component and name
    ties: dict[tuple[str, str], tuple[str, int]]  # outputs that are plus or minus one variable
    tied_starts: dict[str, ca.SX]  # value minus stated start, for variables that did not stay states
    cores: list[tuple[str, ca.SX]]  # matrices that must be regular, with the components behind them

    def checker(self, parameters: ca.SX) -> StartCheck:
        """A test of parameter values for what the structure alone cannot show."""
        held = ca.vertcat(self.time, *self.inputs.values(), *self.shared.values())
        found = [ca.vertcat(ca.SX(0, 1), *self.tied_starts.values()), *(core for _, core in self.cores)]
        found = ca.substitute(found, [self.state, held], [self.start, ca.SX.zeros(held.numel())])
        function = ca.Function("check", [parameters], found)
        return StartCheck(function, tuple(self.tied_starts), tuple(owners for owners, _ in self.cores))


@dataclass(frozen=True)
class StartCheck:
    """Refuses values that make a model singular, or that start tied variables apart."""

    function: ca.Function
    tied: tuple[str, ...]
    owners: tuple[str, ...]

    def __call__(self, values: Sequence[float] | np.ndarray) -> None:
        gaps, *cores = (result.full() for result in self.function.call([values]))
        for owners, core in zip(self.owners, cores, strict=True):
            scaled = core / np.maximum(np.abs(core).max(axis=1, keepdims=True), 1e-300)
            if np.isfinite(scaled).all() and np.linalg.matrix_rank(scaled) < len(core):
                raise InputError(f"the model is singular with these values for {owners}; check their inertias")
        for name, gap in zip(self.tied, gaps.ravel(), strict=True):
            if abs(gap) > 1e-9:
                raise InputError(
                    f"{name} is tied to another variable, which starts it {gap:g} from its own initial value; "
                    "make the two agree, or leave one out"
                )


def reduce(model: Model, positive: Iterable[ca.SX] = ()) -> Ode:
    """Reduce a model whose parameters are symbols or numbers. Those listed as `positive` may be divided by."""
    positive = list(positive)
    system = model.flatten()
    aliases, equations = find_aliases(system)
    residuals = _without(aliases, [equation.residual for equation in equations])
    equations = [Equation(old.owners, new) for old, new in zip(equations, residuals, strict=True)]
    states = [variable for variable in system.variables.values() if variable.derivative and variable not in aliases]
    unknowns = [v for v in system.variables.values() if v not in aliases and not v.derivative]

    while surplus := _overdetermined(system, equations, unknowns):
        demoted, derivative = _differentiate_constraint(system, *surplus, states, positive)
        states.remove(demoted)
        unknowns.append(demoted)
        equations.append(derivative)
    if len(unknowns) != len(equations):
        raise InputError(f"the model has {len(equations)} equations for {len(unknowns)} unknowns; check its parts")

    solver = Solver(system, positive)
    solver.solve(equations, unknowns)

    def explicit(expressions: Iterable[ca.SX]) -> list[ca.SX]:
        return solver.resolve(_without(aliases, list(expressions)))

    def column(items: Iterable[ca.SX]) -> ca.SX:
        return ca.vertcat(ca.SX(0, 1), *items)

    tied = [v for v in system.variables.values() if v.start is not None and v not in states]
    # One pass for the rates and the outputs, so that they share their common terms.
    rate, *outputs = explicit([column(v.derivative.symbol for v in states if v.derivative), *system.outputs.values()])
    return Ode(
        time=system.time,
        state=column(variable.symbol for variable in states),
        names=tuple(map(str, states)),
        start=column(0 if variable.start is None else variable.start for variable in states),
        rate=rate,
        inputs=system.inputs,
        shared=system.shared,
        readers=system.readers,
        outputs=dict(zip(system.outputs, outputs, strict=True)),
        ties=_ties(system, aliases),
        tied_starts=dict(zip(map(str, tied), explicit(v.symbol - v.start for v in tied), strict=True)),
        cores=list(zip((o for o, _ in solver.cores), explicit(core for _, core in solver.cores), strict=True)),
    )


def _without(aliases: Aliases, expressions: list[ca.SX]) -> list[ca.SX]:
    if not aliases or not expressions:
        return expressions
    old = ca.vertcat(*(variable.symbol for variable in aliases))
    new = ca.vertcat(*(kept.symbol if sign > 0 else -kept.symbol for kept, sign in aliases.values()))
    return list(ca.substitute(expressions, [old], [new]))


def _ties(system: System, aliases: Aliases) -> dict[tuple[str, str], tuple[str, int]]:
    ties = {}
    for key, value in system.outputs.items():
        if value.is_scalar() and value.is_symbolic() and (found := system.within(value)):
            kept, sign = aliases.get(found[0], (found[0], 1))
            ties[key] = str(kept), sign
    return ties


def _overdetermined(
    system: System, equations: list[Equation], unknowns: list[Variable]
) -> tuple[list[Equation], list[Variable]] | None:
    """A least set with one equation more than it has unknowns, the spare equation first; None if there is none."""
    wanted = set(unknowns)
    mentions = {eq: [v for v in system.within(eq.residual) if v in wanted] for eq in equations}
    matched: dict[Variable, Equation] = {}

    def augment(equation: Equation, seen: dict[Variable, None]) -> bool:
        for variable in sorted(mentions[equation], key=matched.__contains__):
            if variable not in seen:
                seen[variable] = None
                if variable not in matched or augment(matched[variable], seen):
                    matched[variable] = equation
                    return True
        return False

    for equation in equations:
        seen: dict[Variable, None] = {}
        if not augment(equation, seen):
            return [equation, *(matched[variable] for variable in seen)], list(seen)
    return None


def _differentiate_constraint(
    system: System,
    equations: list[Equation],
    unknowns: list[Variable],
    states: list[Variable],
    positive: list[ca.SX],
) -> tuple[Variable, Equation]:
    """The state that a constraint makes dependent, and the derivative of the constraint."""
    solver = Solver(system, positive)
    solver.solve(equations[1:], unknowns)
    (constraint,) = solver.resolve([equations[0].residual])
    candidates = [variable for variable in system.within(constraint) if variable in states]
    owners = owners_of([*equations, Equation(tuple(variable.owner for variable in candidates), constraint)])
    if not candidates:
        raise InputError(
            f"the model is singular: {owners} fix one quantity twice and leave another open; remove a redundant "
            "connection or drive, or add what is missing (an inertia on a free shaft, a ground in a circuit)"
        )
    if stepping := system.steps_with(constraint):
        raise InputError(
            f"{owners} tie a state rigidly to '{stepping}', whose steps would take infinite effort; "
            "drive it through a servo or a spring"
        )
    demoted = min(reversed(candidates), key=lambda variable: variable.start is not None)
    names = tuple(dict.fromkeys(owner for equation in equations for owner in equation.owners))
    return demoted, Equation(names, system.differentiate(constraint))
