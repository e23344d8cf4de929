"""What every sensor shares."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, ClassVar

import casadi as ca

from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, Plugin, scalar, setting, vector


class Sensor(Plugin):
    """Takes samples, with noise of its own."""

    package: ClassVar[str] = "adcs_ros.components.sensors"
    unit: ClassVar[str] = "rad"  # of a bias fault
    unknown: ClassVar[tuple[str, ...]] = ("noise_scale",)  # the keys that hold the truth, and are kept from the laws

    period: Number | None = scalar(
        "s", "Time between samples, taken at the next tick; default: every tick.", None, above=0
    )
    delay: Number | None = scalar("s", "How old a sample is when the laws get it; default: new.", None, at_least=0)
    noise_scale: Number | None = scalar(
        "", "The true noise over that stated, which estimators go by; default: one.", None, at_least=0
    )

    def nominal(self) -> Sensor:
        """The sensor as the laws know it: with none of the errors that are `unknown`."""
        return type(self)(**{key: getattr(self, key) for key in self.model_fields_set - set(self.unknown)})

    def interval(self, tick: Tick) -> ca.SX:
        """The time from one sample that the laws get to the next."""
        return tick.dt if self.period is None else ca.fmax(tick.dt, self.period)

    def draw(self, tick: Tick, size: int) -> ca.SX:
        """Normal numbers, to be multiplied by a stated noise."""
        return tick.noise(size) if self.noise_scale is None else self.noise_scale * tick.noise(size)

    def biased(self, value: ca.SX, bias: ca.SX) -> ca.SX:
        return value + bias

    def due(self, tick: Tick) -> Expression:
        if self.period is None:
            return 1
        count = ca.floor(tick.time / self.period + 1e-6)
        return ca.logic_or(tick.first, count != tick.previous("count", count))


class BodySensor(Sensor):
    """Turns the true attitude and rate of what it sits on into a reading. Its keys are in the axes of that."""

    unknown: ClassVar[tuple[str, ...]] = (*Sensor.unknown, "misalignment")

    body: str | None = setting("The hinged body or fixed frame that it sits on; default: the rigid body.", None)
    misalignment: Numbers | None = vector(
        "rad", "Its true turn on its mount, about the body axes; unknown to the laws. Default: none.", None
    )

    @abstractmethod
    def measure(self, tick: Tick, attitude: ca.SX, rate: ca.SX) -> tuple[ca.SX, Expression]:
        """The value that a sample would have now, and whether one can be taken."""


def scale_error() -> Any:
    """Declares the error of a sensor's scale factor."""
    meaning = "True error of the scale on each axis, as `0.5 %` or `300 ppm`; unknown to the laws. Default: none."
    return vector("", meaning, None, spread=True, above=-0.5, below=0.5)


def rounded(value: ca.SX, resolution: Number | None) -> ca.SX:
    """The nearest multiple of a resolution, which may be None."""
    return value if resolution is None else resolution * ca.floor(value / resolution + 0.5)
