"""The iterative-learning observer that Shen, Yue, Yu and Goh compare with."""

from __future__ import annotations

import math
from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.fault_estimation.per_joint import Local
from adcs_ros.sampled import Tick
from adcs_ros.sampled.tick import SLACK
from adcs_ros.schema import Number, scalar


class IterativeLearning(Local):
    """f(t) = retention f(t - interval) + learning e(t), where e is the observer's error; with detection."""

    type_name: ClassVar[str] = "iterative_learning"

    gain: Number = scalar("1/s", "Observer gain.", 2.0, above=0)
    learning: Number = scalar("1/s", "Change in the estimate per unit of error, at each update.", 0.1, above=0)
    retention: Number = scalar("", "The share of the last estimate that is kept.", 1.0, above=0, at_most=1)
    interval: Number = scalar("s", "Time between updates.", 0.1, above=0)

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        kept = (1 + self.gain * step) ** -max(1, math.ceil((self.interval - SLACK) / step))
        most = (1 + kept) * (1 + self.retention) * self.gain / (1 - kept)  # Jury's test on one update
        if self.learning >= most:
            raise InputError(f"the observer would be unstable; lower it below {most:.4g}", "learning")

    def observe(self, tick: Tick, strayed: ca.SX) -> tuple[ca.SX, ca.SX]:
        effect, waited = tick.memory("effect"), tick.memory("waited") + tick.dt
        error = (tick.memory("error") + tick.dt * (strayed - effect)) / (1 + self.gain * tick.dt)
        due = waited >= self.interval - SLACK
        tick.remember("waited", ca.if_else(due, 0, waited))
        effect = ca.if_else(due, self.retention * effect + self.learning * error, effect)
        return tick.remember("effect", effect), tick.remember("error", error)
