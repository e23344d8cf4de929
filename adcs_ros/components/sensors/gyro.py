"""The rate gyro, with the error terms of IEEE Std 952."""

from __future__ import annotations

import math
from typing import ClassVar

import casadi as ca

from adcs_ros.components.sensors.base import BodySensor, rounded, scale_error
from adcs_ros.errors import InputError
from adcs_ros.maths.linear import saturate
from adcs_ros.maths.symbolic import Expression, as_symbolic
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, vector
from adcs_ros.schema.fields import declare
from adcs_ros.schema.readers import Reader

FLICKER_TIMES = (5.0, 50.0, 500.0, 5000.0)
"""Seconds. Bias instability is a sum of Gauss-Markov processes of equal variance, a decade apart."""

FLICKER_VARIANCE = math.log(10) / math.log(4)
"""That variance over the flat Allan variance that they give together."""


class _WalkReader(Reader):
    """A walk per root second is the same number as its drift in one second, so either unit will do."""

    def read(self, value: Expression) -> Expression:
        try:
            return super().read(value)
        except InputError:
            return Reader("rad/s^1.5", at_least=0).read(value)


class Gyro(BodySensor):
    """Three-axis rate, as a datasheet describes it. It takes the place of the ideal rate in `imu`."""

    type_name: ClassVar[str] = "gyro"
    unit: ClassVar[str] = "rad/s"
    unknown: ClassVar[tuple[str, ...]] = (*BodySensor.unknown, "bias", "scale_factor")

    angle_random_walk: Number | None = scalar(
        "rad/s^0.5", "Or rate noise density, as `0.15 deg/sqrt(h)` or `0.003 deg/s/sqrt(Hz)`.", None, at_least=0
    )
    noise: Number = scalar(
        "rad/s", "In place of that: RMS noise of one sample, the random walk over sqrt(period).", 0.0, at_least=0
    )
    bias: Numbers = vector("rad/s", "True bias at the start; unknown to the laws.", (0, 0, 0))
    bias_instability: Number | None = scalar(
        "rad/s", "In-run stability: the flat floor of the Allan deviation; default: none.", None, at_least=0
    )
    bias_walk: Number = declare(
        _WalkReader("rad/s", at_least=0),
        "RMS drift of the bias in one second, or the rate random walk, as `1 deg/h/sqrt(h)`.",
        0.0,
    )
    range: Number | None = scalar("rad/s", "Largest reading on each axis; default: any.", None, above=0, degrees=True)
    resolution: Number | None = scalar("rad/s", "Readings are multiples of this; default: any.", None, above=0)
    scale_factor: Numbers | None = scale_error()
    accuracy: Number | None = scalar(
        "", "RMS scale error and misalignment that estimators allow for, as `1 %`; default: none.", None, above=0
    )

    def verify(self) -> None:
        if self.angle_random_walk is not None:
            self.refuse(("noise",), "beside angle_random_walk, which states the same noise")

    def density(self, tick: Tick) -> ca.SX:
        """The square of the angle random walk, however it was given."""
        if self.angle_random_walk is not None:
            return self.angle_random_walk**2
        return self.noise**2 * (tick.dt if self.period is None else self.period)

    def hold(self, tick: Tick) -> ca.SX:
        """How long a reading stands, with each hold weighted by its length. Samples within one tick are averaged."""
        if self.period is None:
            return tick.dt
        ticks = self.period / tick.dt
        whole = ca.floor(ticks)
        return tick.dt * (whole**2 + (ticks - whole) * (2 * whole + 1)) / ticks

    def measure(self, tick: Tick, attitude: ca.SX, rate: ca.SX) -> tuple[ca.SX, Expression]:
        noise = self.draw(tick, 6)
        bias = tick.memory("bias", self.bias)
        tick.remember("bias", bias + self.bias_walk * ca.sqrt(tick.dt) * noise[3:])
        if self.bias_instability is not None:
            bias += self._flicker(tick.part("flicker"), self.bias_instability)
        tick.report("gyro_bias", bias)
        scaled = rate if self.scale_factor is None else (1 + as_symbolic(self.scale_factor)) * rate
        value = scaled + bias + ca.sqrt(self.density(tick) / self.hold(tick)) * noise[:3]
        return saturate(self._counted(tick, value), self.range), 1

    def _flicker(self, tick: Tick, size: Number) -> ca.SX:
        noise = ca.reshape(self.draw(tick, 3 * len(FLICKER_TIMES)), 3, -1)
        parts = tick.memory("parts", ca.SX.zeros(noise.shape))
        kept = ca.repmat((2 * ca.DM(FLICKER_TIMES).T - tick.dt) / (2 * ca.DM(FLICKER_TIMES).T + tick.dt), 3, 1)
        kept = ca.fmax(kept, 0)  # exp(-dt / time), to second order
        tick.remember("parts", kept * parts + ca.sqrt(1 - kept**2) * noise)
        return size * math.sqrt(FLICKER_VARIANCE) * ca.sum2(parts)

    def _counted(self, tick: Tick, value: ca.SX) -> ca.SX:
        """A stated random walk is that of the rounded output, so what is rounded off goes into the next sample."""
        if self.resolution is None:
            return value
        carried = tick.memory("carried", ca.SX.zeros(3))
        reading = rounded(value + carried, self.resolution)
        noisy = self.density(tick) > 0
        tick.remember("carried", ca.if_else(ca.logic_and(self.due(tick), noisy), value + carried - reading, carried))
        return reading
