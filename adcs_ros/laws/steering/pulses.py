"""Pulse-width modulation that carries over what is too short to fire."""

from __future__ import annotations

import casadi as ca

from adcs_ros.components.actuators.valve import Valve
from adcs_ros.components.craft import Craft
from adcs_ros.maths.linear import clip
from adcs_ros.sampled import Tick
from adcs_ros.sampled.tick import SLACK


def modulated(tick: Tick, craft: Craft, commands: ca.SX) -> ca.SX:
    """The commands, with that of each pulsed joint made one that its valve can give in this period.

    The impulse that is given stays within one shortest pulse of the impulse that was asked for.
    """
    commands = ca.SX(commands)
    for k in craft.where(lambda joint: joint.pulsed):
        joint = craft.joints[k]
        assert joint.min_on_time is not None
        own = tick.part(f"pulses.{joint.name}")
        valve, share = Valve(own.memory("open"), own.memory("must_stay")), clip(commands[k] / joint.limit, 0, 1)
        owed = own.memory("owed") + share * tick.dt
        due = ca.logic_or(ca.logic_or(valve.is_open, share == 1), owed >= joint.min_on_time - SLACK)
        on_time, valve = valve.fire(due * owed, joint.min_on_time, tick.dt)
        own.remember("open", valve.is_open)
        own.remember("must_stay", valve.must_stay)
        own.remember("owed", owed - on_time)
        commands[k] = joint.limit * (on_time / tick.dt)
    return commands
