"""Small nonlinear algebraic loops, torn open and solved by a fixed number of Newton steps.

The steps are written out as expressions, so every host takes the same ones. Where they do not converge, the
solution is NaN: a run then fails, and never goes on from a wrong value.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import casadi as ca
import numpy as np

from adcs_ros.acausal.elimination import SMALL, Signs
from adcs_ros.acausal.system import Equation, System, Variable, column, names_of, owners_of
from adcs_ros.errors import InputError

Resolve = Callable[[list[ca.SX]], list[ca.SX]]

STEPS = 24
_TOLERANCE, _FLOOR = 1e-7, 1e-14  # of the last step: relative and absolute. The error is about its square.
_JUMPS = (
    ca.OP_SIGN, ca.OP_COPYSIGN, ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE, ca.OP_NOT, ca.OP_AND, ca.OP_OR, ca.OP_FLOOR,
    ca.OP_CEIL, ca.OP_FMOD, ca.OP_REMAINDER,
)  # fmt: skip


def linear_form(residuals: ca.SX, symbols: ca.SX, smooth: bool = False) -> tuple[ca.SX, ca.SX] | None:
    """The matrix and right-hand side of equations that are linear in the symbols; None for any others.

    With `smooth`, the caller knows that no switch rests on the symbols.
    """
    matrix = ca.jacobian(residuals, symbols)
    if not matrix.is_constant() and ca.depends_on(matrix, symbols):
        return None
    if not smooth and ca.depends_on(switches(residuals), symbols):
        return None
    return matrix, -ca.substitute(residuals, symbols, ca.SX.zeros(symbols.numel()))


def switches(residuals: ca.SX) -> ca.SX:
    """The terms that jump. A step such as sign(z) has slope zero, so a Jacobian would not show that it is there."""
    function = ca.Function("terms", [], [residuals], {"allow_free": True})
    terms, operations = function.instructions_sx(), list(map(function.instruction_id, range(function.n_instructions())))
    steps = [terms[k] for k, operation in enumerate(operations) if operation in _JUMPS]
    choices = [terms[k].dep(0) for k, operation in enumerate(operations) if operation == ca.OP_IF_ELSE_ZERO]
    return column(steps + choices)


@dataclass(frozen=True)
class _Torn:
    """A loop in which the `guessed` unknowns give the `solved` ones, one from another, and leave `equations`."""

    guessed: list[Variable]
    solved: dict[Variable, ca.SX]
    equations: list[Equation]

    def explicit(self, expression: ca.SX) -> ca.SX:
        if not self.solved:
            return expression
        symbols = [variable.symbol for variable in self.solved]
        return ca.substitute_inplace(symbols, list(self.solved.values()), [expression], False)[1][0]

    def newton(self) -> tuple[ca.SX, ca.SX]:
        """The guessed symbols; and in terms of them, the residual beside Newton's step."""
        symbols = column(variable.symbol for variable in self.guessed)
        residual = self.explicit(column(equation.residual for equation in self.equations))
        step = -ca.mtimes(ca.inv(ca.densify(ca.jacobian(residual, symbols))), residual)
        return symbols, ca.cse(ca.horzcat(residual, step))

    def starts_at_zero(self, resolve: Resolve) -> bool:
        """Whether a step can be taken from zero. It can from a current, but not from a voltage that is divided by."""
        symbols, newton = self.newton()
        (newton,) = resolve([ca.substitute(newton, symbols, ca.SX.zeros(symbols.shape))])
        others = column(ca.symvar(newton))
        return ca.Function("trial", [others], [newton]).call([np.linspace(0.3, 0.7, others.numel())])[0].is_regular()


def solve(
    system: System, equations: list[Equation], unknowns: list[Variable], signs: Signs, resolve: Resolve
) -> list[ca.SX]:
    """The value of each unknown of a nonlinear block. `resolve` puts in what the blocks before it gave."""
    torn = _tear(system, equations, unknowns, signs, resolve)
    symbols, newton = torn.newton()
    default = 0 if torn.starts_at_zero(resolve) else 1
    guess = column(default if variable.start is None else variable.start for variable in torn.guessed)
    root = _root(lambda values: ca.substitute(newton, symbols, values), guess + system.seed)
    return ca.vertsplit(ca.substitute(torn.explicit(column(v.symbol for v in unknowns)), symbols, root))


def _root(newton: Callable[[ca.SX], ca.SX], best: ca.SX) -> ca.SX:
    """Newton's method, damped: a step that does not shrink the residual is tried again at a quarter of its length.

    With one unknown, a change of sign brackets a root. From then on no step leaves the bracket, and the search
    crosses a hump in the residual, as where a supply's voltage collapses.
    """

    def is_converged() -> ca.SX:
        return ca.logic_all(ca.fabs(at_best[:, 1]) <= _TOLERANCE * ca.fabs(best) + _FLOOR)

    at_best, share, bracketed, beyond = newton(best), ca.SX(1), ca.SX(0), ca.SX(0)
    for _ in range(STEPS):
        trial = best + share * at_best[:, 1]
        if best.is_scalar():
            inside = (trial - best) * (beyond - trial) > 0
            trial = ca.if_else(bracketed > inside, (best + beyond) / 2, trial)
        at_trial = newton(trial)
        taken = ca.sumsqr(at_trial[:, 0]) < ca.sumsqr(at_best[:, 0])
        if best.is_scalar():
            crossed = at_trial[0] * at_best[0] < 0
            taken = ca.logic_or(taken, ca.logic_and(bracketed, at_trial[0] * at_best[0] > 0))
            beyond = ca.if_else(crossed, ca.if_else(taken, best, trial), beyond)
            bracketed = ca.logic_or(bracketed, crossed)
        taken = ca.logic_and(taken, ca.logic_not(is_converged()))
        best, at_best = ca.if_else(taken, trial, best), ca.if_else(taken, at_trial, at_best)
        share = ca.if_else(taken, 1, share / 4)
    return ca.if_else(is_converged(), best + at_best[:, 1], math.nan)  # this last step makes the derivatives exact too


def _tear(system: System, equations: list[Equation], unknowns: list[Variable], signs: Signs, resolve: Resolve) -> _Torn:
    """Guess few unknowns: each time the one that gives most others, and of those, one that has a good first guess."""
    options: dict[Equation, dict[Variable, ca.SX | None]] = {}  # each unknown of an equation; its value, if it has one
    for equation in equations:
        options[equation] = {}
        for variable in (v for v in system.mentions(equation) if v in unknowns):
            form = linear_form(equation.residual, variable.symbol)
            options[equation][variable] = form[1] / form[0] if form and signs.of(ca.densify(form[0])) else None

    def follow(guessed: list[Variable]) -> _Torn:
        torn = _Torn(guessed, {}, list(equations))
        while True:
            for equation in torn.equations:
                left = [v for v in options[equation] if v not in guessed and v not in torn.solved]
                if len(left) == 1 and (value := options[equation][left[0]]) is not None:
                    torn.solved[left[0]] = value
                    torn.equations.remove(equation)
                    break
            else:
                return torn

    torn = follow([])
    for count in range(1, SMALL + 1):
        tries = [follow([*torn.guessed, v]) for v in unknowns if v not in torn.guessed and v not in torn.solved]
        if whole := [each for each in tries if len(each.equations) == count]:
            return max(whole, key=lambda each: (each.guessed[-1].start is not None, each.starts_at_zero(resolve)))
        torn = max(tries, key=lambda each: len(each.solved))
    raise InputError(
        f"the equations of {owners_of(equations)} are not linear in {names_of(unknowns)}, and the loop needs over "
        f"{SMALL} guesses, which is the limit; write them explicitly, or break the loop with an inertia or a lag"
    )
