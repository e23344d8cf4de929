"""A slew to be planned: its ends, its joints, and the sizes that scale it."""

from __future__ import annotations

import math

import casadi as ca
import numpy as np
import scipy.linalg
from scipy.spatial.transform import Rotation

from adcs_ros.components.actuators.joint import Joint
from adcs_ros.design.plans.dynamics import ATTITUDE, RATE, Dynamics
from adcs_ros.design.plans.request import Request
from adcs_ros.design.plans.ringing import Ringing
from adcs_ros.design.plans.rules import path_rules
from adcs_ros.errors import InputError
from adcs_ros.hosts.machine import Machine
from adcs_ros.laws.steering.base import Allocation
from adcs_ros.scenario import Scenario

RINGING = 0.25  # of the settling band: the swing that a plan may leave, unless it is told otherwise
_BLUR = 0.02  # of a wheel's likely speed: over this, friction turns round
_FLOOR = 1e-2  # the least scale of a state, and the least share of its starting value


def planned_joints(scenario: Scenario) -> list[int]:
    """Those that work both ways and are not excluded. A gimballed rotor counts if its torque has a limit."""
    craft, steering = scenario.craft, scenario.settings.steering
    excluded = steering.exclude if isinstance(steering, Allocation) else ()
    usable = [k for k in craft.steerable_with_rotors if k in craft.steerable or craft.joints[k].limit < math.inf]
    return [k for k in usable if craft.names[k] not in excluded]


class Problem:
    """Times count from `delay`, when the first command arrives. `span` is a rough duration, or the one asked for."""

    def __init__(self, scenario: Scenario, request: Request) -> None:
        self.scenario, self.request, self.delay = scenario, request, float(scenario.settings.delay or 0)
        self.planned = planned_joints(scenario)
        self.joints = [scenario.craft.joints[k] for k in self.planned]
        self.torques = np.array([float(scenario.craft.scale(k)) for k in self.planned])  # per unit of each command
        self.bounds = np.array([joint.command_limits for joint in self.joints], float).T * (1 - request.reserve)
        self._machine = Machine(scenario)
        self._machine.go_to_time(0.0, scenario.settings.step)
        self._machine.run("sense")
        self.span, self.speed, inertia = self._estimate()
        rotors = [joint.rotor_inertia for joint in self.joints if joint.spins]
        self._machine.go_to_time(0.0, scenario.settings.step)
        self.dynamics = Dynamics(
            self._machine, self.planned, _BLUR * inertia * self.speed / max(rotors, default=math.inf)
        )
        if self.delay:
            self.dynamics.coast(self.delay)
        self.ringing, self.rules = Ringing(self.dynamics), path_rules(scenario.craft, request)
        self.swing: float = request.ringing or RINGING * scenario.settings.metrics.settling_band
        self.torque = 4 * inertia * self.speed / self.span  # a generous one
        self.command_scale = np.minimum(self.bounds[1], 10 * self.torque / self.torques)
        self.state_scale = self._state_scale()

    def target(self, time: float) -> np.ndarray:
        """Its attitude, rate and acceleration, in one row."""
        self._machine.go_to_time(self.delay + time, self.scenario.settings.step)
        self._machine.run("target")
        return np.concatenate([self._machine[f"target.{key}"] for key in ("attitude", "rate", "acceleration")])

    def axes(self, times: np.ndarray) -> np.ndarray:
        """Those of the cones."""
        return self.request.axes(self.scenario, self.delay + times)

    def _estimate(self) -> tuple[float, float, float]:
        """A rough duration and top rate, and the inertia, for a turn about the eigenaxis."""
        machine, craft, request = self._machine, self.scenario.craft, self.request
        target, rate = self.target(0.0), machine["true.rate"]
        turn = (Rotation.from_quat(machine["true.attitude"]).inv() * Rotation.from_quat(target[ATTITUDE])).as_rotvec()
        angle, change = float(np.linalg.norm(turn)), float(np.linalg.norm(target[RATE] - rate))
        if angle < 1e-6 and change < 1e-9:
            raise InputError("the craft starts on it, so there is no slew; set another, or `initial`", "target")
        way = turn if angle >= 1e-6 else target[RATE] - rate
        momentum = np.array(ca.evalf(ca.SX(craft.inertia))) @ way / np.linalg.norm(way)
        inertia = float(np.linalg.norm(momentum))
        columns = np.array(ca.evalf(craft.jacobian(machine["joint.position"], machine["joint.velocity"])))
        # A joint that gives nothing about this axis now may later, as the craft or its gimbal turns.
        useful = np.maximum(np.abs(momentum @ columns[:, self.planned]) / inertia, self.torques / 5)
        acceleration = float(useful @ self.bounds[1]) / inertia
        stores = [_store(joint) for joint in self.joints]
        top = float(useful @ stores) * (1 - request.reserve) / inertia
        if request.max_rate:
            top = min(top, float(np.linalg.norm(way) / np.max(np.abs(way) / request.max_rate)))
        far = angle + change**2 / acceleration / 2
        span = request.duration or change / acceleration + max(2 * math.sqrt(far / acceleration), 1.2 * angle / top)
        return span, max(min(2 * angle / span, top), change), inertia

    def _state_scale(self) -> np.ndarray:
        """How far each state goes in the linear model, under commands that bring the body to its likely rate."""
        a, b = self.dynamics.linear(self.dynamics.start)
        whole = np.block([[a, b * self.command_scale], [np.zeros((b.shape[1], sum(b.shape)))]])
        steps = [scipy.linalg.expm(whole * self.span * share)[: len(a), len(a) :] for share in (0.07, 0.19, 0.5)]
        scale = np.abs(steps).max(axis=(0, 2))
        scale *= min(1, self.speed / max(scale[RATE].max(), 1e-300))
        scale = np.maximum(scale, _FLOOR * np.maximum(1, np.abs(self.dynamics.start)))
        scale[ATTITUDE], scale[RATE] = min(1, self.speed * self.span / 2), self.speed
        return np.asarray(scale)


def _store(joint: Joint) -> float:
    """The integral of its command that a joint can take: a radian for a gimbal, and for a wheel its top momentum."""
    if joint.turns:
        return 1.0
    if joint.spins:
        return joint.rotor_inertia * joint.state_limits.get("velocity", math.inf)
    return math.inf
