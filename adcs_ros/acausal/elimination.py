"""Symbolic Gaussian elimination of one linear block.

Parameters stay symbolic, so a pivot must be non-zero for every value that they may take: an entry that merely
is non-zero today, such as one part of an axis, will not do. Elimination therefore uses only pivots whose sign
can be proved, and those on the diagonal of a mass matrix. What is left is solved in a way that needs no pivots.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import casadi as ca

from adcs_ros.maths.sums import collected
from adcs_ros.maths.symbolic import identities

SMALL = 3  # a matrix of up to this size is inverted by its cofactors
_RIGHT = -1  # the column of a row that holds its right-hand side
_DEPTH = 8  # how far into an expression a sign is traced


class Row(dict[int, ca.SX]):
    """The entries of one equation by column. An equation of motion knows the column of its `diagonal`."""

    diagonal: int | None = None


class Signs:
    """Proves the signs of expressions from those of the parameters."""

    def __init__(self, positive: Iterable[ca.SX]) -> None:
        self._positive = set(identities(positive))

    def of(self, value: ca.SX, depth: int = _DEPTH) -> int:
        """+1 or -1 if the value has that sign for all allowed parameters; otherwise 0."""
        if value.is_constant():
            return (float(value) > 0) - (float(value) < 0)
        if value.is_symbolic():
            return int(value.element_hash() in self._positive)
        operation = value.op()
        known = (ca.OP_NEG, ca.OP_INV, ca.OP_TWICE, ca.OP_SQ, ca.OP_MUL, ca.OP_DIV, ca.OP_ADD, ca.OP_SUB)
        if not depth or operation not in known or not (first := self.of(value.dep(0), depth - 1)):
            return 0
        if value.n_dep() == 1:
            return {ca.OP_NEG: -first, ca.OP_SQ: 1}.get(operation, first)
        second = self.of(value.dep(1), depth - 1)
        if operation in (ca.OP_MUL, ca.OP_DIV):
            return first * second
        return first if first == (second if operation == ca.OP_ADD else -second) else 0


class Elimination:
    """matrix x = right, on its way to a solution. `rows` and `free` are the equations and columns still left."""

    def __init__(self, matrix: ca.SX, right: ca.SX, signs: Signs) -> None:
        self._signs = signs
        self._pivots: list[tuple[int, Row]] = []
        self.free = list(range(matrix.size2()))
        self.rows = [Row({_RIGHT: value}) for value in ca.vertsplit(right)]
        for row, column, value in zip(*matrix.sparsity().get_triplet(), matrix.nonzeros(), strict=True):
            if not value.is_zero():
                self.rows[row][column] = value

    def use_safe_pivots(self) -> None:
        self._eliminate(lambda row, column: self._signs.of(row[column]) != 0)

    def leave_mass_matrix(self, diagonals: Sequence[int | None], accelerations: set[int]) -> None:
        """Eliminate all but the equations of motion, which `diagonals` names by their columns.

        The constant pivots of the connections go first, and leave the `accelerations` of the states. So the masses
        are summed before any is divided by, and a light link costs no accuracy.
        """
        for row, diagonal in zip(self.rows, diagonals, strict=True):
            row.diagonal = diagonal
        kept, depth = set(diagonals), _DEPTH + len(self.rows)

        def is_safe(row: Row, column: int) -> bool:
            return row.diagonal is None and column not in kept and self._signs.of(row[column], depth) != 0

        self._eliminate(lambda row, k: k not in accelerations and row[k].is_constant() and is_safe(row, k))
        self._eliminate(is_safe)

    def core(self) -> ca.SX:
        """The matrix that is left."""
        return ca.blockcat([[row.get(column, ca.SX(1, 1)) for column in self.free] for row in self.rows])

    def solution(self, symbols: Sequence[ca.SX]) -> list[tuple[int, ca.SX]]:
        """Each column with its value, in terms of the `symbols` of those before it."""
        if all(row.diagonal in row for row in self.rows):
            self._eliminate(lambda row, column: column == row.diagonal)
        found = []
        if self.rows:
            core, right = self.core(), [row[_RIGHT] for row in self.rows]
            if len(self.rows) <= SMALL:
                values = ca.mtimes(ca.inv(core), ca.vertcat(*map(collected, right)))
            else:
                values = _by_reflections(core, ca.vertcat(*right))
            found = list(zip(self.free, ca.vertsplit(values), strict=True))
        for column, row in reversed(self._pivots):
            found.append((column, row[_RIGHT] - sum(value * symbols[k] for k, value in row.items() if k != _RIGHT)))
        return found

    def _eliminate(self, allowed: Callable[[Row, int], bool]) -> None:
        """Take rows out while an allowed pivot is left, cheapest first."""
        verdicts: dict[tuple[int, int], tuple[ca.SX, bool]] = {}

        def is_allowed(row: Row, column: int) -> bool:
            key = id(row), column
            if key not in verdicts or verdicts[key][0] is not row[column]:
                verdicts[key] = row[column], column != _RIGHT and allowed(row, column)
            return verdicts[key][1]

        while True:
            uses = Counter(column for row in self.rows for column in row)
            choices = [
                ((len(row) - 2) * (uses[column] - 1), index, column)
                for index, row in enumerate(self.rows)
                for column in row
                if is_allowed(row, column)
            ]
            if not choices:
                return
            self._pivot(*min(choices)[1:])

    def _pivot(self, index: int, column: int) -> None:
        chosen = self.rows.pop(index)
        scale = 1 / chosen.pop(column)
        chosen = Row({k: value * scale for k, value in chosen.items()})
        for row in self.rows:
            if (weight := row.pop(column, None)) is not None:
                for k, value in chosen.items():
                    row[k] = row.get(k, 0) - weight * value
                    if k != _RIGHT and row[k].is_zero():
                        del row[k]
        self.free.remove(column)
        self._pivots.append((column, chosen))


def _by_reflections(matrix: ca.SX, right: ca.SX) -> ca.SX:
    """Solve by Householder's QR, which is stable for any regular matrix in any order."""
    size, work = matrix.size1(), ca.densify(ca.horzcat(matrix, right))
    for k in range(size):  # each row to unit length, so that a light body's equation counts as much as any
        work[k, :] = work[k, :] * (1 / ca.norm_2(work[k, :size]))
    for k in range(size - 1):
        normal = work[k:, k]
        length = ca.if_else(normal[0] < 0, -1, 1) * ca.norm_2(normal)
        normal[0] += length
        work[k:, k + 1 :] -= ca.mtimes(normal, ca.mtimes(normal.T, work[k:, k + 1 :]) * (1 / (length * normal[0])))
        work[k, k] = -length
    values = ca.SX.zeros(size)
    for k in reversed(range(size)):
        values[k] = (work[k, size] - ca.mtimes(work[k, :size], values)) / work[k, k]
    return values
