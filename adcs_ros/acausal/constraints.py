"""Chooses the states of a model whose differentiated variables are rigidly tied (the method of dummy derivatives)."""

from __future__ import annotations

import casadi as ca

from adcs_ros.acausal.elimination import Signs
from adcs_ros.acausal.solver import Solver
from adcs_ros.acausal.system import Equation, System, Variable, column, owners_of
from adcs_ros.errors import InputError


class Selection:
    """Differentiates each constraint, and makes one of its states an ordinary unknown, until the system is square."""

    def __init__(self, system: System, equations: list[Equation], variables: list[Variable], signs: Signs) -> None:
        self._system, self._signs, self.equations = system, signs, list(equations)
        self.states = [variable for variable in variables if variable.derivative]
        self.unknowns = [variable for variable in variables if not variable.derivative]
        while surplus := self._overdetermined():
            self._relax(*surplus)
        if len(self.unknowns) != len(self.equations):
            raise InputError(
                f"the model has {len(self.equations)} equations for {len(self.unknowns)} unknowns; check its parts"
            )

    def _overdetermined(self) -> tuple[list[Equation], list[Variable]] | None:
        """A least set with one equation more than it has unknowns, the spare equation first; None if there is none."""
        wanted, mentions = set(self.unknowns), self._system.mentions
        matched: dict[Variable, Equation] = {}

        def augment(equation: Equation, seen: dict[Variable, None]) -> bool:
            for variable in sorted(mentions(equation), key=matched.__contains__):
                if variable in wanted and variable not in seen:
                    seen[variable] = None
                    if variable not in matched or augment(matched[variable], seen):
                        matched[variable] = equation
                        return True
            return False

        # Those that define a dependent state go last and end up spare, so the others keep their natural direction.
        weak = {variable for variable in self.states if not any(variable.rank)}
        for equation in sorted(self.equations, key=lambda equation: not weak.isdisjoint(mentions(equation))):
            seen: dict[Variable, None] = {}
            if not augment(equation, seen):
                return [equation, *(matched[variable] for variable in seen)], list(seen)
        return None

    def _relax(self, equations: list[Equation], unknowns: list[Variable]) -> None:
        """Take one step toward a square system, given a set that has an equation too many."""
        # A joint's rate that nobody differentiated is a better state than the motion that follows from it.
        fresh = [variable for variable in unknowns if not variable.derivative]
        if claimants := [variable for variable in fresh if any(variable.rank)]:
            self._promote(claimants[0])
            return
        solver = Solver(self._system, self._signs)
        solver.solve(equations[1:], unknowns)
        (constraint,) = solver.resolve([equations[0].residual])
        candidates = [variable for variable in self._system.within(constraint) if variable in self.states]
        owners = owners_of([*equations, Equation(tuple(variable.owner for variable in candidates), constraint)])
        if not candidates:
            raise InputError(
                f"the model is singular: {owners} fix one quantity twice and leave another open; remove a redundant "
                "connection or drive, or add what is missing (an inertia on a free shaft, a ground in a circuit)"
            )
        if stepping := self._system.steps_with(constraint):
            raise InputError(
                f"{owners} tie a state rigidly to '{stepping}', whose steps would take infinite effort; "
                "drive it through a servo or a spring"
            )
        # So is one that was found by dividing by what may be zero, such as a part of an axis. A gear train has no such.
        if len(candidates) > 2 and (doubtful := [variable for variable in solver.doubtful if variable in fresh]):
            doubtful[0].start = ca.SX(0)
            self._promote(doubtful[0])
            return
        demoted = self._weakest(constraint, candidates)
        self.states.remove(demoted)
        self.unknowns.append(demoted)
        names = tuple(dict.fromkeys(owner for equation in equations for owner in equation.owners))
        self.equations.append(Equation(names, self._system.differentiate(constraint)))

    def _promote(self, variable: Variable) -> None:
        self._system.differentiate(variable.symbol)
        assert variable.derivative
        self.unknowns[self.unknowns.index(variable)] = variable.derivative
        self.states.append(variable)

    def _weakest(self, constraint: ca.SX, candidates: list[Variable]) -> Variable:
        """The state with the least claim. Of several equals, one whose weight in the constraint cannot be zero."""
        weights = ca.jacobian(constraint, column(variable.symbol for variable in candidates))
        unsure = {v: len(candidates) > 2 and not weights[k].is_constant() for k, v in enumerate(candidates)}
        return min(reversed(candidates), key=lambda variable: (variable.rank, unsure[variable]))
