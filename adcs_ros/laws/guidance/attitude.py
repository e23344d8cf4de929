"""A fixed or turning attitude, or a timed sequence of them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import casadi as ca

from adcs_ros.errors import InputError
from adcs_ros.laws.guidance.base import Guidance, local_frame
from adcs_ros.maths import rotation
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, Spec, attitude, named, scalar, setting, vector


class Pose(Spec):
    """An attitude that may turn at a steady rate."""

    attitude: Numbers = attitude("The attitude to reach.", {})
    rate: Numbers | None = vector(
        "rad/s", "It turns at this rate about its own axes; default: fixed.", None, degrees=True
    )

    def after(self, elapsed: ca.SX) -> ca.SX:
        if self.rate is None:
            return self.attitude
        speed = ca.sqrt(ca.sumsqr(self.rate) + 1e-40)
        half = speed * elapsed / 2
        return rotation.multiply(self.attitude, ca.vertcat(self.rate / speed * ca.sin(half), ca.cos(half)))


class Leg(Pose):
    """A later target."""

    at: Number = scalar("s", "When it takes over.", above=0)


class Attitude(Pose, Guidance):
    """An attitude in the inertial or the orbit frame, and any that follow it."""

    type_name: ClassVar[str] = "attitude"

    frame: Literal["inertial", "orbit"] = setting(
        "What attitudes are relative to. The orbit frame has z to nadir and y against the orbit normal.", "inertial"
    )
    then: dict[str, Leg] = named(Leg, "Later targets by name, each with its time.")

    def verify(self) -> None:
        require_distinct(self.then, "then")

    def frame_attitude(self, tick: Tick) -> ca.SX:
        return local_frame(tick) if self.frame == "orbit" else super().frame_attitude(tick)

    def pointing(self, tick: Tick) -> ca.SX:
        legs = [(leg.at, leg.after(tick.time - leg.at)) for leg in self.then.values()]
        return rotation.multiply(self.frame_attitude(tick), latest(tick, self.after(tick.time), legs))


def require_distinct(entries: Mapping[str, Any], key: str) -> None:
    seen: dict[float, str] = {}
    for name, entry in entries.items():
        if seen.setdefault(entry.at, name) != name:
            raise InputError(f"'{seen[entry.at]}' starts at the same time; give each its own", f"{key}.{name}.at")


def latest(tick: Tick, first: ca.SX, later: list[tuple[Number, ca.SX]]) -> ca.SX:
    """Of timed values in any order, the one that began last."""
    value, since = first, ca.SX(-1)
    for at, candidate in later:
        takes_over = ca.logic_and(tick.reached(at), at > since)
        value, since = ca.if_else(takes_over, candidate, value), ca.if_else(takes_over, at, since)
    return value
