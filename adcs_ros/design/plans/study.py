"""Plans a slew, and flies it to check."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from adcs_ros.design.plans import flight
from adcs_ros.design.plans.collocation import Path
from adcs_ros.design.plans.dynamics import ATTITUDE, RATE
from adcs_ros.design.plans.problem import Problem, planned_joints
from adcs_ros.design.plans.request import Request
from adcs_ros.design.plans.search import Search
from adcs_ros.design.results.plan import Plan
from adcs_ros.errors import InputError, RunError, located
from adcs_ros.hosts import fused
from adcs_ros.laws.control.base import NoControl
from adcs_ros.maths.symbolic import SYMBOLIC
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario import Scenario, ScenarioLike, as_scenario
from adcs_ros.schema import tree
from adcs_ros.stopping import Stopped, stop_requests

_ROUNDS = 4  # of flying a plan and tightening the rules that the run breaks
_LEISURE = 1.25  # times the least time: the shortest that a plan of least energy takes by default


def plan(
    scenario: ScenarioLike,
    minimise: Literal["time", "energy"] = "time",
    *,
    duration: float | str | None = None,
    reserve: float | str = 0.0,
    max_rate: float | str | Sequence[float | str] | None = None,
    keep_out: Sequence[Sequence[Any]] = (),
    keep_in: Sequence[Sequence[Any]] = (),
    min_singularity: float | None = None,
    ringing: float | str | None = None,
    intervals: int = 100,
    starts: int | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Plan:
    """The best slew from a scenario's `initial` to its `target`, on its nominal model.

    Numbers are SI, or text with a unit.
    A plan that is infeasible, has not converged or does not fly raises `RunError`. Ctrl-C returns the best so far.

    Args:
        scenario: Or anything that `load` takes.
        minimise: The `time`, or the `energy`: the integral of the joints' squared torques.
        duration: Of a plan of least energy, in s. Default: the required settling time, or else the own law's.
        reserve: The share of each limit that is held back for feedback.
        max_rate: The top body rate in rad/s: one for its size, or three for the axes.
        keep_out: Cones, each a boresight, an inertial direction or `sun`, `nadir` or `velocity`, and a half angle.
        keep_in: Likewise.
        min_singularity: The least singularity measure.
        ringing: The swing of the attitude that vibration may leave, in rad. Default: a quarter of the settling band.
        intervals: The commands are steady in each of this many.
        starts: The number of first guesses. Default: 3 to 12, as a fixed amount of work allows.
        progress: Hears the share that is done.

    >>> import adcs_ros
    >>> round(adcs_ros.plan(adcs_ros.load("kr1_rw_roll", {"step": 0.1}), intervals=10, starts=1).duration)
    21
    """
    keys: dict[str, Any] = {"minimise": minimise, "duration": duration, "reserve": reserve, "max_rate": max_rate}
    keys |= {"ringing": ringing, "keep_out": keep_out, "keep_in": keep_in, "min_singularity": min_singularity}
    request = Request.of(keys | {"intervals": intervals, "starts": starts})
    scenario = flight.unplanned(as_scenario(scenario))
    with located(file=scenario.file):
        _refuse(scenario, request)
        with stop_requests(("SIGINT", "SIGTERM")) as stopped, SYMBOLIC:
            return _plan(scenario, request, stopped, progress)


def _refuse(scenario: Scenario, request: Request) -> None:
    settings = scenario.settings
    if settings.modes:
        raise InputError("a plan is one slew; choose a mode with --mode, or `Scenario.in_mode`", "modes")
    if getattr(settings.target, "then", None):
        raise InputError("a plan is one slew; remove the later targets, as with --set target.then=null", "target.then")
    if not planned_joints(scenario):
        raise InputError(
            "a plan needs joints that work both ways at any time, which pulsed thrusters and coils do not, and none is "
            "in use; add wheels, CMGs or a torquer",
            "model",
        )
    if request.minimise == "time" and (free := _unlimited(scenario)):
        raise InputError(f"'{free[0]}' has no limit, so no time is the least; give it one, or minimise energy", "model")
    if settings.orbit is None and any(cone.follows for _, cone, _ in request.cones):
        raise InputError(
            "a cone that follows the sky needs one; add it, or give the cone an inertial direction", "orbit"
        )


def _unlimited(scenario: Scenario) -> list[str]:
    return [scenario.craft.names[k] for k in planned_joints(scenario) if scenario.craft.joints[k].limit == math.inf]


def _plan(scenario: Scenario, request: Request, stopped: Stopped, progress: Callable[[float], None]) -> Plan:
    own = None if isinstance(scenario.settings.controller, NoControl) else fused.run(scenario, stopped=stopped)
    warnings = list(tree.cautions(request))
    if request.minimise == "energy":
        whole = request.duration or _default_duration(scenario, request, own, stopped)
        if whole <= (scenario.settings.delay or 0):
            raise InputError("no command arrives within the plan's duration; make that longer", "delay")
        request = request.model_copy(update={"duration": whole - (scenario.settings.delay or 0)})
    problem = Problem(scenario, request)
    search = Search(problem, stopped)
    path, flown = _flown(problem, search, search.best(progress))
    end = problem.delay + path.duration
    saved, judged = flown.scenario.changed({"log_period": scenario.settings.log_period}), flown
    if own and saved.settings.controller.hold is None:  # type: ignore[attr-defined]
        warnings.append("the scenario's own controller does not settle in time, so the plan's gains hold the target")
    if _settled(flown) < end * (1 - flight.WITHIN) and (band := flight.narrower_band(flown, end)):
        saved = saved.changed({"metrics.settling_band": band})
        judged = fused.run(saved)
        warnings.append(
            f"the craft enters the settling band at {_settled(flown):.4g} s, well before the slew ends; the saved "
            f"scenario narrows it to {math.degrees(band):.3g} deg, so that its settling time is the slew's"
        )
    elif _settled(flown) < end * (1 - flight.WITHIN):
        warnings.append("the craft enters the settling band well before the slew ends, and holds no narrower one")
    if stopped():
        warnings.append("the search was interrupted; this is the best plan so far, and a better one may exist")
    progress(1.0)
    rows, runs = flight.nodes(path, len(path.commands)), {"plan": flown} | ({"own law": own} if own else {})
    return Plan(
        duration=end,
        scenario=saved,
        times=np.linspace(problem.delay, end, len(rows)),
        attitude=rows[:, ATTITUDE],
        rate=rows[:, RATE],
        commands={joint.name: column for joint, column in zip(problem.joints, path.commands.T, strict=True)},
        squared_torque=_squared_torque(problem, path),
        settling_time=_settled(judged),
        metrics=flown.metrics,
        feedback=own.metrics if own else None,
        limits_used=flight.limits_used(problem, runs),
        unmet=judged.unmet,
        interrupted=stopped(),
        warnings=[*warnings, *(text for text in judged.warnings if text not in scenario.warnings)],
        _runs=runs,
        _minimised=request.minimise,
    )


def _default_duration(scenario: Scenario, request: Request, own: Outcome | None, stopped: Stopped) -> float:
    """The required settling time; or that of the scenario's own law, if it leaves some choice in how to slew."""
    settings = scenario.settings
    if settings.requirements.settling_time:
        return float(settings.requirements.settling_time)
    settled = own and own.metrics["settling_time"]
    if _unlimited(scenario):
        return float(settled or settings.duration / 2)
    quickest = Problem(scenario, request.model_copy(update={"minimise": "time", "intervals": 20}))
    return max(settled or 0, quickest.delay + _LEISURE * Search(quickest, stopped).best(lambda share: None).duration)


def _flown(problem: Problem, search: Search, path: Path) -> tuple[Path, Outcome]:
    """A path whose run keeps the rules on every tick and settles in time, and that run."""
    mend = "hold more back for feedback with --reserve, and see to any `truth`, faults, noise or long `step`"
    for remaining in reversed(range(_ROUNDS)):
        end, flown = (
            problem.delay + path.duration,
            fused.run(flight.flying(problem, path).changed({"log_period": None})),
        )
        if flown.failure:
            raise RunError(f"the plan does not fly: {flown.failure}")
        broken = {name: margin for name, margin in flight.least_margins(problem, flown, end).items() if margin < 0}
        if not broken:
            break
        for name, margin in broken.items():
            search.pads[name] -= 1.5 * margin
        if not remaining or (path := search.refine(path)).status:
            raise RunError(
                f"the plan does not fly: its run breaks {' and '.join(broken)}; use more --intervals, or {mend}"
            )
    if _settled(flown) > end * (1 + flight.WITHIN) and not isinstance(problem.scenario.settings.controller, NoControl):
        stiffer = fused.run(flown.scenario.changed({"controller.hold": None}))
        if not stiffer.failure and min(flight.least_margins(problem, stiffer, end).values(), default=0) >= 0:
            flown = stiffer
    if _settled(flown) > end * (1 + flight.WITHIN):
        when = f"settles only at {_settled(flown):.4g} s" if _settled(flown) < math.inf else "does not settle"
        raise RunError(f"the plan of {end:.4g} s does not fly: its run {when} (metrics.settling_band); {mend}")
    return path, flown


def _squared_torque(problem: Problem, path: Path) -> float:
    each = (len(path.states) - 1) // len(path.commands)
    neutral = problem.dynamics.neutral(path.states[each // 2 :: each].T).full().T
    return float(np.sum(((path.commands - neutral) * problem.torques) ** 2)) * path.duration / len(path.commands)


def _settled(outcome: Outcome) -> float:
    time = outcome.metrics["settling_time"]
    return math.inf if time is None else time
