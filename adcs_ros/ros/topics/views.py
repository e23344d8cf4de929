"""The messages that are for people: /tf, markers and /diagnostics."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from adcs_ros.hosts.machine import Machine
from adcs_ros.ros.topics import messages
from adcs_ros.ros.topics.health import ERROR, NEAR_SINGULAR, OK, SATURATED, WARN, Health, Monitor, Rows
from adcs_ros.ros.topics.messages import Point, Quaternion, Vector3, header, kind
from adcs_ros.ros.topics.topic import WORLD, Signals, frame
from adcs_ros.ros.topics.urdf import links, urdf

TYPES = {
    "/clock": "rosgraph_msgs/msg/Clock",
    "/tf": "tf2_msgs/msg/TFMessage",
    "markers": "visualization_msgs/msg/MarkerArray",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
    "robot_description": "std_msgs/msg/String",
    "scenario": "std_msgs/msg/String",
}
LATCHED = ("robot_description", "scenario")
SIGNALS = ("joint.position", "joint.velocity", "joint.effort", "target.attitude", "torque", "command", "fault.flag")

_Marker, _Colour = kind("visualization_msgs/Marker"), kind("std_msgs/ColorRGBA")
_Status, _Pair = kind("diagnostic_msgs/DiagnosticStatus"), kind("diagnostic_msgs/KeyValue")
_Statuses = kind("diagnostic_msgs/DiagnosticArray")
_Stamped, _Transform = kind("geometry_msgs/TransformStamped"), kind("geometry_msgs/Transform")
_RED, _GREEN, _BLUE = (0.82, 0.29, 0.36), (0.16, 0.62, 0.38), (0.17, 0.42, 0.72)
_AMBER, _PURPLE, _TEAL = (0.88, 0.62, 0.12), (0.52, 0.34, 0.72), (0.09, 0.64, 0.69)
_UPRIGHT, _NO_BYTES = (0.0, 0.0, 0.0, 1.0), np.zeros(0, np.uint8)
_LOW_DIGITS = (np.indices([10] * 4, np.uint8).reshape(4, -1).T + ord("0")).copy().view("S4")[:, 0]  # 0000 to 9999
_HIGH_DIGITS = np.array([b"%d.%02d" % divmod(k, 100) for k in range(1000)])  # 0.00 to 9.99
_REACH = 1.2  # m: the length of an arrow at full size
_SHORTEST = 1e-3  # m: of an arrow that shows


class Views:
    """`attitude` names the signal that places the body: the truth where there is one, or else the estimate.

    Each message is made in two steps, so that a recorder can take many ticks at once: `*_cells` does the arithmetic on
    rows of `signals`, and `write_*` only copies one row of that, and chooses by its whole numbers.
    """

    def __init__(self, machine: Machine, attitude: str, namespace: str = "") -> None:
        self._scenario, self._attitude, self._namespace = machine.scenario, attitude, namespace
        self._body, self._links = frame("base_link", namespace), links(machine.scenario, namespace)
        self._peaks = {"momentum": 1e-12, "torque": 1e-12}
        self.health, self.signals = Monitor(machine), list(dict.fromkeys([attitude, *SIGNALS]))
        self._turns = np.reshape([(link.turn, link.half_turned) for link in self._links], (-1, 2, 4))
        self._jointed = [link for link in self._links if link.joint]
        self._lamps: dict[tuple[str, tuple[float, ...]], list[int]] = {}  # the joints at each place
        for k, link in enumerate(self._jointed):
            self._lamps.setdefault(link.place, []).append(k)

    def latched(self) -> dict[str, bytes]:
        texts = urdf(self._scenario, self._namespace), self._scenario.to_yaml()
        return {name: messages.encode(messages.String(text)) for name, text in zip(LATCHED, texts, strict=True)}

    def clock(self, stamp: int) -> bytes:
        return messages.encode(kind("rosgraph_msgs/Clock")(header(stamp, "").stamp))

    def transforms(self, signals: Signals, stamp: int) -> bytes:
        return self.write_transforms(stamp, self.transform_cells(self._one(signals))[0])

    def markers(self, signals: Signals, stamp: int) -> bytes:
        rows = self._one(signals)
        return self.write_markers(stamp, self.marker_cells(rows, self.health(rows))[0])

    def diagnostics(self, signals: Signals | None, stamp: int, loop: tuple[int, str, dict[str, Any]]) -> bytes:
        """`loop` is the level, message and values of a live graph's own state. No `signals`, before the first tick."""
        found = [self._status("loop", *loop)]
        if signals is not None:
            found += self._statuses(self.diagnostic_cells(self.health(self._one(signals)))[0])
        return messages.encode(_Statuses(header(stamp, ""), found))

    def transform_cells(self, signals: Rows) -> np.ndarray:
        """The quaternions of the body, the target and each link."""
        angles = signals["joint.position"]
        halves = np.zeros((len(angles), len(self._links), 1))
        halves[:, : angles.shape[1], 0] = np.where(np.isfinite(angles), angles / 2, 0.0)
        turns = np.cos(halves) * self._turns[:, 0] + np.sin(halves) * self._turns[:, 1] + 0.0
        return np.hstack([signals[self._attitude], signals["target.attitude"], turns.reshape(len(angles), -1)])

    def write_transforms(self, stamp: int, cells: np.ndarray) -> bytes:
        centre: tuple[float, ...] = (0.0, 0.0, 0.0)
        places = [(WORLD, name, centre) for name in (self._body, frame("target", self._namespace))]
        places += [(link.parent, link.name, link.origin) for link in self._links]
        found = [
            _Stamped(header(stamp, parent), child, _Transform(Vector3(*origin), Quaternion(*turn)))
            for (parent, child, origin), turn in zip(places, cells.reshape(-1, 4).tolist(), strict=True)
        ]
        return messages.encode(kind("tf2_msgs/TFMessage")(found))

    def marker_cells(self, signals: Rows, health: Health) -> np.ndarray:
        """The target; the tips of momentum and torque, and whether each shows; the level of each lamp."""
        cells = [signals["target.attitude"]]
        for name, vectors in (("momentum", health.momentum), ("torque", signals["torque"])):
            vectors = np.where(np.isfinite(vectors), vectors, 0.0)
            sizes = np.hypot.reduce(vectors, axis=1)
            peaks = np.maximum.accumulate(np.maximum(sizes, self._peaks[name]))
            self._peaks[name] = peaks[-1]
            cells += [vectors * (_REACH / peaks[:, None]), sizes * (_REACH / peaks) >= _SHORTEST]
        levels = self.health.levels(health)
        return np.column_stack([*cells, *(levels[:, joints].max(axis=1) for joints in self._lamps.values())])

    def write_markers(self, stamp: int, cells: np.ndarray) -> bytes:
        """The target's axes; momentum and commanded torque, each against its peak so far; a lamp on each unit."""
        aim, momentum, torque, levels = (part.tolist() for part in np.split(cells, [4, 8, 12]))
        found = [
            _marker(header(stamp, WORLD), "target", k, colour, messages.pose(aim), tip=_REACH * np.eye(3)[k])
            for k, colour in enumerate((_RED, _GREEN, _BLUE))
        ]
        on_body = header(stamp, self._body)
        for name, (*tip, shows), colour in (("momentum", momentum, _PURPLE), ("torque", torque, _TEAL)):
            found.append(_marker(on_body, name, 0, colour, messages.pose(_UPRIGHT), tip))
            found[-1].action = _Marker.ADD if shows else _Marker.DELETE
        for k, ((holder, (x, y, z)), level) in enumerate(zip(self._lamps, levels, strict=True)):
            lamp = messages.pose(_UPRIGHT, (x, y, z + 0.25))
            found.append(_marker(header(stamp, holder), "health", k, (_GREEN, _AMBER, _RED)[int(level)], lamp))
        return messages.encode(kind("visualization_msgs/MarkerArray")(found))

    def diagnostic_cells(self, health: Health) -> np.ndarray:
        """Each share and the singularity measure as text; whether each is cause to warn; each joint's flag."""
        texts = _as_text(np.hstack([health.shares, health.singularity]))
        return np.hstack([texts, health.shares >= SATURATED, health.singularity < NEAR_SINGULAR, health.flagged])

    def write_diagnostics(self, stamp: int, cells: np.ndarray) -> bytes:
        return messages.encode(_Statuses(header(stamp, ""), self._statuses(cells)))

    def _one(self, signals: Signals) -> Rows:
        return {name: signals[name][None] for name in self.signals}

    def _statuses(self, cells: np.ndarray) -> list[Any]:
        limits, found = self.health.limits, []
        count = len(limits) + self.health.spans
        texts, (warns, flags) = cells[:count].view("S8").astype(str), np.split(cells[count:], [count])
        for joint, (link, flagged) in enumerate(zip(self._jointed, flags, strict=True)):
            own = [k for k, limit in enumerate(limits) if limit.joint == joint]
            full = " and ".join(limits[k].name for k in own if warns[k])
            if flagged:
                state = ERROR, "fault detected"
            elif full:
                state = WARN, f"saturated in {full}"
            else:
                state = OK, "healthy"
            found.append(self._status(link.part, *state, {f"share of {limits[k].name} limit": texts[k] for k in own}))
        if self.health.spans:
            state = (WARN, "near a singularity") if warns[-1] else (OK, "clear")
            found.append(self._status("singularity", *state, {"measure": texts[-1]}))
        return found

    def _status(self, name: str, level: int, message: str, values: Mapping[str, Any]) -> Any:
        craft = self._namespace.strip("/") or "adcs"
        pairs = [
            _Pair(key, f"{value:.6g}" if isinstance(value, float) else str(value)) for key, value in values.items()
        ]
        return _Status(level, f"{craft}: {name}", message, craft, pairs)


def _as_text(values: np.ndarray) -> np.ndarray:
    """Numbers that are not negative as eight characters each, like `0.123456`, held in the bytes of a float64."""
    plain = values < 9.999
    high, low = np.divmod(np.rint(np.where(plain, values, 0) * 1e6).astype(np.int32), 10_000)
    text = np.stack([_HIGH_DIGITS[high], _LOW_DIGITS[low]], axis=-1).view("S8")[..., 0]
    text[~plain] = [f"{value:8.5g}" if value < 1e5 else f"{value:8.1e}" for value in values[~plain].tolist()]
    return text.view(float)


def _marker(head: Any, group: str, number: int, colour: Iterable[float], pose: Any, tip: Any = None) -> Any:
    """An arrow from the pose to `tip`, or else a ball."""
    arrow = tip is not None
    return _Marker(
        header=head,
        ns=group,
        id=number,
        type=_Marker.ARROW if arrow else _Marker.SPHERE,
        action=_Marker.ADD,
        pose=pose,
        scale=Vector3(0.02, 0.05, 0.0) if arrow else Vector3(0.08, 0.08, 0.08),
        color=_Colour(*colour, 0.9),
        lifetime=kind("builtin_interfaces/Duration")(0, 0),
        frame_locked=True,
        points=[Point(0.0, 0.0, 0.0), Point(*tip)] if arrow else [],
        colors=[],
        texture_resource="",
        texture=kind("sensor_msgs/CompressedImage")(header(0, ""), "", _NO_BYTES),
        uv_coordinates=[],
        text="",
        mesh_resource="",
        mesh_file=kind("visualization_msgs/MeshFile")("", _NO_BYTES),
        mesh_use_embedded_materials=False,
    )
