"""Sensors of the direction of the Sun and of the Earth."""

from __future__ import annotations

import math
from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.components.orbit import earth
from adcs_ros.components.sensors.base import BodySensor
from adcs_ros.components.sensors.vectors import DirectionSensor
from adcs_ros.maths.rotation import normalised, unrotate
from adcs_ros.maths.symbolic import Expression, VectorLike
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, direction, scalar, setting

Face = Literal["+x", "-x", "+y", "-y", "+z", "-z"]
_FACES = {"+x": (1, 0, 0), "-x": (-1, 0, 0), "+y": (0, 1, 0), "-y": (0, -1, 0), "+z": (0, 0, 1), "-z": (0, 0, -1)}


class OneHead(DirectionSensor):
    """A unit vector, within one cone."""

    boresight: Numbers = direction("Centre of the field of view, in body axes.", (0, 0, 1))

    def verify(self) -> None:
        super().verify()
        if self.cone is None and self.boresight != (0, 0, 1):
            self.refuse(("boresight",), "without a half_angle")

    def heads(self) -> list[VectorLike]:
        return [self.boresight]


class SeesSun(DirectionSensor):
    """The direction of the Sun; blind in eclipse."""

    unknown: ClassVar[tuple[str, ...]] = (*BodySensor.unknown, "albedo")

    albedo: Number | None = scalar(
        "", "The share of sunlight that the Earth returns and it takes in; default: none.", None, at_least=0, at_most=1
    )

    def reference_vector(self, tick: Tick) -> ca.SX:
        return tick.world("sun")

    def sees(self, tick: Tick, vector: ca.SX) -> Expression:
        return ca.logic_and(super().sees(tick, vector), tick.world("sunlight", 1) > 0.5)

    def apparent(self, tick: Tick, attitude: ca.SX) -> ca.SX:
        """The lit ground below, taken as a flat matt disc, draws the reading toward nadir."""
        if self.albedo is None:
            return super().apparent(tick, attitude)
        sun, position = tick.world("sun"), tick.world("position")
        up = normalised(position)
        glow = self.albedo * earth.RADIUS**2 / ca.sumsqr(position) * ca.fmax(0, ca.dot(up, sun))
        return unrotate(attitude, normalised(sun - glow * up))


class SunSensor(SeesSun, OneHead):
    """The direction of the Sun; blind in eclipse."""

    type_name: ClassVar[str] = "sun_sensor"


class CoarseSunSensor(SeesSun):
    """A sun sensor on each of several faces, read as one. It is blind in eclipse, and where no face has the Sun."""

    type_name: ClassVar[str] = "coarse_sun_sensor"

    noise: Number = scalar("rad", "RMS error on each axis.", "3 deg", above=0)
    half_angle: Number | None = scalar(
        "rad", "Half-angle of each one's view; default: 60 deg.", None, above=0, at_most=3.1416
    )
    faces: tuple[Face, ...] = setting("The faces that have one.", tuple(_FACES), min_length=1)

    @property
    def cone(self) -> Number | None:
        return math.pi / 3 if super().cone is None else super().cone

    def heads(self) -> list[VectorLike]:
        return [ca.DM(_FACES[face]) for face in self.faces]


class EarthSensor(OneHead):
    """The direction of nadir."""

    type_name: ClassVar[str] = "earth_sensor"

    def reference_vector(self, tick: Tick) -> ca.SX:
        return -normalised(tick.world("position"))
