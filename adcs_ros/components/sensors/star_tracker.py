"""The star tracker."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.components.orbit import earth
from adcs_ros.components.sensors.base import BodySensor
from adcs_ros.errors import InputError
from adcs_ros.maths import rotation
from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, direction, scalar, vector

_AIMED = ("noise_across", "noise_about", "sun_exclusion", "earth_exclusion")  # the keys that need a boresight


class StarTracker(BodySensor):
    """The whole attitude, with noise. It takes the place of the ideal orientation in `imu`."""

    type_name: ClassVar[str] = "star_tracker"

    boresight: Numbers | None = direction("Where it looks, in body axes; default: not stated.", None)
    noise: Numbers = vector("rad", "RMS error about each body axis.", "10 arcsec", spread=True, above=0)
    noise_across: Number | None = scalar(
        "rad", "RMS error on each axis across the boresight; default: noise.", None, above=0
    )
    noise_about: Number | None = scalar("rad", "RMS error about the boresight; default: noise.", None, above=0)
    accuracy: Number | None = scalar(
        "rad", "RMS lasting error that estimators allow for; default: none.", None, above=0
    )
    sun_exclusion: Number | None = scalar(
        "rad", "It is blind with the Sun this near its boresight; default: never.", None, above=0, at_most=3.1416
    )
    earth_exclusion: Number | None = scalar(
        "rad", "Likewise for the Earth's limb, lit or dark; default: never.", None, at_least=0, at_most=1.5708
    )
    max_rate: Number | None = scalar(
        "rad/s", "It is blind above this body rate; default: never.", None, above=0, degrees=True
    )

    def verify(self) -> None:
        aimed = [key for key in _AIMED if getattr(self, key) is not None]
        if aimed and self.boresight is None:
            raise InputError("it needs a boresight; add one, as boresight: [0, 1, 0]", aimed[0])

    def spread(self) -> ca.SX:
        """The matrix that turns three standard normal numbers into its error, in body axes."""
        stated = ca.diag(self.noise)
        if self.noise_across is None and self.noise_about is None:
            return stated
        along = ca.mtimes(self.boresight, ca.transpose(self.boresight))
        across = ca.SX.eye(3) - along
        return ca.mtimes(across, stated if self.noise_across is None else self.noise_across) + ca.mtimes(
            along, stated if self.noise_about is None else self.noise_about
        )

    def measure(self, tick: Tick, attitude: ca.SX, rate: ca.SX) -> tuple[ca.SX, Expression]:
        sees = 1 if self.max_rate is None else ca.norm_2(rate) <= self.max_rate
        if self.sun_exclusion is not None:
            near = ca.dot(rotation.rotate(attitude, self.boresight), tick.world("sun")) > ca.cos(self.sun_exclusion)
            sees = ca.logic_and(sees, ca.logic_not(ca.logic_and(near, tick.world("sunlight", 1) > 0)))
        if self.earth_exclusion is not None:
            sees = ca.logic_and(sees, self._clears_earth(tick.world("position"), attitude))
        return self.biased(attitude, ca.mtimes(self.spread(), self.draw(tick, 3))), sees

    def biased(self, value: ca.SX, bias: ca.SX) -> ca.SX:
        return rotation.multiply(value, rotation.from_rotation_vector(bias))

    def _clears_earth(self, position: ca.SX, attitude: ca.SX) -> ca.SX:
        distance = ca.norm_2(position)
        limb = ca.asin(ca.fmin(1, earth.RADIUS / distance))
        toward = -ca.dot(rotation.rotate(attitude, self.boresight), position) / distance
        return toward <= ca.cos(limb + self.earth_exclusion)
