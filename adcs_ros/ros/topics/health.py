"""What the readings and commands of a tick say of the actuators."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass

import casadi as ca
import numpy as np

from adcs_ros.hosts.machine import Machine
from adcs_ros.program.program import SYMBOLIC

OK, WARN, ERROR = 0, 1, 2  # as in diagnostic_msgs
SATURATED = 0.99  # share of a limit
NEAR_SINGULAR = 0.1  # of the singularity measure, which is about 1 for a well-placed array


Rows = Mapping[str, np.ndarray]
"""For each signal, a row for each tick."""


@dataclass(frozen=True)
class Health:
    """A row for each tick."""

    momentum: np.ndarray  # stored, in body axes
    singularity: np.ndarray  # one column; none without three joints to steer
    shares: np.ndarray  # of each of the monitor's limits
    flagged: np.ndarray  # for each joint


@dataclass(frozen=True)
class Limit:
    joint: int
    name: str
    signal: str
    size: float


class Monitor:
    """Uses the nominal model, so it serves a testbed as well as a plant."""

    def __init__(self, machine: Machine) -> None:
        craft = machine.scenario.craft
        self.spans = len(craft.steerable) >= 3
        with SYMBOLIC:
            state = [ca.SX.sym(name, len(craft.joints)) for name in ("position", "velocity")]
            measure = craft.singularity(*state) if self.spans else ca.SX(0)
            function = ca.Function("health", state, [ca.densify(ca.vertcat(craft.momentum(*state), measure))])
        self._mapped = functools.lru_cache(maxsize=4)(function.map)  # for so many ticks
        self.limits = [
            Limit(k, name, signal, float(size))
            for k, joint in enumerate(craft.joints)
            for name, signal, size in (
                (joint.effort_name, "command" if joint.mode == "effort" else "joint.effort", joint.max_effort),
                ("speed", "command" if joint.mode == "velocity" else "joint.velocity", joint.max_velocity),
                ("angle", "joint.position", joint.max_position),
            )
            if size
        ]

    def __call__(self, signals: Rows) -> Health:
        position, velocity = signals["joint.position"], signals["joint.velocity"]
        found = np.zeros((len(position), 4))
        buffer, evaluate = self._mapped(len(position)).buffer()
        arguments = [np.ascontiguousarray(position), np.ascontiguousarray(velocity)]
        for k, rows in enumerate(arguments):
            buffer.set_arg(k, rows.ravel().data)
        buffer.set_res(0, found.ravel().data)
        evaluate()
        shares = np.empty((len(position), len(self.limits)))
        for k, limit in enumerate(self.limits):
            shares[:, k] = np.abs(signals[limit.signal][:, limit.joint]) / limit.size
        return Health(found[:, :3], found[:, 3 : 3 + self.spans], shares, signals["fault.flag"] != 0)

    def levels(self, health: Health) -> np.ndarray:
        """Of each joint."""
        levels = np.full(health.flagged.shape, OK)
        for k, limit in enumerate(self.limits):
            levels[health.shares[:, k] >= SATURATED, limit.joint] = WARN
        return np.where(health.flagged, ERROR, levels)
