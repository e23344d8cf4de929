"""The plots of a run's body: pointing, torque, momentum, estimates, and whatever else was logged."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import casadi as ca
import numpy as np

from adcs_ros.maths import rotation
from adcs_ros.maths.conventions import from_euler
from adcs_ros.report.digest import Digest
from adcs_ros.report.figures import Panel, Series
from adcs_ros.scenario import Scenario

ANGLES = ("roll", "pitch", "yaw")
ATTITUDE = tuple(f"q{part}" for part in "xyzw")
TARGET = tuple(f"target.{name}" for name in ATTITUDE)
JOINT_COLUMNS = ("position", "velocity", "effort", "command", "applied", "fault_estimate", "flagged", "observer_error")

# The columns that have a plot of their own, by their names without an axis.
_PLOTTED = {
    "": ("t", *ATTITUDE, *TARGET, *(f"estimate.{name}" for name in ATTITUDE), "singularity"),
    "rad": (*ANGLES, "error", "estimate.error", "attitude_sigma"),
    "rad/s": ("wx", "wy", "wz", "estimate.wx", "estimate.wy", "estimate.wz", "gyro_bias", "bias_estimate"),
    "N*m": ("torque", "torque_command", "shortfall"),
    "N*m*s": ("Hx", "Hy", "Hz", "momentum"),
    "W": ("power",),
}
# What the shipped components and laws add, by the last word of the name. Those of a user's own show as logged.
_OUTPUTS = {
    "rad": ("twist", "site_elevation"),
    "rad/s": ("speed",),
    "N*m": ("torque",),
    "W": ("loss", "electrical_power"),
    "J": ("heat", "supplied", "kinetic_energy"),
    "A": ("current",),
    "V": ("voltage",),
}


def column_unit(column: str) -> str:
    """The SI unit of a column that is no joint's; empty where it has none, or none is known."""
    stem = _split(column)[0]
    found = [unit for unit, names in _PLOTTED.items() if stem in names]
    found += [unit for unit, names in _OUTPUTS.items() if stem.rpartition(".")[2] in names]
    return "s" if column == "t" else found[0] if found else ""


def pointing(digest: Digest, scenario: Scenario) -> list[Panel]:
    """Attitude, error and rate."""
    band = [scenario.settings.metrics.settling_band]
    return filled(
        _attitude(digest),
        Panel("Error to the target", "rad", digest.series("error", "error"), band, limit_name="settling band"),
        Panel("Body rate", "rad/s", _axes(digest, "w")),
    )


def demands(digest: Digest, scenario: Scenario) -> list[Panel]:
    """What the manoeuvre asked of the actuators as a whole."""
    total = Panel("Total momentum", "N*m*s", _axes(digest, "H"), note="inertial axes; only outside torque changes it")
    torque = _axes(digest, "torque.") + _axes(digest, "torque_command.", "commanded")
    torque_panel = Panel("Torque on the body", "N*m", torque, note="delivered; dashed: commanded")
    if not scenario.craft.joints:
        return filled(total, *([torque_panel] if any(digest.peak(f"torque_command.{a}") for a in "xyz") else []))
    shortfall = digest.series("shortfall", "shortfall")
    return filled(
        torque_panel,
        Panel("Torque shortfall", "N*m", shortfall, note="the demand that steering could not meet"),
        Panel("Singularity measure", "", digest.series("singularity", "singularity"), [0], limit_name="singular at"),
        Panel("Mechanical power", "W", digest.series("power", "power"), note="sum of |torque × speed|"),
        Panel("Stored momentum", "N*m*s", _axes(digest, "momentum."), note="in the actuators, body axes"),
        total,
    )


def estimates(digest: Digest) -> list[Panel]:
    """The attitude estimator against the truth."""
    rates = _axes(digest, "estimate.w")
    rates += _axes(digest, "w", "true") if rates else []
    believed = _axes(digest, "bias_estimate.")
    bias = believed + _axes(digest, "gyro_bias.", "true" if believed else "")
    return filled(
        Panel("Attitude estimate error", "rad", digest.series("estimate.error", "estimate error")),
        Panel("Attitude uncertainty", "rad", _axes(digest, "attitude_sigma."), note="the filter's own, one sigma"),
        Panel("Gyro bias", "rad/s", bias, note="estimated; dashed: true" if believed else "true"),
        Panel("Rate estimate", "rad/s", rates, note="dashed: true"),
    )


def others(digest: Digest, joints: Iterable[str]) -> list[Panel]:
    """Outputs of components and laws: a panel for each vector, and one for the like-named scalars of all parts."""
    plotted, owners = {name for names in _PLOTTED.values() for name in names}, set(joints)
    groups: dict[str, list[tuple[str, str]]] = {}
    for column in digest.columns:
        stem, part = _split(column)
        owner, _, name = stem.rpartition(".")
        if stem not in plotted and not (owner in owners and name in JOINT_COLUMNS):
            groups.setdefault(stem if part else name, []).append((column, part or owner or name))
    panels = []
    for name, members in groups.items():
        title = name if "." in name else name.replace("_", " ").capitalize()
        lines = [line for column, label in members for line in digest.series(column, label)]
        panels.append(Panel(title, column_unit(members[0][0]), lines))
    return filled(*panels)


def filled(*panels: Panel) -> list[Panel]:
    """Those that have something to show."""
    return [panel for panel in panels if panel.series]


def _split(column: str) -> tuple[str, str]:
    """A column's name without its axis or index, and that axis or index."""
    stem, _, part = column.rpartition(".")
    return (stem, part) if stem and (part in ("x", "y", "z") or part.isdigit()) else (column, "")


def _axes(digest: Digest, prefix: str, dashed_as: str = "") -> list[Series]:
    found = (digest.series(prefix + axis, f"{axis} {dashed_as}".rstrip(), bool(dashed_as), axis) for axis in "xyz")
    return [line for lines in found for line in lines]


def _attitude(digest: Digest) -> Panel:
    """Roll, pitch and yaw, and the target's in the same frame, which may be the orbit's."""
    rows = digest.frames("t", *ANGLES, *ATTITUDE, *TARGET)
    rows = rows[np.isfinite(rows).all(axis=1)]
    lines = {name: line for name in ANGLES for line in digest.series(name, name)}
    if not len(rows):
        return Panel("Attitude", "rad", list(lines.values()), note="Z-Y-X angles")
    local, attitude, target = (ca.SX.sym("q", 4) for _ in range(3))
    frame = rotation.multiply(local, rotation.conjugate(attitude))
    outputs = [rotation.euler_angles(rotation.multiply(frame, target)), rotation.angle(frame)]
    logged = np.transpose([from_euler(*angles) for angles in rows[:, 1:4].tolist()])
    wanted, turned = ca.Function("angles", [local, attitude, target], outputs)(logged, rows[:, 4:8].T, rows[:, 8:].T)
    targets = []
    for name, angles in zip(ANGLES, wanted.full(), strict=True):
        actual, angles = _continuous(np.asarray(lines[name].values)), _continuous(angles)
        turns = np.round((actual[np.isfinite(actual)][-1] - angles[-1]) / math.tau) if np.ptp(angles) < math.pi else 0
        lines[name] = replace(lines[name], values=actual)
        targets.append(Series(f"{name} target", rows[:, 0], angles + math.tau * turns, True, name))
    origin = "orbit" if np.median(turned.full()) > 1e-6 else "inertial"
    return Panel("Attitude", "rad", [*lines.values(), *targets], note=f"Z-Y-X, {origin} frame; dashed: target")


def _continuous(angles: np.ndarray) -> np.ndarray:
    """Without the jumps of an angle that hovers at half a turn. One that keeps turning stays within half a turn."""
    unwrapped, finite = angles.copy(), np.isfinite(angles)
    unwrapped[finite] = np.unwrap(angles[finite])
    return unwrapped if np.abs(unwrapped[finite]).max() < math.tau else angles
