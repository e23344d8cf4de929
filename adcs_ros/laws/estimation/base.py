"""The attitude estimator's interface, and the estimator that does nothing."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.star_tracker import StarTracker
from adcs_ros.laws.base import Law, Readings
from adcs_ros.maths import rotation
from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.sampled.tick import SLACK
from adcs_ros.schema import Number, scalar


class Estimator(Law):
    """Gives the attitude and the body rate.

    Example:
        >>> class Smoothed(Estimator):
        ...     def estimate(self, tick, craft, readings):
        ...         return readings.attitude, (readings.rate + tick.previous("rate", readings.rate)) / 2
    """

    package: ClassVar[str] = "adcs_ros.laws.estimation"

    @abstractmethod
    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ...]:
        """A unit quaternion, a rate in body axes, and if it is not always so, whether that attitude is valid."""


class Determination(Estimator):
    """An estimator that knows its own uncertainty, and is valid while that is small."""

    valid_below: Number = scalar(
        "rad", "The attitude becomes valid when its RMS error is below this, until it is twice that.", "5 deg", above=0
    )

    def judge(self, tick: Tick, attitude: ca.SX, covariance: ca.SX, doubt: Expression = 0) -> ca.SX:
        """Whether an attitude with this inertial covariance is valid. `doubt` adds to the reported variances only."""
        turn = rotation.matrix(attitude)
        variances = ca.sum1(turn * ca.mtimes(covariance, turn)).T + doubt
        tick.report("attitude_sigma", ca.fmin(ca.sqrt(ca.fabs(variances)), math.pi))
        return tick.remember("valid", ca.trace(covariance) < (self.valid_below * (1 + tick.memory("valid"))) ** 2)


class PassThrough(Estimator):
    """The latest readings as they are. A star tracker's attitude is valid for five of its periods, or a second."""

    type_name: ClassVar[str] = "pass_through"

    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ...]:
        tracker = next((sensor for sensor in craft.sensors.values() if isinstance(sensor, StarTracker)), None)
        if tracker is None:
            return readings.attitude, readings.rate
        life = ca.fmax(1, 5 * tracker.interval(tick))
        left = tick.remember("left", ca.if_else(readings.fresh, life + SLACK, tick.memory("left") - tick.dt))
        return readings.attitude, readings.rate, left > 0
