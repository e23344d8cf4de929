"""The pyramid tilt of least power."""

from __future__ import annotations

import math

import numpy as np
import plotly.graph_objects as go

from adcs_ros.components.actuators.wheel_arrays import WheelPyramid
from adcs_ros.design import tilt
from adcs_ros.papers import base
from adcs_ros.papers.base import Findings, Paper, Plots, Row, settling
from adcs_ros.report.charts import chart
from adcs_ros.results.outcome import Outcome

_INERTIAS = (0.0025, 0.005, 0.01)
_CAUSE = "the published optimum and torque appear when the wheels give half of the yaw torque asked for"


def _halved(run: Outcome, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """Wheel torques and speeds if the recorded body torque were shared out with its yaw part halved."""
    pyramid = run.scenario.settings.model.components["wheels"].changed({"tilt": angle})
    assert isinstance(pyramid, WheelPyramid)
    demand = base.stacked(run, [f"torque_command.{axis}" for axis in "xyz"]) * (1, 1, 0.5)
    torques = -demand @ np.linalg.pinv(np.array(pyramid.axes()))
    return torques, (np.cumsum(torques, axis=0) - torques) * (run.scenario.settings.step / pyramid.inertia)


def _peaks(time: np.ndarray, torques: np.ndarray, speeds: np.ndarray) -> tuple[str, str, str]:
    power = np.abs(torques * speeds).sum(axis=1)
    torque, speed = np.abs(torques).max(axis=0), np.abs(speeds).max(axis=0) * 30 / math.pi
    return (
        f"{torque.max():.4f} N m, wheel {torque.argmax() + 1}",
        f"{power.max():.1f} W at {time[power.argmax()]:.2f} s",
        f"{speed.max():.0f} rpm, wheel {speed.argmax() + 1}",
    )


def _run() -> Findings:
    run = base.fly("pyramid_tilt")
    surface = tilt.surface(run.scenario, _INERTIAS)
    sweep, degrees = surface.sweeps[1], np.degrees(surface.tilts)
    optima = np.degrees([math.nan if best is None else best for best in surface.optima])
    halved = [np.abs(np.multiply(*_halved(run, angle))).sum(axis=1).max() for angle in surface.tilts]
    columns = [base.joint_columns(run, field) for field in ("effort", "velocity")]
    torques, speeds = (base.stacked(run, names) for names in columns)
    power = sweep.measures["power"]
    table = zip(
        ("tilt of least peak power", "peak wheel torque at 32 deg", "peak power at 32 deg", "top speed at 32 deg"),
        ("32 deg", "0.6298 N m, wheel 3", "44.28 W at 0.77 s", "935 rpm, wheel 4"),
        (f"{optima[1]:.1f} deg ({power.min():.1f} W)", *_peaks(run.table["t"], torques, speeds)),
        (f"{degrees[np.argmin(halved)]:.0f} deg", *_peaks(run.table["t"], *_halved(run, math.radians(32)))),
        (_CAUSE, "as above", "halving brings it near; the rest is not explained", "halving explains only a part"),
        strict=True,
    )
    rows = [
        Row(figure, published, f"{ours}; yaw share halved: {half}", "differs", None, note)
        for figure, published, ours, half, note in table
    ]
    rows += [
        Row(
            "optimum for half, once and twice the wheel inertia",
            "the same",
            base.numbers(optima, "deg"),
            "matched",
            bool(np.ptp(optima) < 1),
            "within the paper's grid of 1 deg",
        ),
        Row("settling", "under 30 s", f"{settling(run):.3g} s", "matched", settling(run) < 30, "under 30 s"),
    ]

    def plots() -> Plots:
        yield (
            "Figs. 7 to 9: the manoeuvre",
            base.figure([*base.motion(run), base.panel(run, "Torque", "N*m", base.TORQUES)]),
        )
        lines = [
            go.Scatter(x=degrees, y=y, name=name) for name, y in (("as printed", power), ("yaw share halved", halved))
        ]
        axes = {"xaxis_title": "tilt (deg)", "yaxis_type": "log"}
        yield "Fig. 10: peak power against tilt", chart(go.Figure(lines, axes), "Peak power (W)", 360)
        panels = [
            base.panel(run, "Wheel torque", "N*m", columns[0]),
            base.panel(run, "Wheel speed", "rad/s", columns[1], rpm=True),
            base.panel(run, "Wheel power", "W", columns[0], np.abs(torques * speeds)),
            base.panel(run, "Total power", "W", ["power"]),
        ]
        yield "Figs. 11 to 14: the wheels at 32 deg", base.figure(panels)
        curves = zip(_INERTIAS, surface.measures["power"], strict=True)
        lines = [go.Scatter(x=degrees, y=values, name=f"{inertia:g} kg m²") for inertia, values in curves]
        yield (
            "Fig. 15: the same for three wheel inertias",
            chart(go.Figure(lines, axes), "Peak power (W)", 360),
        )

    return Findings(rows, plots, [run])


PAPER = Paper(
    "shirazi-tilt",
    "Shirazi and Mirshams: Pyramidal reaction wheel arrangement optimization of satellite attitude control subsystem "
    "for minimizing power consumption",
    _run,
)
