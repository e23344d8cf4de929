"""Symbolic solution of a square system that is linear in its unknowns, block by block.

Parameters stay symbolic, so a pivot must be non-zero for every value that they may take: an entry that merely
is non-zero today, such as one part of an axis, will not do. Elimination therefore uses only pivots whose sign
can be proved, and what is left (for a spacecraft, the 3 x 3 inertia) is inverted without pivoting.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import casadi as ca

from adcs_ros.acausal.equations import Equation, System, Variable
from adcs_ros.errors import InputError

_RIGHT = -1  # the column of a row that holds its right-hand side
Row = dict[int, ca.SX]


def owners_of(equations: Iterable[Equation]) -> str:
    return ", ".join(dict.fromkeys(f"'{owner}'" for equation in equations for owner in equation.owners))


class Solver:
    """Solves for unknowns in order, and keeps the matrices whose regularity rests on the parameters."""

    def __init__(self, system: System, positive: Iterable[ca.SX]) -> None:
        self._system = system
        self._positive = {item.element_hash() for symbol in positive for item in ca.vertsplit(symbol)}
        self._symbols: list[ca.SX] = []
        self._values: list[ca.SX] = []
        self.cores: list[tuple[str, ca.SX]] = []

    def solve(self, equations: Sequence[Equation], unknowns: Sequence[Variable]) -> None:
        column = {variable: k for k, variable in enumerate(unknowns)}
        entries = [
            (row, column[variable])
            for row, equation in enumerate(equations)
            for variable in self._system.within(equation.residual)
            if variable in column
        ]
        if not entries:
            return
        pattern = ca.Sparsity.triplet(len(equations), len(unknowns), *map(list, zip(*entries, strict=True)))
        count, rows, columns, row_edges, column_edges, *_ = pattern.btf()
        for block in range(count):
            self._solve_block(
                [equations[k] for k in rows[row_edges[block] : row_edges[block + 1]]],
                [unknowns[k] for k in columns[column_edges[block] : column_edges[block + 1]]],
            )

    def resolve(self, expressions: list[ca.SX]) -> list[ca.SX]:
        """The expressions with every solved unknown replaced by its solution."""
        if not self._symbols:
            return expressions
        return list(ca.substitute_inplace(self._symbols, self._values, expressions, False)[1])

    def _solve_block(self, equations: list[Equation], unknowns: list[Variable]) -> None:
        residuals = ca.vertcat(*(equation.residual for equation in equations))
        symbols = ca.vertcat(*(variable.symbol for variable in unknowns))
        matrix = ca.jacobian(residuals, symbols)
        right = -ca.substitute(residuals, symbols, ca.SX.zeros(len(unknowns)))
        # A step such as sign(z) has slope zero, so the matrix alone would not show that it is there.
        if ca.depends_on(matrix, symbols) or _has_step(residuals, symbols):
            raise InputError(
                f"the equations of {owners_of(equations)} are not linear in {_names(unknowns)}; write them "
                "explicitly, or break the loop with an inertia or a lag"
            )
        rows: list[Row] = [{_RIGHT: value} for value in ca.vertsplit(right)]
        for row, column, value in zip(*matrix.sparsity().get_triplet(), matrix.nonzeros(), strict=True):
            if not value.is_zero():
                rows[row][column] = ca.SX(value)
        pivots = self._eliminate(rows)
        if rows:
            free = sorted(set(range(len(unknowns))) - {column for column, _ in pivots})
            core = ca.blockcat([[row.get(column, ca.SX(1, 1)) for column in free] for row in rows])
            if core.sparsity().is_singular():
                raise InputError(
                    f"the model is singular: the equations of {owners_of(equations)} do not fix "
                    f"{_names([unknowns[k] for k in free])}; remove a redundant connection, or add an inertia"
                )
            self.cores.append((owners_of(equations), core))
            values = ca.mtimes(ca.inv(core), ca.vertcat(*(row[_RIGHT] for row in rows)))
            for k, column in enumerate(free):
                self._assign(unknowns[column], values[k])
        for column, pivot_row in reversed(pivots):
            rest = sum(value * unknowns[k].symbol for k, value in pivot_row.items() if k != _RIGHT)
            self._assign(unknowns[column], pivot_row[_RIGHT] - rest)

    def _eliminate(self, rows: list[Row]) -> list[tuple[int, Row]]:
        """Take rows out of `rows` while a safe pivot is left, cheapest first. Each comes back normalised."""
        pivots: list[tuple[int, Row]] = []
        safe: dict[int, tuple[ca.SX, bool]] = {}  # holds each entry, so that its id stays its own
        while rows:
            uses: dict[int, int] = {}
            for row in rows:
                for column in row:
                    uses[column] = uses.get(column, 0) + 1
            choices = []
            for index, row in enumerate(rows):
                for column, value in row.items():
                    if column != _RIGHT:
                        if id(value) not in safe:
                            safe[id(value)] = value, self._sign(value) != 0
                        if safe[id(value)][1]:
                            choices.append(((len(row) - 2) * (uses[column] - 1), index, column))
            if not choices:
                break
            _, index, column = min(choices)
            chosen = rows.pop(index)
            scale = 1 / chosen.pop(column)
            chosen = {k: value * scale for k, value in chosen.items()}
            for row in rows:
                if (weight := row.pop(column, None)) is not None:
                    for k, value in chosen.items():
                        row[k] = row.get(k, 0) - weight * value
                        if k != _RIGHT and row[k].is_zero():
                            del row[k]
            pivots.append((column, chosen))
        return pivots

    def _sign(self, value: ca.SX, depth: int = 8) -> int:
        """+1 or -1 if the value has that sign for all allowed parameters; otherwise 0."""
        if value.is_constant():
            return (float(value) > 0) - (float(value) < 0)
        if value.is_symbolic():
            return int(value.element_hash() in self._positive)
        operation = value.op()
        known = (ca.OP_NEG, ca.OP_INV, ca.OP_TWICE, ca.OP_SQ, ca.OP_MUL, ca.OP_DIV, ca.OP_ADD, ca.OP_SUB)
        if not depth or operation not in known or not (first := self._sign(value.dep(0), depth - 1)):
            return 0
        if value.n_dep() == 1:
            return {ca.OP_NEG: -first, ca.OP_SQ: 1}.get(operation, first)
        second = self._sign(value.dep(1), depth - 1)
        if operation in (ca.OP_MUL, ca.OP_DIV):
            return first * second
        return first if first == (second if operation == ca.OP_ADD else -second) else 0

    def _assign(self, variable: Variable, value: ca.SX) -> None:
        self._symbols.append(variable.symbol)
        self._values.append(ca.densify(ca.SX(value)))


def _has_step(residuals: ca.SX, symbols: ca.SX) -> bool:
    steps = (ca.OP_SIGN, ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE, ca.OP_NOT, ca.OP_FLOOR, ca.OP_CEIL, ca.OP_FMOD)
    terms = ca.Function("terms", [], [residuals], {"allow_free": True}).instructions_sx().nonzeros()
    return any(term.op() in steps and ca.depends_on(ca.SX(term), symbols) for term in terms)


def _names(variables: Sequence[Variable]) -> str:
    return ", ".join(map(str, variables[:6])) + (" and more" if len(variables) > 6 else "")
