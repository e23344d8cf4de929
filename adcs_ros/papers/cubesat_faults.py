"""Wheel layout and control law on a CubeSat, with a wheel floating."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from adcs_ros.papers import base
from adcs_ros.papers.base import Findings, Paper, Plots, Row, numbers, settling
from adcs_ros.results.outcome import Outcome

_LAYOUTS = {"nasa": "NASA", "pyramid": "pyramid"}
_FLOAT = {"lost": {"type": "float", "joint": "rw1"}}


def _rmse(run: Outcome, columns: tuple[str, ...] = ("yaw", "pitch", "roll")) -> np.ndarray:
    return np.degrees(np.sqrt(np.mean(base.stacked(run, columns) ** 2, axis=0)))


def _run() -> Findings:
    runs = {
        (law, layout, faulty): base.fly(
            f"cubesat_{law}", {"model": f"cubesat_{layout}", "faults": _FLOAT if faulty else {}}
        )
        for faulty, layout, law in itertools.product((False, True), _LAYOUTS, ("fl", "smc"))
    }
    angles = {case: _rmse(run) for case, run in runs.items()}
    rates = {case: _rmse(run, base.RATES) for case, run in runs.items()}
    rows = []
    for layout, name in _LAYOUTS.items():
        case = "smc", layout, False
        rows += [
            base.near(f"SMC, {name}: RMSE in yaw, pitch, roll", (14.5, 6.56, 9.18), angles[case], "deg", 0.06),
            base.near(f"SMC, {name}: RMSE of the x, y, z rates", (0.189, 0.280, 0.374), rates[case], "deg/s", 0.06),
        ]

    def row(figure: str, published: str, case: tuple[str, str, bool], holds: Any, note: str) -> Row:
        ours = numbers(angles[case], "deg")
        if holds is None:
            return Row(figure, f"{published} deg", ours, "differs", None, note)
        return Row(figure, f"{published} deg", ours, "trend", bool(holds), note)

    growth = {layout: angles["smc", layout, True] / angles["smc", layout, False] for layout in _LAYOUTS}
    fl, smc = ([(law, layout, False) for layout in _LAYOUTS] for law in ("fl", "smc"))
    brisker = all(
        settling(runs[a]) < settling(runs[b]) and (angles[a] < angles[b]).all() and (rates[a] > rates[b]).all()
        for a, b in zip(fl, smc, strict=True)
    )
    rows += [
        row(
            "SMC, NASA, wheel 1 floating",
            "14.4, 6.80, 11.51",
            ("smc", "nasa", True),
            np.abs(growth["nasa"] - 1).max() < 0.3,
            "little change: each within 30% of the healthy run, as in the paper",
        ),
        row(
            "SMC, pyramid, wheel 1 floating",
            "16.2, 7.63, 24.4",
            ("smc", "pyramid", True),
            growth["pyramid"][2] > 1.5,
            "roll is clearly worse: over 1.5 times the healthy run",
        ),
        row(
            "FL, pyramid",
            "3.33, 2.78, 1.99",
            fl[1],
            brisker and np.allclose(angles[fl[0]], angles[fl[1]], rtol=0.1, atol=0),
            "faster than SMC, with higher rates, and within 10% in both layouts",
        ),
        row(
            "FL, pyramid, wheel 1 floating",
            "350.8, 11.4, 353.5",
            ("fl", "pyramid", True),
            None,
            "the law converges; an RMSE near 360 deg suggests an angle left unwrapped, which is a guess",
        ),
    ]

    def plots() -> Plots:
        for number, ((law, layout, faulty), run) in enumerate(runs.items(), start=3):
            state = "wheel 1 floating" if faulty else "healthy"
            yield f"Fig. {number}: {law.upper()}, {_LAYOUTS[layout]} layout, {state}", base.figure(base.motion(run))

    return Findings(rows, plots, list(runs.values()))


PAPER = Paper(
    "newton-cubesat-faults",
    "Newton, Hill, Gadsden, Biglarbegian and Yang: Investigating reaction wheel configuration and control law "
    "pairings for CubeSats in the presence of faults",
    _run,
)
