"""Tests of a model's values for what its structure alone cannot show."""

from __future__ import annotations

from collections.abc import Sequence

import casadi as ca
import numpy as np

from adcs_ros.errors import InputError
from adcs_ros.maths.symbolic import Evaluator, dense_column

_APART = 1e-9  # between the starts of tied variables


class StartCheck:
    """Refuses values that make a model singular or impossible, or that start tied variables apart."""

    def __init__(
        self,
        parameters: ca.SX,
        found: Sequence[ca.SX],
        tied: Sequence[str],
        moving: str,
        loops: Sequence[str],
        owners: Sequence[str],
    ) -> None:
        """`found` are the gaps of `tied`, the mobility of `moving`, the solutions of `loops`, and cores of `owners`."""
        self.tied, self.moving, self.loops, self.owners = tied, moving, loops, owners
        gaps, mobility, *rest = found
        margins = [_APART - ca.fabs(gaps), _definite_by(mobility), *map(_rows_ruled, rest[len(loops) :])]
        margins += [ca.fabs(each) < ca.inf for each in rest[: len(loops)]]
        plain = ca.logic_all(ca.vertcat(*map(dense_column, margins)) > 0)
        self._function = ca.Function("check", [parameters], [ca.densify(plain), *found])
        self._plainly_sound = Evaluator(self._function)

    def __call__(self, values: Sequence[float] | np.ndarray) -> None:
        if self._plainly_sound(values)[0]:  # as most are; what follows takes fifty times as long
            return
        _, gaps, mobility, *rest = (result.full() for result in self._function.call([values]))
        for loop, solution in zip(self.loops, rest, strict=False):
            if not np.isfinite(solution).all():
                raise InputError(
                    f"no solution was found for the nonlinear loop of {loop}; check its values, give one of these "
                    "a `start` near the solution, or break the loop with an inertia or a lag"
                )
        for owners, core in zip(self.owners, rest[len(self.loops) :], strict=True):
            if _is_singular(core):
                raise InputError(f"the model is singular with these values for {owners}; check their inertias")
        if _is_indefinite(mobility):
            raise InputError(
                f"the mass matrix of {self.moving} is not positive definite, so the craft would turn against a "
                "torque; a body's mass and inertia include its rotors and modes, so raise them, or lower the "
                "rotors' inertia or the modes' participation"
            )
        for name, gap in zip(self.tied, gaps.ravel(), strict=True):
            if abs(gap) > _APART:
                raise InputError(
                    f"{name} is tied to another variable, which starts it {gap:g} from its own initial value; "
                    "make the two agree, or leave one out"
                )


def _rows_ruled(matrix: ca.SX) -> ca.SX:
    """For each column, in how many rows it outweighs all the rest. If each has one, `_is_singular` is false."""
    sizes = ca.fabs(matrix)
    return ca.sum1(1.999 * sizes > ca.repmat(ca.sum2(sizes) + 1e-290, 1, sizes.size2()))


def _definite_by(matrix: ca.SX) -> ca.SX:
    """Gershgorin's bounds, with slack, on the eigenvalues of `_is_indefinite`. If all are positive, that is false."""
    if matrix.is_empty():
        return matrix
    diagonal = ca.densify(ca.diag(matrix))
    scales = 1 / ca.sqrt(ca.fabs(diagonal) + 1e-9 * ca.mmax(ca.fabs(matrix)))
    return scales * (4 * diagonal * scales - ca.mtimes(ca.fabs(matrix + matrix.T), scales)) + 1e-6


def _is_singular(matrix: np.ndarray) -> bool:
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300)
    return bool(np.isfinite(scaled).all() and np.linalg.matrix_rank(scaled) < len(matrix))


def _is_indefinite(matrix: np.ndarray) -> bool:
    """Zero is allowed: a joint that is held or geared does not yield to a load by itself."""
    if not matrix.size or not np.isfinite(matrix).all() or not matrix.any():
        return False
    diagonal = np.abs(matrix.diagonal()) + 1e-9 * np.abs(matrix).max()
    return bool(np.linalg.eigvalsh((matrix + matrix.T) / np.sqrt(np.outer(diagonal, diagonal)))[0] < -1e-5)
