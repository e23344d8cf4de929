"""An exact solver for least squares within bounds, as a loop that compiles with the rest."""

from __future__ import annotations

from collections.abc import Callable

import casadi as ca

from adcs_ros.maths.linear import clip, solve_positive
from adcs_ros.sampled import Tick


def minimise(tick: Tick, gradient: Callable[[ca.SX], ca.SX], lower: ca.SX, upper: ca.SX) -> ca.SX:
    """The minimum in a box of a strictly convex quadratic, by the primal active-set method.

    Each round takes a Newton step in the free variables. If a bound stops it, that variable is fixed; if not, the
    fixed one that most wants to leave its bound is freed; and if none does, the KKT conditions hold. Every iterate is
    within the bounds.
    """
    count = lower.numel()
    probe = ca.SX.sym("y", count)
    hessian = ca.jacobian(gradient(probe), probe)
    pinned = lower >= upper

    def advance(state: ca.SX) -> ca.SX:
        y, side = state[:count], state[count:-1]  # side: -1 at the lower bound, 1 at the upper, 0 if free
        free = side == 0
        matrix = hessian * ca.mtimes(free, free.T) + ca.diag(1 - free)
        # Small weights drown in the Hessian's rounding but not in the gradient, so a second step recovers them.
        step = -solve_positive(matrix, free * gradient(y))
        step -= solve_positive(matrix, free * gradient(y + step))
        wall = ca.if_else(step > 0, upper, lower)
        reach = ca.if_else(free * (step != 0), (wall - y) / step, ca.inf)
        share = ca.fmin(1, ca.mmin(reach))
        blocked = share < 1
        hit = _first(blocked * (reach <= share))
        y = ca.if_else(hit, wall, clip(y + share * step, lower, upper))
        pull = side * gradient(y) * ca.logic_not(pinned)
        freed = _first(ca.logic_not(blocked) * (pull > 0) * (pull >= ca.mmax(pull)))
        return ca.vertcat(y, side * (1 - freed) + hit * ca.sign(step), blocked + ca.sum1(freed))

    start = ca.vertcat(clip(ca.SX.zeros(count), lower, upper), pinned, 1)
    return tick.loop(start, lambda state: state[-1], advance, limit=10 * count + 10)[:count]


def _first(flags: ca.SX) -> ca.SX:
    """The flags with all but the first that is set cleared."""
    seen, result = ca.SX(0), []
    for flag in ca.vertsplit(flags):
        result.append(flag * (1 - seen))
        seen += result[-1]
    return ca.vertcat(*result)
