"""The columns of the telemetry."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import casadi as ca

from adcs_ros.components.bodies.mount import EXERTED, STORED
from adcs_ros.laws.estimation.base import PassThrough
from adcs_ros.laws.fault_estimation.base import NoFaultEstimator
from adcs_ros.maths import rotation, series
from adcs_ros.maths.symbolic import Expression
from adcs_ros.program.plant import JOINT_FIELDS, Plant
from adcs_ros.program.stages.selection import acting, chosen
from adcs_ros.program.stages.steering import FAILED
from adcs_ros.sampled import Bus, Tick

_SUMMED = (STORED, "kinetic_energy")  # outputs that are logged as totals only


def column_names(name: str, size: int) -> list[str]:
    """A number keeps its name, three end in `.x`, `.y` and `.z`, and any others in their place from zero."""
    if size == 1:
        return [name]
    return [f"{name}.{label}" for label in ("xyz" if size == 3 else range(size))]


def columns(bus: Bus, sections: Mapping[str, Any], plant: Plant) -> dict[str, ca.SX]:
    """Each column's value for the tick just measured. Joint values are those under that tick's command."""
    signals = bus.signals
    found: dict[str, ca.SX] = {}

    def add(name: str, value: Expression, parts: str = "") -> None:
        items = ca.vertsplit(ca.SX(value))
        names = [name + part for part in parts] if parts else column_names(name, len(items))
        found.update(zip(names, items, strict=True))

    def earlier(value: Expression) -> ca.SX:  # the plant has already moved on when a row is written
        return ca.substitute(ca.SX(value), plant.state, signals["actual.state"])

    attitude = signals["true.attitude"]
    add("t", signals["t"])
    add("q", attitude, "xyzw")
    add("w", signals["true.rate"], "xyz")
    add("H", rotation.rotate(attitude, signals["actual.total_momentum"]), "xyz")
    add("error", signals["actual.error"])
    for k, joint in enumerate(plant.craft.names):
        for field in JOINT_FIELDS:
            add(f"{joint}.{field}", signals[f"actual.{field}"][k])
        add(f"{joint}.command", signals["command"][k])
        add(f"{joint}.applied", signals["applied"][k])
        if not isinstance(sections["fault_estimator"], NoFaultEstimator):
            add(f"{joint}.fault_estimate", signals["fault.effect"][k])
            add(f"{joint}.flagged", signals["fault.flag"][k])
    frame = chosen(acting(bus, sections, "target"), lambda law: law.frame_attitude(Tick(bus, "target")))
    angles = rotation.euler_angles(rotation.multiply(rotation.conjugate(frame), attitude), series.atan2)
    found.update(zip(("roll", "pitch", "yaw"), ca.vertsplit(angles), strict=True))
    if sections["modes"]:
        add("mode", signals["mode"])
    add("target.q", signals["target.attitude"], "xyzw")
    add("torque_command", signals["torque"])
    for name in ("torque", "momentum", "power", "singularity"):
        if f"actual.{name}" in signals:
            add(name, signals[f"actual.{name}"])
    add("kinetic_energy", earlier(plant.total("kinetic_energy")))
    if "centre_of_mass" in plant.totals:
        add("centre_of_mass", earlier(plant.totals["centre_of_mass"]))
        add("acceleration", earlier(plant.outputs[plant.body, "acceleration"]))
    if sections["sensors"] or not isinstance(sections["estimator"], PassThrough):
        add("estimate.q", signals["estimate.attitude"], "xyzw")
        add("estimate.w", signals["estimate.rate"], "xyz")
        add("estimate.valid", signals["estimate.valid"])
        add("estimate.error", rotation.angle(rotation.difference(signals["estimate.attitude"], attitude)))
    for (owner, name), value in plant.outputs.items():
        of_joint = name.partition(".")[0] in plant.craft.names
        if name == EXERTED:
            if owner not in plant.craft.actuators and (owner, "torque") not in plant.outputs:
                add(f"{owner}.torque", earlier(value))
        elif owner != plant.body and name not in _SUMMED and not of_joint:
            add(f"{owner}.{name}", earlier(value))
    for name, value in list(signals.items()):
        if name.startswith("report.") and name != FAILED:
            label = name.removeprefix("report.")
            add(name if label in found or f"{label}.x" in found else label, value)
    return found
