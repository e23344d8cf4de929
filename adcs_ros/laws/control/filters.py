"""Second-order filters on the torque, which keep a loop from stirring up flexible modes or passing on noise."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import ClassVar, Literal

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import Law
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar, setting

_NEAR_NYQUIST = 0.9999 * math.pi / 2  # a late tick on a testbed must not take the tangent past its pole


class Filter(Law):
    """The bilinear transform of a continuous filter, warped to be exact at `frequency`. It starts from rest."""

    package: ClassVar[str] = "adcs_ros.laws.control"

    frequency: Number = scalar("rad/s", "w: its natural frequency.", above=0, hertz=True)
    damping: Number = scalar("", "z: the damping ratio of its poles.", math.sqrt(0.5), above=0)
    axes: Literal["xyz", "x", "y", "z", "xy", "xz", "yz"] = setting("The body axes that it acts on.", "xyz")

    @abstractmethod
    def mix(self, torque: ca.SX, band: ca.SX, low: ca.SX) -> ca.SX:
        """The output, from the input and its products with w s / D and w^2 / D, where D = s^2 + 2 z w s + w^2."""

    def check(self, craft: Craft, step: float) -> None:
        if self.frequency * step >= math.pi:
            raise InputError(
                f"it is at or above the Nyquist frequency, {math.pi / step:g} rad/s; lower it, or shorten `step`",
                "frequency",
            )

    def filtered(self, tick: Tick, torque: ca.SX) -> ca.SX:
        """Two trapezoidal integrators in a loop, which unlike a direct form keep their precision at low frequency."""
        rows = ["xyz".index(axis) for axis in self.axes]
        first, second = (tick.memory(name, ca.SX.zeros(len(rows))) for name in ("first", "second"))
        gain = ca.tan(ca.fmin(self.frequency * tick.dt / 2, _NEAR_NYQUIST))
        feedback = 2 * self.damping + gain
        high = (torque[rows] - feedback * first - second) / (1 + gain * feedback)
        band = first + gain * high
        low = second + gain * band
        tick.remember("first", band + gain * high)
        tick.remember("second", low + gain * band)
        result = ca.SX(torque)
        result[rows] = self.mix(torque[rows], band, low)
        return result


class LowPass(Filter):
    """w^2 / (s^2 + 2 z w s + w^2)."""

    type_name: ClassVar[str] = "low_pass"

    def mix(self, torque: ca.SX, band: ca.SX, low: ca.SX) -> ca.SX:
        return low


class Notch(Filter):
    """(s^2 + 2 d z w s + w^2) / (s^2 + 2 z w s + w^2). It is about 2 z w wide."""

    type_name: ClassVar[str] = "notch"

    depth: Number = scalar("", "d: the gain that is left at its frequency.", 0.0, at_least=0, below=1)

    def mix(self, torque: ca.SX, band: ca.SX, low: ca.SX) -> ca.SX:
        return torque - 2 * self.damping * (1 - self.depth) * band
