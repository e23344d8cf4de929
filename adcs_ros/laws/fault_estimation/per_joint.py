"""One estimator and one detector for each joint."""

from __future__ import annotations

from abc import abstractmethod

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import Readings
from adcs_ros.laws.fault_estimation.base import FaultEstimator
from adcs_ros.laws.fault_estimation.residuals import blur, residual, watched
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, scalar


class Local(FaultEstimator):
    """Watches gimbal angles, wheel momenta and rotor speeds, within their sensors' errors. A raised flag stays."""

    detection_floor: Number = scalar(
        "", "A joint is flagged when it strays by this share of its limit, plus the next.", 0.002, above=0
    )
    detection_share: Number = scalar("", "The share of its recent command by which a joint may stray.", 0.1, at_least=0)
    detection_window: Number = scalar("s", "Time constant over which both are averaged.", 0.5, above=0)

    @abstractmethod
    def observe(self, tick: Tick, strayed: ca.SX) -> tuple[ca.SX, ca.SX]:
        """The fault estimate, and the error in the observed angle or momentum, which `strayed` drives."""

    def check(self, craft: Craft, step: float) -> None:
        if not craft.where(watched):
            raise InputError("the model has no wheel or CMG to watch; add some, or use type: none")

    def estimate(self, tick: Tick, craft: Craft, readings: Readings) -> tuple[ca.SX, ca.SX]:
        effects, flags = ca.SX.zeros(len(craft.joints)), ca.SX.zeros(len(craft.joints))
        for k in craft.where(watched):
            joint = craft.joints[k]
            own = tick.part(joint.name)
            strayed = residual(own, craft, readings, k)
            if joint.holds_speed:  # its speed is measured, so it needs no observer
                effects[k] = strayed
            else:
                effects[k], error = self.observe(own, strayed)
                tick.report(f"{joint.name}.observer_error", error)
            flags[k] = self._detect(own, craft, k, strayed, readings.command[k])
        return effects, flags

    def _detect(self, tick: Tick, craft: Craft, index: int, strayed: ca.SX, command: ca.SX) -> ca.SX:
        def average(name: str, value: ca.SX) -> ca.SX:
            old = tick.memory(name)
            return tick.remember(name, old + (value - old) * (tick.dt / (tick.dt + self.detection_window)))

        joint = craft.joints[index]
        size = joint.limit
        if not isinstance(size, ca.SX):  # with no limit, the largest command so far stands for one
            size = tick.remember("largest", ca.fmax(tick.memory("largest"), ca.fabs(command))) + 1e-6
        asked = average("asked", ca.fmin(ca.fabs(command - joint.idle), size))
        allowed = self.detection_floor * size + self.detection_share * asked
        allowed += blur(tick, craft, index, ca.fmax(asked, ca.fabs(command - joint.idle)), self.detection_window)
        alarm = ca.fabs(average("strayed", strayed)) > allowed
        return tick.remember("flag", ca.logic_or(tick.memory("flag"), alarm))
