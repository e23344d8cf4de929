"""Several runs over one another against time, with their requirements."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from adcs_ros.campaigns.traces import SIGNALS
from adcs_ros.report.display import capital
from adcs_ros.report.figures import Panel, Series
from adcs_ros.report.marks import with_limits
from adcs_ros.scenario.settings import Settings

SIZES = ("error", "rate", "torque", "momentum", "power", "singularity")
"""The signals that a requirement can bound."""


class Run(NamedTuple):
    label: str
    signals: Mapping[str, np.ndarray]  # with the time `t`
    settings: Settings
    colour: int
    dash: bool = False


def overlay(runs: Sequence[Run], names: Iterable[str]) -> list[Panel]:
    """A panel for each of these signals that any of the runs has."""
    panels = []
    for name in names:
        if having := [run for run in runs if name in run.signals]:
            lines = [Series(it.label, it.signals["t"], it.signals[name], it.dash, colour=it.colour) for it in having]
            bands = {run.settings.metrics.settling_band for run in having} if name == "error" else set()
            signal = SIGNALS[name]
            panel = Panel(capital(signal.title), signal.unit, lines, sorted(bands), limit_name="settling band")
            panels.append(with_limits(panel, name, [run.settings for run in having]))
    return panels
