"""Numbers turned by a rotation vector."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import casadi as ca
import numpy as np
from transforms3d.axangles import axangle2mat

from adcs_ros.maths import rotation
from adcs_ros.maths.symbolic import SYMBOLIC, Evaluator


def matrix(vector: Sequence[float]) -> np.ndarray:
    return axangle2mat([part / angle for part in vector], angle) if (angle := math.hypot(*vector)) else np.eye(3)


def turned(attitude: Sequence[float] | None, vector: Sequence[float]) -> dict[str, list[float]]:
    """An attitude turned about its own axes, as a scenario writes it."""
    return {"quaternion_xyzw": _turning()([*(attitude or rotation.IDENTITY), *vector]).tolist()}


@functools.cache
def _turning() -> Evaluator:
    with SYMBOLIC:
        given = ca.SX.sym("given", 7)
        product = rotation.multiply(given[:4], rotation.from_rotation_vector(given[4:]))
        return Evaluator(ca.Function("turned", [given], [product]))
