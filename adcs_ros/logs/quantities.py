"""The quantities that a log can hold for a scenario, and how a log's numbers become the model's."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adcs_ros.errors import InputError, located, suggest
from adcs_ros.hosts.machine import Machine
from adcs_ros.ros.topics.rig import Rig
from adcs_ros.scenario.log import AttitudeLog, JointLog, LogSettings, Scalar, SensorLog, Vector
from adcs_ros.scenario.testbed import Testbed
from adcs_ros.schema import units

ATTITUDE, RATE = "attitude", "rate"
JOINT_FIELDS = ("position", "velocity", "effort", "command")


@dataclass
class Quantity:
    """`name` is that of its track. It fills `part` of the bus's `signal`."""

    name: str
    signal: str
    unit: str
    key: str  # the scenario's key for it
    given: Any  # what that key holds
    own_columns: list[tuple[str, ...]]  # what a CSV may call it with no mapping
    part: slice = field(default_factory=lambda: slice(None))
    sign: float = 1.0
    inertia: float | None = None  # of a wheel whose command may be given as an acceleration
    mounting: Any = None  # of the IMU, as a Rotation

    @property
    def width(self) -> int:
        return len(self.own_columns[0])

    @property
    def mapped_columns(self) -> tuple[str, ...]:
        if isinstance(self.given, Scalar):
            return (self.given.column,) if self.given.column else ()
        return self.given.columns or ()

    @property
    def mapped_unit(self) -> str:
        return getattr(self.given, "unit", "")

    def factor(self, typed: str) -> float:
        """What takes a number in some unit to SI."""
        if typed in ("", "-", "1"):
            return 1.0
        if self.inertia is not None:
            with contextlib.suppress(InputError):
                return units.factor(typed, "rad/s^2") * self.inertia
        return units.factor(typed, self.unit)

    def convert(self, values: np.ndarray) -> np.ndarray:
        """Rows in SI as the log has them, in the model's signs and axes. NaN for a quaternion that is no attitude."""
        if self.name == ATTITUDE:
            return self._attitude(values)
        values = values * self.sign * (1.0 if self.given.scale is None else np.array(self.given.scale))
        if isinstance(self.given, Vector):
            axes = self.given.axes.replace(",", " ").split()
            values = values[:, ["xyz".index(axis[-1]) for axis in axes]] * [-1 if "-" in axis else 1 for axis in axes]
        return values if self.mounting is None else values @ self.mounting.as_matrix().T

    def _attitude(self, values: np.ndarray) -> np.ndarray:
        values = np.roll(values, -1, axis=1) if self.given.order == "wxyz" else values
        size = np.linalg.norm(values, axis=1, keepdims=True)
        values = values / np.where(np.abs(size - 1) < 1e-12, 1.0, np.where(np.abs(size - 1) < 0.1, size, np.nan))
        if self.given.inverse:
            values[:, :3] *= -1
        if self.mounting is not None and (sound := np.isfinite(values).all(axis=1)).any():
            values[sound] = (self.mounting.from_quat(values[sound]) * self.mounting.inv()).as_quat()
        return values


class Layout:
    """What a scenario says of a log: its `rig`, its `settings`, and the `quantities` by name."""

    def __init__(self, machine: Machine, testbed: Testbed, settings: LogSettings) -> None:
        self.machine, self.rig, self.settings = machine, Rig(machine, testbed), settings
        with located(file=machine.scenario.file):
            found = [*self._body(testbed), *self._joints(), *self._sensors()]
            for quantity in found:
                with located(f"{quantity.key}.unit"):
                    quantity.factor(quantity.mapped_unit)
        self.quantities = {quantity.name: quantity for quantity in found}

    def _body(self, testbed: Testbed) -> list[Quantity]:
        attitude, rate = self.settings.attitude or AttitudeLog(), self.settings.rate or Vector()
        found = [
            Quantity(ATTITUDE, "imu.attitude", "", "log.attitude", attitude, [("qx", "qy", "qz", "qw")]),
            Quantity(RATE, "imu.rate", "rad/s", "log.rate", rate, [("wx", "wy", "wz")]),
        ]
        if testbed.imu_mounting is not None:
            from scipy.spatial.transform import Rotation

            found[0].mounting = found[1].mounting = Rotation.from_quat(list(testbed.imu_mounting))
        return found

    def _joints(self) -> list[Quantity]:
        craft, found = self.machine.scenario.craft, []
        _check_names("log.joints", self.settings.joints, craft.names)
        for k, (name, joint) in enumerate(zip(craft.names, self.rig.joints, strict=True)):
            effort = joint.command_unit if joint.mode == "effort" else "N*m"
            for part, unit in zip(JOINT_FIELDS, ("rad", "rad/s", effort, joint.command_unit), strict=True):
                if part == "command" and not joint.driven:
                    continue
                given = getattr(self.settings.joints.get(name, JointLog()), part) or Scalar()
                signal = part if part == "command" else f"joint.{part}"
                columns: list[tuple[str, ...]] = [(f"{joint.name}.{part}",), (f"{name}.{part}",)]
                quantity = Quantity(f"{name}.{part}", signal, unit, f"log.joints.{name}.{part}", given, columns)
                quantity.part, quantity.sign = slice(k, k + 1), float(self.rig.signs[k])
                if unit == "N*m" and joint.spins:
                    quantity.inertia = float(joint.rotor_inertia)
                found.append(quantity)
        return found

    def _sensors(self) -> list[Quantity]:
        sensors, slots = self.machine.scenario.craft.sensors, self.machine.program.slots
        names = [name for name in sensors if f"sensor.{name}" in slots and len(self.machine[f"sensor.{name}"]) == 3]
        _check_names("log.sensors", self.settings.sensors, names)
        return [
            Quantity(
                f"sensors/{name}",
                f"sensor.{name}",
                "" if sensors[name].unit == "rad" else sensors[name].unit,
                f"log.sensors.{name}",
                self.settings.sensors.get(name, SensorLog()),
                [tuple(f"{name}.{axis}" for axis in "xyz")],
            )
            for name in names
        ]


def _check_names(key: str, given: dict[str, Any], known: list[str]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise InputError(f"the scenario has none of that name; {suggest(unknown[0], known)}", f"{key}.{unknown[0]}")
