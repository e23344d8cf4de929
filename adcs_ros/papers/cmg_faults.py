"""CMG faults, their estimation, and steering around them."""

from __future__ import annotations

import numpy as np

from adcs_ros.papers import base
from adcs_ros.papers.base import Findings, Paper, Plots, Row, settling
from adcs_ros.report.figures import Panel
from adcs_ros.results.outcome import Outcome

_GSR = {"type": "gsr", "limit": "none", "dither_frequency": "10 rad/s"}


def _gimbal(run: Outcome, field: str) -> np.ndarray:
    return base.stacked(run, base.joint_columns(run, field))


def _fault(run: Outcome) -> np.ndarray:
    return _gimbal(run, "velocity") - _gimbal(run, "command")


def _fault_error(run: Outcome) -> np.ndarray:
    return _fault(run) - _gimbal(run, "fault_estimate")


def _torque_error(run: Outcome) -> np.ndarray:
    return base.stacked(run, base.TORQUES) - base.stacked(run, [f"torque_command.{axis}" for axis in "xyz"])


def _peak_errors(run: Outcome) -> tuple[float, float]:
    return np.degrees(np.abs(_gimbal(run, "observer_error")).max()), np.abs(_fault_error(run)).max()


def _estimation(run: Outcome) -> list[Panel]:
    names = base.joint_columns(run, "observer_error")
    return [
        base.panel(run, "Gimbal angle estimation error", "rad", names),
        base.panel(run, "Fault", "rad/s", names, _fault(run)),
        base.panel(run, "Fault estimation error", "rad/s", names, _fault_error(run)),
    ]


def _run() -> Findings:
    run, gsr = base.fly("cmg_faults"), base.fly("cmg_faults", {"steering": _GSR})
    blind, learning = (base.fly("cmg_faults", {"fault_estimator": kind}) for kind in ("none", "iterative_learning"))
    time, peaks, learnt = run.table["t"], _peak_errors(run), _peak_errors(learning)
    fastest = [np.degrees(np.abs(_gimbal(each, "command")).max()) for each in (run, gsr)]
    late = [np.degrees(each.metrics["steady_error_peak"] or np.nan) for each in (run, blind)]
    singular = run.table["singularity"] < 0.1
    enters = singular.argmax()
    leaves = enters + singular[enters:].argmin()
    torque_error = np.abs(_torque_error(run)).max(axis=1)
    rows = [
        base.near("largest gimbal-angle estimate error", 0.71, peaks[0], "deg", 0.25),
        base.near("largest fault estimate error", 0.26, peaks[1], "rad/s", 0.25),
        Row(
            "commanded rate, KKT and unclipped GSR",
            "within 30 deg/s; GSR breaks it",
            base.numbers(fastest, "deg/s"),
            "matched",
            bool(fastest[0] <= 30 + 1e-9 < fastest[1]),
            "KKT at most 30, GSR above",
        ),
        Row(
            "converges despite three faulty CMGs",
            "yes",
            f"within 1 deg from {settling(run):.3g} s; at worst {late[0]:.2g} deg in the last 30 s, "
            f"{late[1]:.2g} with no estimator",
            "matched",
            bool(late[0] < 1 < late[1]),
            "within 1 deg in the last 30 s, and not without the estimator",
        ),
        Row(
            "saturation singularity",
            "5.6 s",
            f"m below 0.1 from {time[enters]:.2g} s to {time[leaves]:.2g} s",
            "trend",
            bool(2 < time[enters] < time[leaves] < 10),
            "met after the first fault, and passed before the second",
        ),
        Row(
            "learning observer's peak errors",
            "6.68 deg, 0.31 rad/s",
            f"{learnt[0]:.3g} deg, {learnt[1]:.2g} rad/s",
            "trend",
            bool(learnt[0] > peaks[0] and learnt[1] > peaks[1]),
            "both above the adaptive estimator's; the gains are ours, and decide this",
        ),
        Row(
            "torque error within 2e-4 N m",
            "from 38.1 s",
            f"up to {torque_error[time >= 38.1].max():.2g} N m after 38.1 s, "
            f"{torque_error[time >= 140].max():.2g} after 140 s",
            "differs",
            None,
            "with k = 0.2 the estimate lags by 5 s: too slow for the step at 30 s, and for commands that keep moving",
        ),
    ]

    def plots() -> Plots:
        def steering(each: Outcome) -> list[Panel]:
            return [*base.gimbals(each), base.panel(each, "Torque error", "N*m", "xyz", _torque_error(each))]

        tracking = [
            base.panel(run, "Attitude error", "rad", ["error"]),
            base.panel(run, "Rate error", "rad/s", base.RATES),
        ]
        yield "Fig. 3: adaptive estimator and KKT steering", base.figure(tracking + _estimation(run) + steering(run))
        yield "Fig. 4: the iterative-learning observer", base.figure(_estimation(learning))
        yield "Fig. 5: GSR steering with compensation", base.figure(steering(gsr))

    return Findings(rows, plots, [run, gsr, blind, learning])


PAPER = Paper(
    "shen-cmg-faults",
    "Shen, Yue, Yu and Goh: Fault modeling, estimation, and fault-tolerant steering logic design for single-gimbal "
    "control moment gyro",
    _run,
)
