"""The metrics of a run by name, how they are tuned, and the requirements that a scenario sets on them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import create_model

from adcs_ros.schema import Spec, Value, scalar


class Metric(NamedTuple):
    unit: str
    meaning: str
    more_is_better: bool = False


METRICS = {
    "settling_time": Metric("s", "Time from which the error stays within the settling band"),
    "rise_time": Metric("s", "Time for the error to fall from 90 % to 10 % of its peak"),
    "rmse": Metric("rad", "Root mean square of the error angle"),
    "steady_error": Metric("rad", "Mean error over the steady window"),
    "steady_error_peak": Metric("rad", "Largest error in the steady window"),
    "final_error": Metric("rad", "Error at the end"),
    "effort": Metric("N*m*s", "Integral of the size of the actuators' torque on the body"),
    "peak_torque": Metric("N*m", "Largest torque of the actuators on the body"),
    "peak_rate": Metric("rad/s", "Largest body rate"),
    "peak_momentum": Metric("N*m*s", "Largest momentum stored in the actuators"),
    "peak_power": Metric("W", "Largest sum over the joints of |torque x speed|"),
    "energy": Metric("J", "Integral of that mechanical power"),
    "peak_electrical_power": Metric("W", "Largest power from the supplies"),
    "electrical_energy": Metric("J", "Net energy from the supplies"),
    "peak_shortfall": Metric("N*m", "Largest part of the demand that steering could not meet"),
    "min_singularity": Metric("", "Least singularity measure", more_is_better=True),
}
"""Each is taken on every control tick, whatever the log period."""


class MetricSettings(Spec):
    """What counts as settled and as steady."""

    settling_band: Value = scalar("rad", "The error counts as settled within this.", "0.5 deg", above=0)
    steady_window: Value = scalar("s", "The last stretch, which counts as steady; default: a tenth.", None, above=0)


class _Requirements(Spec):
    def unmet(self, metrics: Mapping[str, float | None]) -> list[str]:
        """The names of those that a run's metrics break. A metric that the run lacks breaks its requirement."""

        def holds(name: str, limit: float) -> bool:
            value = metrics.get(name)
            return value is not None and (value >= limit if METRICS[name].more_is_better else value <= limit)

        return [name for name, limit in self if limit is not None and not holds(name, limit)]


_LIMITS: dict[str, Any] = {
    name: (Value, scalar(unit, f"{meaning}: at {'least' if more else 'most'} this.", None, at_least=0))
    for name, (unit, meaning, more) in METRICS.items()
}
Requirements = create_model("Requirements", __base__=_Requirements, __doc__="Limits on the metrics.", **_LIMITS)
Requirements.__module__ = __name__
