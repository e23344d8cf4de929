"""The metrics of a run by name, how they are tuned, and the requirements that a scenario sets on them."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from pydantic import create_model

from adcs_ros.errors import InputError
from adcs_ros.schema import Spec, direction, plugin, scalar


class Metric(NamedTuple):
    unit: str
    meaning: str
    more_is_better: bool = False

    @property
    def side(self) -> str:
        """How a limit on it reads."""
        return "at least" if self.more_is_better else "at most"


RESPONSE = {
    "settling_time": Metric("s", "Time from which the error stays within the settling band"),
    "rise_time": Metric("s", "Time for the error to fall from 90 % to 10 % of its peak"),
    "rmse": Metric("rad", "Root mean square of the error angle"),
    "steady_error": Metric("rad", "Mean error over the steady window"),
    "steady_error_peak": Metric("rad", "Largest error in the steady window"),
    "final_error": Metric("rad", "Error at the end"),
}

_INDICES = {
    "ape": "Absolute performance error",
    "mpe": "Mean performance error",
    "rpe": "Relative performance error",
    "ake": "Absolute knowledge error",
    "mke": "Mean knowledge error",
    "rke": "Relative knowledge error",
}
INDICES = {
    f"{index}_{part}": Metric("rad", f"{meaning} {part} the boresight")
    for index, meaning in _INDICES.items()
    for part in ("across", "about")
}
"""The pointing indices of ECSS-E-ST-60-10."""

POINTING = RESPONSE | INDICES
"""What each target has a value of its own for."""

METRICS = {
    **RESPONSE,
    "effort": Metric("N*m*s", "Integral of the size of the actuators' torque on the body"),
    "peak_torque": Metric("N*m", "Largest torque of the actuators on the body"),
    "peak_rate": Metric("rad/s", "Largest body rate"),
    "peak_momentum": Metric("N*m*s", "Largest momentum stored in the actuators"),
    "peak_power": Metric("W", "Largest sum over the joints of |torque x speed|"),
    "energy": Metric("J", "Integral of that mechanical power"),
    "impulse": Metric("N*s", "Impulse that the thrusters gave, all together"),
    "propellant": Metric("kg", "Propellant used by the thrusters that state a specific impulse"),
    "peak_electrical_power": Metric("W", "Largest power from the supplies"),
    "electrical_energy": Metric("J", "Net energy from the supplies"),
    "peak_shortfall": Metric("N*m", "Largest part of the demand that steering could not meet"),
    "min_singularity": Metric("", "Least singularity measure", more_is_better=True),
    **INDICES,
}
"""None depends on the log period."""


class IndexSettings(Spec):
    """The boresight, windows and confidence of the pointing indices of ECSS-E-ST-60-10."""

    boresight: tuple[float, ...] = direction("The body axis that they are taken across and about.")
    window: float | None = scalar(
        "s", "Of the mean and relative indices, a multiple of step; default: none.", None, above=0
    )
    relative_window: float | None = scalar("s", "Another window for the relative indices.", None, above=0)
    confidence: float = scalar("", "The share of the steady time in which an index holds.", 1.0, above=0, at_most=1)

    def span(self, name: str) -> float | None:
        """The window of an index in seconds: zero for an absolute one, and None if it has been given none."""
        return {"a": 0.0, "m": self.window, "r": self.relative_window or self.window}[name[0]]


class MetricSettings(Spec):
    """What counts as settled and as steady."""

    settling_band: float = scalar("rad", "The error counts as settled within this.", "0.5 deg", above=0)
    steady_window: float | None = scalar(
        "s", "The last stretch of each target, which counts as steady; default: a tenth.", None, above=0
    )
    steady_after: float | None = scalar(
        "s", "In place of that: a target is steady from this long after it takes over.", None, at_least=0
    )
    indices: IndexSettings | None = plugin(IndexSettings, "Asks for the pointing indices; default: none.", None)

    def verify(self) -> None:
        if self.steady_after is not None:
            self.refuse(("steady_window",), "with steady_after")


class _Requirements(Spec):
    def stated(self) -> dict[str, float]:
        """The limits that are set."""
        return {name: limit for name, limit in vars(self).items() if limit is not None}


_LIMITS: dict[str, Any] = {
    name: (float | None, scalar(metric.unit, f"{metric.meaning}: {metric.side} this.", None, at_least=0))
    for name, metric in METRICS.items()
}
Requirements = create_model("Requirements", __base__=_Requirements, __doc__="Limits on the metrics.", **_LIMITS)
Requirements.__module__ = __name__


def check_indices(indices: IndexSettings | None, requirements: _Requirements, step: float) -> None:
    """Refuse windows that the ticks cannot make up, and requirements on indices that would not be taken."""
    for key in ("window", "relative_window"):
        window = getattr(indices, key, None)
        if window is None:
            continue
        nearest = max(1, round(min(window / step, 1e18))) * step
        if not math.isclose(window, nearest):
            raise InputError(
                f"it is no multiple of step; make it {nearest:g} s, or shorten `step`", f"metrics.indices.{key}"
            )
    for name in (name for name in requirements.stated() if name in INDICES):
        if indices is None:
            raise InputError(
                "it needs a boresight; add metrics: {indices: {boresight: [0, 0, 1]}}", f"requirements.{name}"
            )
        if indices.span(name) is None:
            raise InputError("it needs a window; add one, as metrics.indices.window: 1 s", f"requirements.{name}")
