"""Limits and small solves."""

from __future__ import annotations

import math

import casadi as ca

from adcs_ros.maths.symbolic import Expression
from adcs_ros.maths.ties import in_tie_order

RANK_FLOOR = 1e-10
"""Added to a Gram matrix before it is inverted. It costs about this share of the result."""

_SINGLE_FLOOR = 1e-5  # about a hundred times the rounding of single precision


def bound(limit: Expression) -> Expression:
    """An optional limit as a number: infinite when it was left out."""
    return math.inf if limit is None else limit


def clip(value: Expression, lower: Expression, upper: Expression) -> Expression:
    """Each element held between its bounds. A bound that is infinite for good costs nothing."""
    if not (isinstance(lower, float) and lower == -math.inf):
        value = ca.fmax(*in_tie_order(ca.OP_FMAX, [value, lower]))
    if not (isinstance(upper, float) and upper == math.inf):
        value = ca.fmin(*in_tie_order(ca.OP_FMIN, [value, upper]))
    return value


def saturate(value: Expression, limit: Expression) -> Expression:
    """Each element held within plus or minus its limit, which may be None."""
    return clip(value, -bound(limit), bound(limit))


def shrink(value: ca.SX, limit: Expression) -> ca.SX:
    """The whole vector scaled down until every element is within its limit, so that it keeps its direction."""
    return saturate(value / ca.fmax(1, ca.mmax(ca.fabs(value) / limit)), limit)


def share_that_fits(wanted: ca.SX, room: ca.SX) -> ca.SX:
    """The largest share, up to one, of a vector that leaves the size of each element within its room."""
    size = ca.fabs(wanted)
    return ca.fmax(ca.mmin(ca.if_else(size > room, room / ca.fmax(size, 1e-300), 1)), 0)


def above_rounding(floor: float, probe: ca.SX) -> ca.SX:
    """A small term that keeps a matrix of unit size regular: itself, or more in flight code of single precision.

    The code finds out its own precision from how `probe` is rounded, which may be any value that is not a constant.
    """
    size = 1 + ca.fabs(probe)
    return ca.if_else(size * (1 + 1e-12) == size, _SINGLE_FLOOR, floor)


def solve_positive(matrix: ca.SX, right: ca.SX) -> ca.SX:
    """Solve with a symmetric positive definite matrix, by LDL^T."""
    symmetric = ca.triu2symm(ca.triu(ca.densify(ca.SX(matrix))))
    return ca.ldl_solve(ca.densify(ca.SX(right)), *ca.ldl(symmetric, False))


def least_norm(columns: ca.SX, right: ca.SX, damping: Expression = 0) -> ca.SX:
    """A^T (A A^T + damping)^-1 right, for columns of about unit length. It stays finite when they lose rank."""
    gram = ca.SX(ca.mtimes(columns, columns.T) + damping)
    floor = above_rounding(RANK_FLOOR, gram[0, 0])
    return ca.mtimes(columns.T, solve_positive(gram + floor * ca.SX.eye(columns.size1()), right))


def volume(columns: ca.SX) -> ca.SX:
    """sqrt det(A A^T): zero when the columns do not span all three axes."""
    squared = ca.det(ca.densify(ca.SX(ca.mtimes(columns, columns.T))))
    return ca.if_else(squared > 0, ca.sqrt(ca.fmax(squared, 1e-300)), 0)  # the floor keeps its slope finite


def is_finite(value: ca.SX) -> ca.SX:
    return ca.norm_1(value) < math.inf
