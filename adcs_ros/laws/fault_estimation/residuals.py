"""How far each joint strayed over the last period from what a healthy one could have done."""

from __future__ import annotations

import math

import casadi as ca

from adcs_ros.components.actuators.base import Joint
from adcs_ros.components.craft import Craft
from adcs_ros.components.sensors.joints import JointSensor, measured
from adcs_ros.laws.base import Readings
from adcs_ros.maths.linear import clip
from adcs_ros.maths.symbolic import Expression
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number

_SIGMAS = 5


def watched(joint: Joint) -> bool:
    """Whether a joint's own readings tell of its health. Those of a thruster or a coil do not."""
    return joint.driven and (joint.spins or (joint.turns and bool(joint.steered)))


def residual(tick: Tick, craft: Craft, readings: Readings, index: int) -> ca.SX:
    """For a watched joint, in the unit of its command.

    A healthy drive's output lies between what it accepts in the state at each end of the period, so meeting a limit
    is no fault.
    """
    joint, mechanics = craft.joints[index], craft.mechanics
    position, velocity = readings.position[index], readings.velocity[index]
    earlier = tick.previous("position", position), tick.previous("velocity", velocity)
    ends = earlier, (position, velocity)
    healthy = ca.vertcat(*(clip(readings.command[index], *joint.bounds(*end)) for end in ends))
    carried = ca.dot(mechanics.carried(readings.position)[:, index], readings.rate)
    if joint.mode == "effort":
        momentum = mechanics.spin_inertia(joint.name) * (velocity + carried)
        seen = (momentum - tick.previous("momentum", momentum)) / tick.dt
        healthy = ca.vertcat(*(healthy - mechanics.drag(joint.name, speed) for _, speed in ends))
    elif joint.lag is None:
        turned = position - earlier[0]
        seen = (turned - math.tau * ca.floor(turned * (1 / math.tau) + 0.5)) / tick.dt  # an encoder may wrap
    else:
        column = craft.jacobian(readings.position, readings.velocity)[:, index]
        assisting = ca.dot(column, readings.rate) if joint.turns else 0
        seen, healthy = velocity, _lagging(tick, joint, healthy, velocity, assisting, carried)
    return ca.if_else(tick.first, 0, seen - clip(seen, ca.mmin(healthy), ca.mmax(healthy)))


def blur(tick: Tick, craft: Craft, index: int, command: ca.SX, window: Number) -> Expression:
    """How far a residual, averaged over `window`, can be off through the stated errors of the joint's sensors."""
    joint, covered, span = craft.joints[index], measured(craft.sensors, craft.joints), tick.dt + window
    by_angle = joint.turns and joint.lag is None
    name = covered.get(("position", index)) if by_angle else covered.get(("velocity", index))
    sensor = craft.sensors.get(name or covered.get(("position", index), ""))
    if not isinstance(sensor, JointSensor):
        return 0.0
    error = _SIGMAS * ca.sqrt(2 * (sensor.noise**2 + (0 if sensor.resolution is None else sensor.resolution**2 / 12)))
    if sensor.field == "position" and not by_angle:  # a speed from two angles is noisier, and half a sample old
        error, age = error / sensor.interval(tick), 1.5 * sensor.interval(tick) - tick.dt
    else:
        age = sensor.interval(tick) - tick.dt
    stale = command * age / span
    if joint.mode == "effort":
        return craft.mechanics.spin_inertia(joint.name) * error / span + stale
    return (error / span if by_angle else error) + stale


def _lagging(tick: Tick, joint: Joint, command: ca.SX, velocity: ca.SX, assisting: Expression, carried: ca.SX) -> ca.SX:
    """The speed of a healthy velocity loop, run beside the real one from the first reading.

    `assisting` is the gyroscopic torque on it, and `carried` the body's rate about its axis, which jolts it.
    """
    speed, jolt = tick.memory("model", ca.SX.zeros(command.shape)), carried - tick.previous("carried", carried)
    gain = 1 - ca.exp(-tick.dt / joint.lag)
    driven = (command - speed) * gain + jolt * (1 - gain * joint.lag / tick.dt)
    if joint.max_effort is not None:
        reach = tick.dt / joint.inertia
        driven = clip(driven, (assisting - joint.max_effort) * reach, (assisting + joint.max_effort) * reach)
    return tick.remember("model", ca.if_else(tick.first, velocity, speed + driven - jolt))
