"""Sorts a square system into blocks, and solves one after another."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import casadi as ca

from adcs_ros.acausal import loops
from adcs_ros.acausal.elimination import SMALL, Elimination, Signs
from adcs_ros.acausal.system import Equation, System, Variable, column, names_of, owners_of
from adcs_ros.errors import InputError
from adcs_ros.maths.symbolic import dense_column


class Solver:
    """Solves for unknowns in order, and keeps what only the values of the parameters can show to be sound."""

    def __init__(self, system: System, signs: Signs, accelerations: Collection[Variable | None] = ()) -> None:
        """`accelerations` are the derivatives of the states."""
        self._system, self._signs, self._accelerations = system, signs, accelerations
        self._symbols: list[ca.SX] = []
        self._values: list[ca.SX] = []
        self.cores: list[tuple[str, ca.SX]] = []  # matrices that must be regular, with the components behind them
        self.loops: list[tuple[str, ca.SX]] = []  # what each nonlinear loop is, and its solution
        self.iterated: set[Variable] = set()  # the unknowns of those loops
        self.doubtful: list[Variable] = []  # unknowns that no safe pivot gave
        self.moving: list[Equation] = []  # the blocks that hold equations of motion

    def solve(self, equations: Sequence[Equation], unknowns: Sequence[Variable]) -> None:
        places = {variable: k for k, variable in enumerate(unknowns)}
        entries = [
            (row, places[variable])
            for row, equation in enumerate(equations)
            for variable in self._system.mentions(equation)
            if variable in places
        ]
        if not entries:
            return
        pattern = ca.Sparsity.triplet(len(equations), len(unknowns), *map(list, zip(*entries, strict=True)))
        count, rows, columns, row_edges, column_edges, *_ = pattern.btf()
        switched = set(self._system.within(loops.switches(column(equation.residual for equation in equations))))
        for block in range(count):
            self._solve_block(
                [equations[k] for k in rows[row_edges[block] : row_edges[block + 1]]],
                [unknowns[k] for k in columns[column_edges[block] : column_edges[block + 1]]],
                switched,
            )

    def resolve(self, expressions: list[ca.SX]) -> list[ca.SX]:
        """The expressions with every solved unknown replaced by its solution."""
        if not self._symbols or not expressions:
            return expressions
        return list(ca.substitute_inplace(self._symbols, self._values, expressions, False)[1])

    def _solve_block(self, equations: list[Equation], unknowns: list[Variable], switched: set[Variable]) -> None:
        """`switched` are the variables on which some switch rests."""
        residuals = column(equation.residual for equation in equations)
        if any(equation.moves for equation in equations):
            self.moving += equations
        symbols = column(variable.symbol for variable in unknowns)
        if (form := loops.linear_form(residuals, symbols, smooth=switched.isdisjoint(unknowns))) is None:
            values = loops.solve(self._system, equations, unknowns, self._signs, self.resolve)
            self.loops.append((f"{owners_of(equations)} in {names_of(unknowns)}", column(values)))
            self.iterated.update(unknowns)
            self.doubtful += unknowns
            found = list(enumerate(values))
        else:
            found = self._solve_linear(equations, unknowns, *form)
        for k, value in found:
            self._symbols.append(unknowns[k].symbol)
            self._values.append(dense_column(value))

    def _solve_linear(
        self, equations: list[Equation], unknowns: list[Variable], matrix: ca.SX, right: ca.SX
    ) -> list[tuple[int, ca.SX]]:
        if matrix.is_scalar(True) and self._signs.of(matrix):
            return [(0, right * (1 / matrix))]
        places: dict[Variable | None, int] = {v: k for k, v in enumerate(unknowns) if v in self._accelerations}
        accelerations = set(places.values())
        diagonals = [places.pop(equation.moves, None) for equation in equations]  # of geared joints, only the first
        many_bodies = len(accelerations) - len(places) > SMALL
        if not many_bodies:
            block = Elimination(matrix, right, self._signs)
            block.use_safe_pivots()
        if many_bodies or len(block.rows) > SMALL:
            block = Elimination(matrix, right, self._signs)
            block.leave_mass_matrix(diagonals, accelerations)
        if block.rows:
            core, free = block.core(), [unknowns[k] for k in block.free]
            if core.sparsity().is_singular():
                raise InputError(
                    f"the model is singular: the equations of {owners_of(equations)} do not fix "
                    f"{names_of(free)}; remove a redundant connection, or add an inertia"
                )
            self.cores.append((owners_of(equations), core))
            self.doubtful += free
        return block.solution([variable.symbol for variable in unknowns])
