"""CMGs against wheels on Kent Ridge 1."""

from __future__ import annotations

import numpy as np

from adcs_ros.papers import base
from adcs_ros.papers.base import Findings, Paper, Plots, Row, settling

_SLEWS = {"roll": ("60 deg roll", 7.48, 40.0, "Figs. 6 to 9"), "3axis": ("three-axis", 9.4, 42.5, "Figs. 10 to 13")}


def _run() -> Findings:
    cmg, wheels = ({key: base.fly(f"kr1_{kind}_{key}") for key in _SLEWS} for kind in ("cmg", "rw"))
    rows = [
        base.near(f"CMGs, {label}: settling", published, settling(cmg[key]), "s", 0.05)
        for key, (label, published, _, _) in _SLEWS.items()
    ]
    for key, (label, _, published, _) in _SLEWS.items():
        time, ratio = settling(wheels[key]), settling(wheels[key]) / settling(cmg[key])
        ours, test = f"{time:.3g} s, {ratio:.2g} times the CMGs'", "CMGs are about 4 times faster or more (over 3.5)"
        rows.append(
            Row(f"wheels, {label}: settling", f"over {published:g} s", ours, "trend", 3.5 < ratio < np.inf, test)
        )
    fastest = np.degrees(
        max(np.abs(base.stacked(run, base.joint_columns(run, "command"))).max() for run in cmg.values())
    )
    least = min(run.table["singularity"].min() for run in cmg.values())
    rows += [
        Row(
            "gimbal rates",
            "within 30 deg/s",
            f"{fastest:.3g} deg/s",
            "matched",
            bool(fastest <= 30 + 1e-9),
            "at most 30",
        ),
        Row("singularity", "none met", f"m is {least:.3g} or more", "matched", bool(least > 1), "m stays above 1"),
    ]

    def plots() -> Plots:
        for key, (label, _, _, figures) in _SLEWS.items():
            for name, run in (("CMGs", cmg[key]), ("wheels", wheels[key])):
                panels = [*base.motion(run), base.panel(run, "Output torque", "N*m", base.TORQUES)]
                yield (
                    f"{figures}: {label} on {name}",
                    base.figure(panels + (base.gimbals(run) if name == "CMGs" else [])),
                )

    return Findings(rows, plots, [*cmg.values(), *wheels.values()])


PAPER = Paper(
    "shen-cmg-vs-rw",
    "Shen, Goh, Yue, Feng and Ee: A comparative study between CMGs and RWs in small satellite attitude control",
    _run,
)
