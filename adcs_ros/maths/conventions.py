"""Numeric Euler angles."""

from __future__ import annotations

import math
from collections.abc import Iterable

import casadi as ca

from adcs_ros.maths import rotation

SEQUENCES = ("ZYX", "ZXY", "YXZ", "YZX", "XYZ", "XZY")
"""Intrinsic orders. Whatever the order, roll is about x, pitch about y and yaw about z."""


def from_euler(roll: float, pitch: float, yaw: float, sequence: str = "ZYX") -> tuple[float, ...]:
    """The quaternion x y z w: the product of the three turns, written out."""
    half = {"X": roll / 2, "Y": pitch / 2, "Z": yaw / 2}
    c1, c2, c3 = (math.cos(half[axis]) for axis in sequence)
    s1, s2, s3 = (math.sin(half[axis]) for axis in sequence)
    hand = 1.0 if sequence in "XYZXY" else -1.0  # whether the first axis crossed with the second gives the third
    along = {
        sequence[0]: c2 * (s1 * c3) + hand * s2 * (c1 * s3),
        sequence[1]: s2 * (c1 * c3) - hand * c2 * (s1 * s3),
        sequence[2]: c2 * (c1 * s3) + hand * s2 * (s1 * c3),
    }
    return along["X"], along["Y"], along["Z"], c2 * (c1 * c3) - hand * s2 * (s1 * s3)


def to_euler(quaternion: Iterable[float]) -> tuple[float, ...]:
    """Roll, pitch and yaw in the Z-Y-X order."""
    return tuple(rotation.euler_angles(ca.DM(list(quaternion))).nonzeros())
