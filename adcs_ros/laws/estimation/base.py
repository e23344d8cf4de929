"""The attitude estimator's interface, and the estimator that does nothing."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.laws.base import Law, Readings
from adcs_ros.sampled import Tick


class Estimator(Law):
    """Gives the attitude and the body rate."""

    package: ClassVar[str] = "adcs_ros.laws.estimation"

    @abstractmethod
    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ca.SX]:
        """A unit quaternion, and a rate in body axes."""


class PassThrough(Estimator):
    """The latest readings as they are."""

    type_name: ClassVar[str] = "pass_through"

    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ca.SX]:
        return readings.attitude, readings.rate
