"""A law that needs the attitude waits until there is one."""

from __future__ import annotations

import casadi as ca

from adcs_ros.maths.symbolic import identities
from adcs_ros.sampled import Bus, Step
from adcs_ros.sampled.dependence import read_by


def held_off(bus: Bus, steps: list[Step]) -> list[Step]:
    """The steps of one law. If they read the attitude, they give zero and keep their memory while it is not valid."""
    if read_by(steps).isdisjoint(identities([bus.signal("estimate.attitude", 4)])):
        return steps
    valid, assigns = bus.signal("estimate.valid"), {}
    for name, value in steps[-1].assigns.items():
        assigns[name] = ca.if_else(valid, value, bus.signals[name] if name.startswith("memory.") else 0)
    return [*steps[:-1], bus.step(assigns)]
