"""The mechanics of parts whose connections are not known, by what each actuator says of itself."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import casadi as ca

from adcs_ros.acausal import Component
from adcs_ros.components.actuators.base import Actuator
from adcs_ros.components.actuators.joint import Joint
from adcs_ros.components.bodies.body import find_body
from adcs_ros.components.mechanics import Mechanics
from adcs_ros.maths.symbolic import Expression, VectorLike


class Stated(Mechanics):
    """For a `Craft` that is made from components alone. No scenario's is."""

    def __init__(self, components: Mapping[str, Component], followers: Mapping[str, tuple[str, Expression]]) -> None:
        super().__init__(components, ())
        self.followers = dict(followers)

    def inertia(self, position: VectorLike) -> ca.SX | ca.DM:
        inertia = dict(self._components[find_body(self._components)])["inertia"]
        return inertia if isinstance(inertia, ca.SX) else ca.reshape(ca.DM(inertia), 3, 3)

    def momentum(self, position: VectorLike, velocity: VectorLike) -> ca.SX | ca.DM:
        total, first = ca.SX.zeros(3), 0
        for name, actuator in self._actuators.items():
            own = list(range(first, first + len(actuator.joints(name))))
            first += len(own)
            total += actuator.stored_momentum(ca.SX(position)[own], ca.SX(velocity)[own])
        return total

    def columns(self, position: VectorLike, velocity: VectorLike, field: VectorLike) -> ca.SX | ca.DM:
        names = [joint.name for joint in self._joints]
        angles, speeds = (ca.SX.sym(name, len(names)) for name in ("position", "velocity"))
        momentum, columns = self.momentum(angles, speeds), ca.SX.zeros(3, len(names))
        for k, joint in enumerate(self._joints):
            if joint.turns:
                leader, ratio = self.followers.get(joint.name, (joint.name, 1))
                columns[:, names.index(leader)] += ratio * ca.jacobian(momentum, angles[k])
            elif joint.spins:
                columns[:, k] = ca.jacobian(momentum, speeds[k]) / joint.inertia
        return ca.substitute(columns, ca.vertcat(angles, speeds), ca.SX(ca.vertcat(position, velocity)))

    @functools.cached_property
    def scales(self) -> list[Expression]:
        carried: dict[str, Any] = {}
        for rotor in self._joints:
            if rotor.gimbal and rotor.spins:
                leader = self.followers.get(rotor.gimbal, (rotor.gimbal,))[0]
                carried[leader] = carried.get(leader, 0) + rotor.rotor_inertia * rotor.nominal_velocity
        return [carried.get(joint.name, 1.0) for joint in self._joints]

    @property
    def _actuators(self) -> dict[str, Actuator]:
        return {name: part for name, part in self._components.items() if isinstance(part, Actuator)}

    @functools.cached_property
    def _joints(self) -> list[Joint]:
        return [joint for name, actuator in self._actuators.items() for joint in actuator.joints(name)]
