"""Numbers turned by a rotation vector."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import casadi as ca
import numpy as np
from transforms3d.axangles import axangle2mat

from adcs_ros.maths import rotation
from adcs_ros.program.program import SYMBOLIC


def matrix(vector: Sequence[float]) -> np.ndarray:
    return axangle2mat([part / angle for part in vector], angle) if (angle := math.hypot(*vector)) else np.eye(3)


def turned(attitude: Sequence[float] | None, vector: Sequence[float]) -> dict[str, list[float]]:
    """An attitude turned about its own axes, as a scenario writes it."""
    with SYMBOLIC:
        values, result, _, evaluate = _turning()
        values[:] = *(attitude or rotation.IDENTITY), *vector
        evaluate()
        return {"quaternion_xyzw": result.tolist()}


@functools.cache
def _turning() -> tuple:
    """An array of an attitude and a rotation vector, one for the result, their buffer, and the call that fills it."""
    given, values, result = ca.SX.sym("given", 7), np.zeros(7), np.zeros(4)
    product = rotation.multiply(given[:4], rotation.from_rotation_vector(given[4:]))
    buffer, evaluate = ca.Function("turned", [given], [product]).buffer()
    buffer.set_arg(0, values.data)
    buffer.set_res(0, result.data)
    return values, result, buffer, evaluate
