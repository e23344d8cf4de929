"""Which of 0 and -0 is the least, or the greatest. C leaves that open, and builds of CasADi differ.

Our printed C always gives the second of the two, and is fastest when the second is a fixed bound.
"""

from __future__ import annotations

import functools
import math
from typing import TypeVar

import casadi as ca

from adcs_ros.maths.symbolic import SYMBOLIC

T = TypeVar("T")


@functools.cache
def ties_to_first() -> tuple[int, ...]:
    """Those of `OP_FMIN` and `OP_FMAX` that give their first operand, in this build's interpreter."""
    found = []
    with SYMBOLIC:
        pair = ca.SX.sym("pair", 2)
        for operation in (ca.OP_FMIN, ca.OP_FMAX):
            tie = ca.Function("tie", [pair], [ca.SX.binary(operation, pair[0], pair[1])])([-0.0, 0.0])
            if math.copysign(1, float(tie)) < 0:
                found.append(operation)
    return tuple(found)


def in_tie_order(operation: int, operands: list[T]) -> list[T]:
    """From CasADi's order to that of our C, or back, so that both give the same zero."""
    return operands[::-1] if operation in ties_to_first() else operands
