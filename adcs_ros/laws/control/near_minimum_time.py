"""Steyn's near-minimum-time eigenaxis slew (Eqs. 11 to 23)."""

from __future__ import annotations

import math
from typing import ClassVar

import casadi as ca

from adcs_ros.components.craft import Craft
from adcs_ros.errors import InputError
from adcs_ros.laws.base import State
from adcs_ros.laws.control.base import Error, linearising
from adcs_ros.laws.control.quaternion_regulator import QuaternionRegulator
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import bound, least_norm
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, scalar, vector

REGULATE, ACCELERATE, COAST, BRAKE = range(4)


class NearMinimumTime(QuaternionRegulator):
    """Bang-off-bang about the eigenaxis, then the regulator.

    Reports `slew_phase`: 0 regulate, 1 accelerate, 2 coast, 3 brake.
    """

    type_name: ClassVar[str] = "near_minimum_time"

    back_off: Number = scalar("", "s: the share of the actuators' torque that the slew uses.", 0.9, above=0, at_most=1)
    coast_share: Number = scalar(
        "", "Coast once a gimbal angle or wheel speed is at this share of its limit.", 0.95, above=0, below=1
    )
    max_rate: Number | None = scalar(
        "rad/s", "Also coast at this slew rate; default: none.", None, above=0, degrees=True
    )
    rate_gain: Numbers | None = vector(
        "N*m*s", "C: torque per unit of departure from the planned rate; default: J d.", None, spread=True, at_least=0
    )
    start_angle: Number = scalar("rad", "An error above this starts a slew.", "2 deg", above=0)
    start_rate: Number = scalar(
        "rad/s", "A slew starts from rest: a rate error above this is damped first.", "0.1 deg/s", above=0, degrees=True
    )

    def check(self, craft: Craft, step: float) -> None:
        super().check(craft, step)
        if not craft.steerable:
            raise InputError("it plans on actuators that work both ways; for thrusters or coils use quaternion_pd")
        for joint in (craft.joints[k] for k in craft.steerable):
            if joint.limit == math.inf and self.max_torque is None:
                key = "max_gimbal_rate" if joint.turns else "max_torque"
                raise InputError(f"it slews at full torque, and '{joint.name}' has no limit; give it a {key}")
            if joint.turns and joint.max_position is None and self.max_rate is None:
                raise InputError(
                    f"it coasts at the gimbal stops, and '{joint.name}' has none, so it would run into a singularity; "
                    "give this law a max_rate that the array can hold, or use variable_limiter"
                )

    def law(self, tick: Tick, craft: Craft, state: State, error: Error) -> ca.SX:
        angle, target = rotation.angle(error.quaternion), error.target
        moved = rotation.angle(rotation.difference(target.attitude, tick.previous("target", target.attitude)))
        same_target = moved < self.start_angle + ca.norm_2(target.rate) * tick.dt
        phase = tick.memory("phase") * same_target * self.engaged(tick, state)
        far = angle > self.start_angle
        begins = (phase == REGULATE) * far * (ca.norm_2(error.rate) < self.start_rate) * self.engaged(tick, state)

        def slew(name: str, first: ca.SX) -> ca.SX:
            return ca.if_else(begins, first, tick.memory(name, ca.SX.zeros(first.shape)))

        axis = tick.remember("axis", slew("axis", -rotation.normalised(error.vector)))
        whole, speed = tick.remember("angle", slew("angle", angle)), slew("speed", ca.SX(0))
        left = 2 * ca.atan2(-ca.dot(error.vector, axis), error.quaternion[3])
        phase = ca.if_else(begins, ACCELERATE, phase)
        # Braking mirrors the acceleration, so it begins when the angle left is the angle that that took.
        run_up = tick.remember("run_up", ca.if_else(phase == ACCELERATE, whole - left, tick.memory("run_up")))
        most, full = self._capability(craft, state, axis)
        full = ca.logic_or(full, speed >= bound(self.max_rate))
        phase = ca.if_else((phase == ACCELERATE) * full * (speed > 0), COAST, phase)
        due = left - speed * tick.dt * ca.if_else(phase == ACCELERATE, 1, 0.5) <= run_up
        phase = ca.if_else((phase != REGULATE) * due, BRAKE, phase)

        rising, falling = ca.fmin(most, (bound(self.max_rate) - speed) / tick.dt), ca.fmin(most, speed / tick.dt)
        planned = ca.if_else(phase == ACCELERATE, rising, ca.if_else(phase == BRAKE, -falling, 0))
        tick.remember("speed", speed + planned * tick.dt)
        tick.remember("phase", ca.if_else((phase == BRAKE) * (most * tick.dt >= speed), REGULATE, phase))
        tick.report("slew_phase", phase)

        departure = error.rate - speed * axis
        held = ca.mtimes(craft.inertia, self.d * departure) if self.rate_gain is None else self.rate_gain * departure
        slewing = linearising(craft, state, error, planned * axis) - held
        resting = linearising(craft, state, error, error.pull(self.k * ca.logic_not(far), self.d))
        return ca.if_else(phase == REGULATE, resting, slewing)

    def _capability(self, craft: Craft, state: State, axis: ca.SX) -> tuple[ca.SX, ca.SX]:
        """The acceleration to use about the axis, and whether more of it would drive a joint into its stop."""
        indices, torque = craft.steerable, ca.mtimes(craft.inertia, axis)
        scale = ca.vertcat(*map(craft.scale, indices))
        columns = ca.mtimes(craft.jacobian(state.position, state.velocity)[:, indices], ca.diag(1 / scale))
        commands = least_norm(columns, -torque) / scale
        load = ca.mmax(ca.fabs(torque) / bound(self.max_torque))
        full = ca.SX(0)
        for command, k in zip(ca.vertsplit(commands), indices, strict=True):
            joint = craft.joints[k]
            load = ca.fmax(load, ca.fabs(command) / joint.limit)
            field = "position" if joint.turns else "velocity"
            if field in joint.state_limits:
                heading = getattr(state, field)[k] * ca.sign(command)
                full = ca.logic_or(full, heading >= self.coast_share * joint.state_limits[field])
        return ca.if_else(load > 0, self.back_off / load, 0), full
