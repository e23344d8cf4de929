"""From a connected model to one explicit ODE, with the parameters left symbolic.

Aliases go first. Each rigid constraint between states is then differentiated, and one of its states becomes an
ordinary unknown. What remains is solved symbolically.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import casadi as ca

from adcs_ros.acausal.aliases import Aliases, find_aliases
from adcs_ros.acausal.constraints import Selection
from adcs_ros.acausal.elimination import Signs
from adcs_ros.acausal.model import Model
from adcs_ros.acausal.solver import Solver
from adcs_ros.acausal.system import Equation, Slope, System, column, owners_of
from adcs_ros.acausal.value_checks import StartCheck
from adcs_ros.errors import InputError


@dataclass(frozen=True)
class Ode:
    """der(state) = rate(time, state, inputs, shared, parameters), and the outputs as functions of the same."""

    time: ca.SX
    state: ca.SX
    names: tuple[str, ...]
    start: ca.SX
    rate: ca.SX
    switching: ca.SX  # `rate`, for finding its switches in time: here a loop's search seems to rest on the state
    inputs: dict[str, ca.SX]
    shared: dict[str, ca.SX]
    readers: dict[str, str]
    outputs: dict[tuple[str, str], ca.SX]  # by component and name
    totals: dict[str, ca.SX]  # what the components `add` up
    ties: dict[tuple[str, str], tuple[str, int]]  # outputs that are plus or minus one variable
    tied_starts: dict[str, ca.SX]  # value minus stated start, for variables that did not stay states
    cores: list[tuple[str, ca.SX]]  # matrices that must be regular, with the components behind them
    loops: list[tuple[str, ca.SX]]  # what each nonlinear loop is, and its solution: NaN where none is found
    mobility: tuple[str, ca.SX]  # the components that move together, and the inverse of their mass matrix

    def checker(self, parameters: ca.SX) -> StartCheck:
        """A test of parameter values for what the structure alone cannot show."""
        shared = column(self.shared.values())
        held = ca.vertcat(self.time, *self.inputs.values(), shared)
        loops = {name: solution for name, solution in self.loops if not ca.depends_on(solution, shared)}
        found = [column(self.tied_starts.values()), self.mobility[1], *loops.values(), *(m for _, m in self.cores)]
        found = ca.substitute(found, [self.state, held], [self.start, ca.SX.zeros(held.numel())])
        owners = tuple(owners for owners, _ in self.cores)
        return StartCheck(parameters, found, tuple(self.tied_starts), self.mobility[0], tuple(loops), owners)


def reduce(model: Model, positive: Iterable[ca.SX] = ()) -> Ode:
    """Reduce a model whose parameters are symbols or numbers. Those listed as `positive` may be divided by."""
    signs, system = Signs(positive), model.flatten()
    aliases, equations = find_aliases(system)
    variables = [variable for variable in system.variables.values() if variable not in aliases]
    selection = Selection(system, _rewritten(aliases, equations), variables, signs)
    states = selection.states
    solver = Solver(system, signs, {variable.derivative for variable in states})
    solver.solve(selection.equations, selection.unknowns)

    guesses = {variable for variable in solver.iterated if not variable.derivative}
    tied = [
        variable
        for variable in system.variables.values()
        if variable.start is not None and variable not in states and aliases.get(variable, [variable])[0] not in guesses
    ]
    groups = [
        [column(variable.derivative.symbol for variable in states if variable.derivative)],
        list(system.outputs.values()),
        [sum(terms) for terms in system.terms.values()],
        [variable.symbol - variable.start for variable in tied],
        [core for _, core in solver.cores],
        [solution for _, solution in solver.loops],
    ]
    state = column(variable.symbol for variable in states)
    found, mobility = _explicit(system, aliases, solver, state, [item for group in groups for item in group])
    switching = ca.substitute(found[0], system.seed, ca.sum1(state))
    mobility, *found = ca.substitute([mobility, *found], [system.seed], [ca.SX(0)])
    (rate,), outputs, totals, gaps, cores, loops = ([found.pop(0) for _ in group] for group in groups)
    return Ode(
        time=system.time,
        state=state,
        names=tuple(map(str, states)),
        start=column(0 if variable.start is None else variable.start for variable in states),
        rate=rate,
        switching=switching,
        inputs=system.inputs,
        shared=system.shared,
        readers=system.readers,
        outputs=dict(zip(system.outputs, outputs, strict=True)),
        totals=dict(zip(system.terms, totals, strict=True)),
        ties=_ties(system, aliases),
        tied_starts=dict(zip(map(str, tied), gaps, strict=True)),
        cores=list(zip((owners for owners, _ in solver.cores), cores, strict=True)),
        loops=list(zip((name for name, _ in solver.loops), loops, strict=True)),
        mobility=(owners_of(solver.moving), mobility),
    )


def _explicit(
    system: System, aliases: Aliases, solver: Solver, state: ca.SX, expressions: list[ca.SX]
) -> tuple[list[ca.SX], ca.SX]:
    """The expressions in terms of the states, in one pass so that they share their terms; and the mobility."""
    accelerations, probes = (column(pair[k] for pair in system.probes) for k in (0, 1))
    sides = [side for slope in system.slopes for side in (slope.of, slope.by)]
    accelerations, *found = solver.resolve(_without(aliases, [accelerations, *expressions, *sides]))
    found = [ca.jacobian(accelerations, probes), *found]
    found = ca.substitute(found, [probes], [ca.SX.zeros(probes.shape)])
    found, sides = found[: len(expressions) + 1], found[len(expressions) + 1 :]
    slopes = [
        replace(slope, of=of, by=by) for slope, of, by in zip(system.slopes, sides[::2], sides[1::2], strict=True)
    ]
    mobility, *found = _with_slopes(found, slopes, state)
    return found, mobility


def _with_slopes(expressions: list[ca.SX], slopes: list[Slope], state: ca.SX) -> list[ca.SX]:
    """Put in each slope's value. One may be the slope of an expression that holds others."""
    states = {symbol.element_hash() for symbol in ca.vertsplit(state)}
    for slope in slopes:
        if not all(item.is_symbolic() and item.element_hash() in states for item in ca.vertsplit(slope.by)):
            raise InputError("it takes a slope by something that is no state; join it to the rigid body", slope.owner)
    while slopes:
        pending = column(ca.vec(slope.symbols) for slope in slopes)
        ready = [slope for slope in slopes if not ca.depends_on(slope.of, pending)]
        if not ready:
            raise InputError("it takes a slope of something that rests on that slope; break the loop", slopes[0].owner)
        slopes = [slope for slope in slopes if slope not in ready]
        symbols, values = [s.symbols for s in ready], [ca.densify(ca.jacobian(s.of, s.by)) for s in ready]
        found = ca.substitute([*expressions, *(slope.of for slope in slopes)], symbols, values)
        slopes = [replace(slope, of=of) for slope, of in zip(slopes, found[len(expressions) :], strict=True)]
        expressions = found[: len(expressions)]
    return expressions


def _rewritten(aliases: Aliases, equations: list[Equation]) -> list[Equation]:
    """The equations in the variables that were kept."""
    rewritten = []
    for equation, residual in zip(equations, _without(aliases, [each.residual for each in equations]), strict=True):
        moves = aliases[equation.moves][0] if equation.moves in aliases else equation.moves
        rewritten.append(Equation(equation.owners, residual, moves))
    return rewritten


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
