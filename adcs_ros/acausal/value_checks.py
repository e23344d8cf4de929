"""Tests of a model's values for what its structure alone cannot show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from adcs_ros.errors import InputError


@dataclass(frozen=True)
class StartCheck:
    """Refuses values that make a model singular or impossible, or that start tied variables apart."""

    function: ca.Function  # from the parameters to the gaps, the mobility, each loop's solution and each core
    tied: tuple[str, ...]
    moving: str
    loops: tuple[str, ...]
    owners: tuple[str, ...]

    def __call__(self, values: Sequence[float] | np.ndarray) -> None:
        """Tests one vector of parameters, or a row for each of several cases."""
        gaps, mobility, *rest = self._results(np.array(values, float, ndmin=2))
        for loop, solution in zip(self.loops, rest, strict=False):
            if not np.isfinite(solution).all():
                raise InputError(
                    f"no solution was found for the nonlinear loop of {loop}; check its values, give one of these "
                    "a `start` near the solution, or break the loop with an inertia or a lag"
                )
        for owners, core in zip(self.owners, rest[len(self.loops) :], strict=True):
            if _any_singular(core):
                raise InputError(f"the model is singular with these values for {owners}; check their inertias")
        if _any_indefinite(mobility):
            raise InputError(
                f"the mass matrix of {self.moving} is not positive definite, so the craft would turn against a "
                "torque; a body's mass and inertia include its rotors and modes, so raise them, or lower the "
                "rotors' inertia or the modes' participation"
            )
        if len(apart := np.argwhere(np.abs(gaps) > 1e-9)):
            first = tuple(apart[0])
            raise InputError(
                f"{self.tied[first[1]]} is tied to another variable, which starts it {gaps[first]:g} from its own "
                "initial value; make the two agree, or leave one out"
            )

    def _results(self, rows: np.ndarray) -> list[np.ndarray]:
        """Each of the function's matrices, stacked for these rows. A buffer spares converting them to CasADi's."""
        buffer, evaluate = self.function.buffer()
        results = [np.zeros((len(rows), *self.function.size_out(k)[::-1])) for k in range(self.function.n_out())]
        for case, row in enumerate(rows):
            buffer.set_arg(0, row.data)
            for k, result in enumerate(results):
                buffer.set_res(k, result[case].data)
            evaluate()
        return [result.swapaxes(1, 2) for result in results]


def _any_singular(matrices: np.ndarray) -> bool:
    scaled = _finite(matrices / np.maximum(np.abs(matrices).max(axis=2, keepdims=True), 1e-300))
    return bool(scaled.size and (np.linalg.matrix_rank(scaled) < scaled.shape[1]).any())


def _any_indefinite(matrices: np.ndarray) -> bool:
    """Zero is allowed: a joint that is held or geared does not yield to a load by itself."""
    matrices = _finite(matrices[matrices.any(axis=(1, 2))])
    if not matrices.size:
        return False
    diagonals = np.abs(matrices.diagonal(axis1=1, axis2=2)) + 1e-9 * np.abs(matrices).max(axis=(1, 2))[:, None]
    scaled = (matrices + matrices.swapaxes(1, 2)) / np.sqrt(diagonals[:, :, None] * diagonals[:, None, :])
    return bool((np.linalg.eigvalsh(scaled)[:, 0] < -1e-5).any())


def _finite(matrices: np.ndarray) -> np.ndarray:
    return matrices[np.isfinite(matrices).all(axis=(1, 2))]
