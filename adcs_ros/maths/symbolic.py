"""The types of CasADi expressions, and small questions about them."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import casadi as ca
import numpy as np

Expression: TypeAlias = ca.SX | ca.DM | float
"""A number, vector or matrix in an equation: symbols where it may vary, and plain numbers where it may not."""

VectorLike: TypeAlias = ca.SX | ca.DM | np.ndarray | Sequence[float]
"""What `ca.SX` turns into a column."""

SYMBOLIC = threading.RLock()
"""CasADi's expressions are not safe to build on two threads at once."""

# Each of CasADi's calls first tries every way to read its arguments as numbers, which takes longer than the call's own
# work. `__DM__` is how it asks an object for its numbers: a plain "none" ends the search, with the same outcome.
ca.SX.__DM__ = lambda _self: None


class Evaluator:
    """The first result of a function of one dense vector, far faster than by calling it with numbers."""

    def __init__(self, function: ca.Function) -> None:
        self._argument, self._result = np.zeros(function.nnz_in(0)), np.zeros(function.nnz_out(0))
        self._buffer, self._evaluate = function.buffer()
        self._buffer.set_arg(0, self._argument.data)
        self._buffer.set_res(0, self._result.data)

    def __call__(self, values: Sequence[float] | np.ndarray) -> np.ndarray:
        with SYMBOLIC:
            self._argument[:] = values
            self._evaluate()
            return self._result.copy()


def as_symbolic(value: Expression | VectorLike) -> ca.SX:
    """As `ca.SX`, which is slow, but what is symbolic already is not copied."""
    return value if isinstance(value, ca.SX) else ca.SX(value)


def dense_column(value: Expression | VectorLike) -> ca.SX:
    """A copy as one column, with every zero written out."""
    value = as_symbolic(value)
    return value[:, 0] if value.is_column() and value.is_dense() else ca.densify(ca.vec(value))


def identities(symbols: Iterable[ca.SX]) -> list[int]:
    """A number for each element of these symbols, by which it is known in any expression."""
    scalars = (element for each in symbols for element in ([each] if each.is_scalar() else each.nonzeros()))
    return [element.element_hash() for element in scalars]


def mentioned(expression: ca.SX, symbols: ca.SX) -> list[int]:
    """The places of those symbols that appear in an expression, even where its slope is zero."""
    found = {symbol.element_hash() for symbol in ca.symvar(as_symbolic(expression))}
    return [k for k, identity in enumerate(identities([symbols])) if identity in found]
