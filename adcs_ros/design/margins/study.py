"""The margins of a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from adcs_ros.design.margins.crossings import AxisMargins, axis_margins, searched, sweep
from adcs_ros.design.margins.loop import Loop
from adcs_ros.design.margins.operating import OperatingPoint, settled_loop
from adcs_ros.design.margins.tangents import joint_states
from adcs_ros.design.results.margins import Margins
from adcs_ros.design.vibration import vibrations
from adcs_ros.errors import InputError, located
from adcs_ros.laws.control.base import NoControl
from adcs_ros.maths.symbolic import Expression
from adcs_ros.scenario import Scenario, ScenarioLike, as_scenario

_SLOW = 0.01  # share of the crossover below which an oscillation is not listed
_ALIASED = 0.02  # share by which aliases may move a gain margin unremarked
_TURNING = 0.1  # share of the crossover above which the target's rate matters


def margins(scenario: ScenarioLike, *, mode: str | None = None, time: float = 0.0) -> Margins:
    """The gain, phase and delay margins of each axis of the sampled loop, broken at the torque command.

    The loop is the scenario's own, with its sensors, delays, estimator, steering, actuators and `truth`, linearised at
    rest on the target. A law that has no linearisation raises `InputError`. A call with new numbers reuses the
    derivatives of the last.

    Args:
        scenario: A scenario, or anything that `load` takes.
        mode: The mode to study; default: the last one that has a controller and is not optional.
        time: In s: the moment whose target and sky are taken.

    Example:
        >>> found = margins("kr1_rw_roll")
        >>> found.stable, found.axes["x"].gain_margin > 2
        (True, True)
    """
    if not 0 <= time < math.inf:
        raise InputError("it must be a finite number of seconds, zero or more", "time")
    scenario = as_scenario(scenario)
    mode, warnings = _choose(scenario, mode)
    flown = scenario if mode is None else scenario.in_mode(mode)
    with located(file=scenario.file):
        point = OperatingPoint(settled_loop(flown), time)
        loop = Loop(point)
    stable = loop.stable()
    own, closed = vibrations(np.linalg.eigvals(loop.plant.continuous)), loop.vibrations()
    frequencies, gains = sweep(loop, own + closed)
    axes = {name: axis_margins(frequencies, gain, stable) for name, gain in zip("xyz", gains, strict=True)}
    if loop.ticks > 1:
        estimates, axes = axes, {name: searched(axes[name], loop, k, stable) for k, name in enumerate("xyz")}
        warnings += _aliasing(estimates, axes)
    slowest = min((axis.crossover for axis in axes.values() if axis.crossover), default=0.0)
    own, closed = ([each for each in found if each.frequency > _SLOW * slowest] for found in (own, closed))
    warnings += _doubts(flown, point, slowest)
    warnings += [
        f"the loop about {name} never has a gain of one; can the actuators reach that axis?"
        for name, axis in axes.items()
        if not np.nanmax(np.abs(axis.response)) > 1
    ]
    ideal = point.machine.program.ideal, point.machine.program.ideal_joints
    return Margins(stable, axes, own, closed, mode, time, warnings, *ideal, scenario.name, list(scenario.warnings))


def _choose(scenario: Scenario, mode: str | None) -> tuple[str | None, list[str]]:
    settings = scenario.settings
    if mode is not None or not settings.modes:
        return mode, []
    closed = [name for name in settings.modes if not isinstance(settings.law_in(name, "controller"), NoControl)]
    mode = ([name for name in closed if settings.judged(name)] or closed or list(settings.modes))[-1]
    others = ", ".join(name for name in closed if name != mode)
    return mode, [f"these are the margins of the mode '{mode}'; choose another to see {others}"] if others else []


def _aliasing(estimates: Mapping[str, AxisMargins], axes: Mapping[str, AxisMargins]) -> Iterator[str]:
    gap = max(abs((estimates[name].gain_margin or 1) / (axis.gain_margin or 1) - 1) for name, axis in axes.items())
    if gap > _ALIASED:
        yield (
            "sensors: a slow one makes aliases in the loop. The gain margins count them, and differ from the plots' by "
            f"{gap:.0%}; the phase and delay margins do not, so check those by runs"
        )


def _doubts(scenario: Scenario, point: OperatingPoint, crossover: float) -> Iterator[str]:
    if scenario.settings.faults:
        yield "faults: they are left out; for a lost unit use steering.exclude, and for a weak one `truth`"
    if crossover and point.target_rate > _TURNING * crossover:
        yield f"target: it turns at {point.target_rate:.3g} rad/s, which is near the crossover and is left out"
    speeds = joint_states(point.machine)[1]
    sticking = [
        joint.name
        for joint, speed in zip(scenario.craft.joints, speeds, strict=True)
        if joint.spins and joint.friction and _on_the_step(joint.friction, speed)
    ]
    if sticking:
        yield (
            f"{', '.join(sticking)}: near zero speed, dry friction acts as a damper that a spinning wheel does not "
            "have; look also with an initial_speed"
        )


def _on_the_step(friction: Callable[[float], Expression], speed: float) -> bool:
    """Whether friction rises much faster at this speed than it does on average up to a high one."""
    slope = float(friction(speed + 1e-4) - friction(speed - 1e-4)) / 2e-4
    return abs(slope) > 2 * abs(float(friction(1000.0))) / 1000
