"""One closed-loop run, seen as a designer of wheels sees it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from adcs_ros.errors import InputError
from adcs_ros.hosts import fused
from adcs_ros.laws.control.base import NoControl
from adcs_ros.scenario import Scenario

Progress = Callable[[float], None]
"""Hears the share of the work that is done."""


def silent(_share: float) -> None:
    """The `Progress` that shows nothing."""


def stretch(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of one stretch of a longer job."""
    return lambda share: progress(start + (end - start) * share)


@dataclass(frozen=True)
class Trial:
    """The measures of a run in SI, and what speaks against it."""

    measures: dict[str, float]  # NaN if it diverged
    settling_time: float | None
    unmet: Sequence[str]
    failure: str | None
    saturated: bool  # a wheel reached its torque or speed limit
    warnings: Sequence[str]  # those that running it added
    ideal: Sequence[str]
    ideal_joints: Sequence[str]

    def flaw(self, must_settle: bool) -> str:
        """Why the manoeuvre does not count as flown; empty if it does."""
        if self.failure:
            return "diverges"
        if self.unmet:
            return f"misses {', '.join(self.unmet)}"
        return "does not settle" if must_settle and self.settling_time is None else ""


def require_control(scenario: Scenario) -> None:
    if all(isinstance(law, NoControl) for law in scenario.settings.laws("controller").values()):
        raise InputError(
            "with none the wheels have no manoeuvre to fly; add a controller and a target", "controller", scenario.file
        )


def fly(scenario: Scenario, listener: fused.Listener | None = None) -> Trial:
    settings, craft = scenario.settings, scenario.craft
    outcome = fused.run(scenario.changed({"log_period": settings.ticks * settings.step}), listener=listener)
    wheels = [craft.joints[k] for k in craft.wheels]
    efforts, speeds = (
        [outcome.joints[wheel.name][key] or 0.0 for wheel in wheels] for key in ("peak_effort", "peak_velocity")
    )
    measures = {
        "power": outcome.metrics["peak_power"] or 0.0,
        "energy": outcome.metrics["energy"] or 0.0,
        "torque": max(efforts),
        "speed": max(speeds),
    }
    limits = [wheel.max_effort for wheel in wheels] + [wheel.max_velocity for wheel in wheels]
    return Trial(
        dict.fromkeys(measures, float("nan")) if outcome.failure else measures,
        outcome.metrics["settling_time"],
        outcome.unmet,
        outcome.failure,
        any(limit and peak > 0.999 * limit for peak, limit in zip(efforts + speeds, limits, strict=True)),
        [text for text in outcome.warnings if text not in outcome.scenario.warnings],
        outcome.ideal,
        outcome.ideal_joints,
    )
