"""The local adaptive estimator of Shen, Yue, Yu and Goh (Eqs. 6 to 8)."""

from __future__ import annotations

from typing import ClassVar

import casadi as ca

from adcs_ros.errors import InputError
from adcs_ros.laws.fault_estimation.per_joint import Local
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar


class Adaptive(Local):
    """An observer on each gimbal's angle and each wheel's momentum, with detection. Stable at any control period."""

    type_name: ClassVar[str] = "adaptive"

    alpha: Number = scalar("1/s", "Observer gain.", 20.0, above=0, at_most=1e9)
    k: Number = scalar(
        "1/s", "Adaptation gain: the estimate settles with a time constant near 1 / k.", 0.2, above=0, at_most=1e9
    )

    def verify(self) -> None:
        # The paper's Lyapunov matrix is positive definite for some epsilon exactly when this holds.
        least = (self.k**2 + 1) ** 2 / (4 * self.k)
        if self.alpha <= least:
            raise InputError(
                f"the gains break the stability condition k^4 + 2 k^2 - 4 alpha k + 1 < 0; with k = {self.k:g}, "
                f"raise alpha above {least:.4g}",
                "alpha",
            )

    def observe(self, tick: Tick, strayed: ca.SX) -> tuple[ca.SX, ca.SX]:
        # With f = xi + k delta the two equations become e' = strayed - f - alpha e and f' = k alpha e.
        # They are stepped by backward Euler.
        effect, adaptation = tick.memory("effect"), self.k * self.alpha * tick.dt
        error = (tick.memory("error") + tick.dt * (strayed - effect)) / (1 + (self.alpha + adaptation) * tick.dt)
        return tick.remember("effect", effect + adaptation * error), tick.remember("error", error)
