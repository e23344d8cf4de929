"""Hamilton quaternions, x y z w, body to reference, as CasADi columns."""

from __future__ import annotations

from collections.abc import Callable

import casadi as ca

Arctangent = Callable[[ca.SX, ca.SX], ca.SX]

IDENTITY = (0.0, 0.0, 0.0, 1.0)
LOCKED = 1e-8  # rad from 90 deg of pitch, within which rounding would decide between roll and yaw


def multiply(a: ca.SX, b: ca.SX) -> ca.SX:
    return ca.vertcat(a[3] * b[:3] + b[3] * a[:3] + ca.cross(a[:3], b[:3]), a[3] * b[3] - ca.dot(a[:3], b[:3]))


def conjugate(q: ca.SX) -> ca.SX:
    return ca.vertcat(-q[:3], q[3])


def normalised(v: ca.SX) -> ca.SX:
    return v * (1 / ca.norm_2(v))


def rotate(q: ca.SX, v: ca.SX) -> ca.SX:
    """Turn a vector from a body's axes into inertial ones.

    Args:
        q: The body's attitude, as a unit quaternion x y z w.
        v: Three numbers.

    Example:
        >>> yawed = ca.DM([0, 0, 0.5**0.5, 0.5**0.5])
        >>> [round(part, 9) + 0.0 for part in rotate(yawed, ca.DM([1, 0, 0])).nonzeros()]
        [0.0, 1.0, 0.0]
    """
    twist = 2 * ca.cross(q[:3], v)
    return v + q[3] * twist + ca.cross(q[:3], twist)


def unrotate(q: ca.SX, v: ca.SX) -> ca.SX:
    """Turn a vector from inertial axes into a body's, as the field into those of a mount.

    Args:
        q: The body's attitude, as a unit quaternion x y z w.
        v: Three numbers.

    Example:
        >>> yawed = ca.DM([0, 0, 0.5**0.5, 0.5**0.5])
        >>> [round(part, 9) + 0.0 for part in unrotate(yawed, ca.DM([1, 0, 0])).nonzeros()]
        [0.0, -1.0, 0.0]
    """
    return rotate(conjugate(q), v)


def matrix(q: ca.SX) -> ca.SX:
    """The matrix that does what `rotate` does."""
    x, y, z, w = ca.vertsplit(q)
    xx, xy, xz, xw = (2 * x * part for part in (x, y, z, w))
    yy, yz, yw = (2 * y * part for part in (y, z, w))
    zz, zw = (2 * z * part for part in (z, w))
    return ca.blockcat(
        [[1 - yy - zz, xy - zw, xz + yw], [xy + zw, 1 - xx - zz, yz - xw], [xz - yw, yz + xw, 1 - xx - yy]]
    )


def derivative(q: ca.SX, rate: ca.SX) -> ca.SX:
    """The rate of change of q under a body rate."""
    return multiply(q, ca.vertcat(rate / 2, 0))


def difference(q: ca.SX, target: ca.SX) -> ca.SX:
    """The attitude q relative to the target, the short way round, and the same for q and -q."""
    error = multiply(conjugate(target), q)
    lead = error[3]
    for k in range(3):  # at exactly half a turn both ways are short: the first non-zero part decides
        lead = ca.if_else(lead == 0, error[k], lead)
    return ca.sign(lead) * error


def angle(q: ca.SX, atan2: Arctangent = ca.atan2) -> ca.SX:
    """The size of a rotation, 0 to pi."""
    return 2 * atan2(ca.norm_2(q[:3]), ca.fabs(q[3]))


def from_rotation_vector(v: ca.SX) -> ca.SX:
    size = ca.sqrt(ca.sumsqr(v) + 1e-40)  # keeps the value and its derivatives finite at zero
    return ca.vertcat(ca.sin(size / 2) / size * v, ca.cos(size / 2))


def from_axes(x: ca.SX, y: ca.SX, z: ca.SX) -> ca.SX:
    """The attitude of a frame, given its orthonormal axes in the reference frame."""
    # Each candidate is q times four of one of its parts; the one with the largest part is well conditioned.
    candidates = [
        ca.vertcat(1 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0], y[2] - z[1]),
        ca.vertcat(x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]),
        ca.vertcat(x[2] + z[0], y[2] + z[1], 1 - x[0] - y[1] + z[2], x[1] - y[0]),
        ca.vertcat(y[2] - z[1], z[0] - x[2], x[1] - y[0], 1 + x[0] + y[1] + z[2]),
    ]
    best, largest = candidates[0], candidates[0][0]
    for k in range(1, 4):
        best = ca.if_else(candidates[k][k] > largest, candidates[k], best)
        largest = ca.fmax(largest, candidates[k][k])
    return normalised(best)


def euler_angles(q: ca.SX, atan2: Arctangent = ca.atan2) -> ca.SX:
    """Roll, pitch and yaw in the Z-Y-X order. At 90 deg of pitch they are one turn, which is given as yaw."""
    x, y, z, w = ca.vertsplit(q)
    sin_roll, cos_roll = 2 * (w * x + y * z), 1 - 2 * (x * x + y * y)  # each times the cosine of the pitch
    level = ca.sqrt(sin_roll**2 + cos_roll**2)
    locked = level < LOCKED
    sin_yaw = ca.if_else(locked, 2 * (w * z - x * y), 2 * (w * z + x * y))
    cos_yaw = ca.if_else(locked, 1 - 2 * (x * x + z * z), 1 - 2 * (y * y + z * z))
    angles = atan2(ca.vertcat(sin_roll, 2 * (w * y - z * x), sin_yaw), ca.vertcat(cos_roll, level, cos_yaw))
    return ca.vertcat(ca.if_else(locked, 0, angles[0]), angles[1:])
