"""The dual-wheel actuator against a CMG pyramid."""

from __future__ import annotations

import numpy as np

from adcs_ros.laws.control.near_minimum_time import ACCELERATE, BRAKE, COAST
from adcs_ros.papers import base
from adcs_ros.papers.base import Findings, Paper, Plots, Row, settling

_SINGULAR = {"parameters.cmgs.initial_angle": ["-90 deg", 0, "90 deg", 0]}
_UNIT_COLUMNS = {"steering.weight": 0.2, "steering.decay": 1.0}
_NO_ORBIT = dict.fromkeys(("orbit", "environment", "initial", "sensors", "estimator")) | {
    "target.frame": "inertial",
    "controller.cancel_gravity_gradient": False,
}


def _run() -> Findings:
    dual = base.fly("dual_wheel_slew")
    pyramid, singular, other, other_still = (
        base.fly("agile_pyramid_slew", changes) for changes in ({}, _SINGULAR, _UNIT_COLUMNS, _UNIT_COLUMNS | _NO_ORBIT)
    )
    phase = dual.table["slew_phase"]
    phases = [np.count_nonzero(phase == each) * dual.scenario.settings.step for each in (ACCELERATE, COAST, BRAKE)]
    angles, rates = (
        np.degrees(np.abs(base.stacked(dual, base.joint_columns(dual, field)))) for field in ("position", "velocity")
    )
    clear = np.flatnonzero(singular.table["singularity"] > 0.3)
    escape = singular.table["t"][clear[0]] if clear.size else np.inf
    final = np.degrees(base.stacked(singular, base.joint_columns(singular, "position"))[-1])
    rows = [
        base.near("dual wheel: accelerate, coast, brake, in all", (5, 21, 5, 31), (*phases, sum(phases)), "s", 0.05),
        base.near("coast angle", 71.25, angles[phase == COAST].mean(axis=0).max(), "deg", 0.05),
        base.near("gimbal rate while accelerating", 14.4, rates[phase == ACCELERATE].mean(axis=0).max(), "deg/s", 0.05),
        base.near("pyramid from zero angles: settling", 32, settling(pyramid), "s", 0.1),
        Row(
            "the same, if Eq. 28's A has unit columns",
            "32 s",
            f"{settling(other):.3g} s; {settling(other_still):.3g} s with no orbit",
            "differs",
            None,
            "the path through the singularities is sensitive: to this reading, and even to the orbit's momentum",
        ),
        Row(
            "pyramid from (-90, 0, 90, 0) deg: escape",
            "within 2 s",
            f"{escape:.2g} s",
            "matched",
            bool(singular.table["singularity"][0] < 1e-6 and escape < 2),
            "m rises from 0 to over 0.3 within 2 s",
        ),
        Row(
            "the same: settling; final gimbal angles",
            "about 40 s; only in a plot",
            f"{settling(singular):.3g} s; {base.numbers(final, 'deg')}",
            "differs",
            None,
            "the cause was not found",
        ),
    ]

    def plots() -> Plots:
        stored = base.panel(dual, "CMG momentum", "N*m*s", [f"momentum.{axis}" for axis in "xyz"])
        panels = [*base.motion(dual), *base.gimbals(dual)[:2], base.panel(dual, "Torque", "N*m", base.TORQUES), stored]
        yield "Figs. 3 to 8: the dual wheel (angles are Z-Y-X, where the paper's are Y-X-Z)", base.figure(panels)
        yield "Figs. 9 to 13: the pyramid from zero angles", base.figure(base.motion(pyramid) + base.gimbals(pyramid))
        yield (
            "Figs. 14 to 16: the pyramid from the singularity",
            base.figure(base.motion(singular) + base.gimbals(singular)),
        )

    return Findings(rows, plots, [dual, pyramid, singular, other, other_still])


PAPER = Paper(
    "steyn-dual-wheel",
    "Steyn: A dual-wheel multi-mode spacecraft actuator for near-minimum-time large angle slew maneuvers",
    _run,
)
