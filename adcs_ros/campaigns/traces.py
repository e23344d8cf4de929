"""The signals that campaigns draw against time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from adcs_ros.results.table import Table
from adcs_ros.scenario import Scenario


class Signal(NamedTuple):
    title: str
    unit: str
    columns: tuple[str, ...]  # of the telemetry; of several, the signal is their norm


SIGNALS = {
    "error": Signal("error", "rad", ("error",)),
    "roll": Signal("roll", "rad", ("roll",)),
    "pitch": Signal("pitch", "rad", ("pitch",)),
    "yaw": Signal("yaw", "rad", ("yaw",)),
    "rate": Signal("body rate", "rad/s", ("wx", "wy", "wz")),
    "torque": Signal("torque", "N*m", ("torque.x", "torque.y", "torque.z")),
    "momentum": Signal("stored momentum", "N*m*s", ("momentum.x", "momentum.y", "momentum.z")),
    "power": Signal("power", "W", ("power",)),
    "singularity": Signal("singularity measure", "", ("singularity",)),
}


def read_signals(table: Table, names: Iterable[str]) -> dict[str, np.ndarray]:
    """The time, and those of these signals that the run has."""
    wanted = {name: SIGNALS[name].columns for name in names if SIGNALS[name].columns[0] in table.columns}
    values = table.select(["t", *(column for columns in wanted.values() for column in columns)])
    found, start = {"t": values[0]}, 1
    with np.errstate(over="ignore"):  # of a run that diverged
        for name, columns in wanted.items():
            parts = values[start : start + len(columns)]
            found[name] = parts[0] if len(parts) == 1 else np.sqrt(np.square(parts).sum(axis=0))
            start += len(parts)
    return found


def sparse_period(scenario: Scenario, rows: int) -> float:
    """A log period that gives about this many rows, or the scenario's own if that gives fewer."""
    settings = scenario.settings
    return float(max(math.ceil(settings.ticks / rows), settings.log_every) * settings.step)
