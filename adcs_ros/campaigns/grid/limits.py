"""The requirements of a grid's cases, which differ if an axis changes them or the whole scenario."""

from __future__ import annotations

import numpy as np

from adcs_ros.campaigns.grid.plan import Axis, Grid


def case_limits(plan: Grid, finished: np.ndarray) -> dict[str, np.ndarray]:
    """Each required metric's limit in each case: NaN where there is none, or the case did not finish."""
    places = np.flatnonzero(finished)
    options = np.unravel_index(places, plan.shape)
    deciding = [chosen * _sets_limits(axis) for axis, chosen in zip(plan.axes, options, strict=True)]
    groups = np.ravel_multi_index(deciding, plan.shape)
    found: dict[str, np.ndarray] = {}
    for group in np.unique(groups):
        alike = places[groups == group]
        for name, limit in plan.scenario(int(alike[0]) + 1).settings.requirements.stated().items():
            found.setdefault(name, np.full(plan.count, np.nan))[alike] = limit
    return found


def _sets_limits(axis: Axis) -> bool:
    keys = {key.partition(".")[0] for option in axis.options for key in option.changes}
    return "requirements" in keys or any(option.scenario for option in axis.options)
