"""How to read someone else's log: which columns and topics hold what, in which units and axes."""

from __future__ import annotations

import codecs
from typing import Any, Literal

from adcs_ros.errors import InputError, located
from adcs_ros.schema import Spec, named, plugin, scalar, setting, units, vector


class Quantity(Spec):
    """Where a quantity is in a log."""

    file: str = setting("In a folder of CSV files, the one that holds it, as `Rates*`; default: any.", "")


class Scalar(Quantity):
    """One number of a joint."""

    column: str = setting("Its column in a CSV; default: `<joint>.<quantity>`.", "")
    unit: str = setting("Its unit, where the log names none; default: SI.", "")
    scale: float | None = scalar("", "What to multiply it by, as -1 for the opposite sign; default: one.", None)


class Vector(Quantity):
    """Three numbers in the body's axes."""

    columns: tuple[str, str, str] | None = setting("Its columns in a CSV; default: our own names.", None)
    unit: str = setting("Its unit, where the log names none; default: SI.", "")
    scale: tuple[float, ...] | None = vector(
        "", "What to multiply the log's numbers by; default: one.", None, spread=True
    )
    axes: str = setting(
        "Which of the log's three lie along x, y and z, as `y -x z`.", "x y z", pattern=r"^-?[xyz]([ ,]+-?[xyz]){2}$"
    )

    def verify(self) -> None:
        if not set("xyz") <= set(self.axes):
            raise InputError("name each of x, y and z once", "axes")


class SensorLog(Vector):
    """A magnetometer, or a sensor of a direction."""

    topic: str = setting("Its topic in a bag; default: `sensors/<name>`.", "")


class AttitudeLog(Quantity):
    """A quaternion."""

    columns: tuple[str, str, str, str] | None = setting("Its columns in a CSV; default: `qx qy qz qw`.", None)
    order: Literal["xyzw", "wxyz"] | None = setting(
        "`wxyz` if the scalar comes first; default: as the columns' names show.", None
    )
    inverse: bool = setting("It gives the world in the body's axes, and not the body in the world's.", False)


class JointLog(Spec):
    """What a log holds of one joint."""

    position: Scalar | None = plugin(Scalar, "Its angle.", None)
    velocity: Scalar | None = plugin(Scalar, "Its speed.", None)
    effort: Scalar | None = plugin(Scalar, "Its measured torque.", None)
    command: Scalar | None = plugin(Scalar, "Its command. A wheel's may be an acceleration, as in `rpm/s`.", None)


class LogSettings(Spec):
    """How to read a log that adcs_ros did not write."""

    time: str = setting("The column of times; default: `t`, `time`, `timestamp` or the like.", "")
    date: str = setting("The column of dates, if the times have none; default: `date`.", "")
    time_unit: str = setting("The unit of times that are plain numbers; default: seconds.", "")
    date_order: Literal["dmy", "mdy", "ymd"] | None = setting("For dates that can be read either way.", None)
    encoding: str = setting("Of a CSV, as `cp850`; default: UTF-8, UTF-16 or UTF-32, or else cp1252.", "")
    separator: Literal[",", ";", "|", "tab", "space"] | None = setting("Between cells; default: as found.", None)
    decimal: Literal["point", "comma"] | None = setting("The decimal mark; default: as found.", None)
    attitude: AttitudeLog | None = plugin(AttitudeLog, "The attitude.", None)
    rate: Vector | None = plugin(Vector, "The body rate.", None)
    joints: dict[str, JointLog] = named(JointLog, "By the model's name, the joints.")
    sensors: dict[str, SensorLog] = named(SensorLog, "By the scenario's name, the sensors of vectors.")

    def verify(self) -> None:
        if self.time_unit:
            with located("time_unit"):
                units.factor(self.time_unit, "s")
        if self.encoding and not _is_text_encoding(self.encoding):
            raise InputError(f"{self.encoding!r:.40} is no encoding; name one such as utf-8 or cp1252", "encoding")


def _is_text_encoding(name: Any) -> bool:
    try:
        return bool("a".encode(codecs.lookup(name).name))
    except (LookupError, ValueError):
        return False
