"""The best spin axes for a set of manoeuvres: found on the recorded motion, then confirmed in closed loop."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from adcs_ros.design.layouts import Layout
from adcs_ros.design.manoeuvre import Manoeuvre
from adcs_ros.design.objective import MEASURES, POWER, Objective
from adcs_ros.design.optimiser import search
from adcs_ros.design.parts import rebuilt
from adcs_ros.design.problem import Point, Problem
from adcs_ros.design.trial import Progress, Trial, fly, silent, stretch
from adcs_ros.errors import InputError
from adcs_ros.report.verdict import listed
from adcs_ros.scenario import Scenario

AGREEMENT = 0.05
"""The share by which the closed loop's cost may differ from the predicted one in a confirmed design."""


@dataclass(frozen=True)
class Flight:
    """One manoeuvre in one case."""

    manoeuvre: Manoeuvre
    lost: str  # a wheel, or '' for none
    before: Trial  # with the axes as given
    predicted: dict[str, float]
    after: Trial

    @property
    def must_settle(self) -> bool:
        return self.manoeuvre.trial.settling_time is not None

    @property
    def flaw(self) -> str:
        return self.after.flaw(self.must_settle)


@dataclass(frozen=True)
class Design:
    """The chosen array. Its measures are the worst over the cases: of the peaks, and of all manoeuvres' energy."""

    objective: Objective
    axes: dict[str, list[float]]
    tilt: float | None  # if that is what was varied
    authority: float
    scenarios: list[Scenario]  # with the chosen array in their model
    flights: list[Flight]
    before: dict[str, float]
    predicted: dict[str, float]
    after: dict[str, float]
    doubts: list[str]  # what keeps it from being confirmed
    warnings: list[str]

    @property
    def confirmed(self) -> bool:
        return not self.doubts


def optimise(
    scenarios: Sequence[Scenario],
    layout: Layout,
    objective: Objective = POWER,
    *,
    worst_failure: bool = False,
    progress: Progress = silent,
) -> Design:
    """With `worst_failure`, any one wheel may be lost from the start, and steering knows which."""
    manoeuvres = [Manoeuvre(scenario) for scenario in scenarios]
    cases = _cases(manoeuvres, layout, worst_failure)
    solution, converged = search(Problem(manoeuvres, layout, objective, cases), stretch(progress, 0.05, 0.7))
    if solution.authority < 0.999 * layout.min_authority:
        raise InputError(
            f"no array was found that keeps {layout.min_authority:g} of a wheel's torque about every axis; the best "
            f"keeps {solution.authority:.3g}, so lower it",
            file="--min-authority",
        )
    changes, axes = layout.changes(solution.x), layout.axes(ca.DM(solution.x))
    chosen, flights = [rebuilt(scenario, changes) for scenario in scenarios], []
    for run, scenario in zip(manoeuvres, chosen, strict=True):
        for lost in cases:
            before = fly(_without(run.scenario, lost)) if lost else run.trial
            flights.append(Flight(run, lost, before, predict(run, axes, lost), fly(_without(scenario, lost))))
            progress(0.7 + 0.3 * len(flights) / (len(cases) * len(manoeuvres)))
    given = _worst((flight.lost, flight.before.measures) for flight in flights)
    predicted = _worst((flight.lost, flight.predicted) for flight in flights)
    after = _worst((flight.lost, flight.after.measures) for flight in flights)
    costs = [objective.cost(measures) for measures in (given, predicted, after)]
    return Design(
        objective,
        dict(zip(layout.drawn, axes.full().T.tolist(), strict=True)),
        next(iter(changes.values())).get("tilt"),
        solution.authority,
        chosen,
        flights,
        given,
        predicted,
        after,
        _doubts(flights, objective, *costs[1:]),
        _warnings(flights, layout, solution, converged, worse=costs[2] > 1.001 * costs[0]),
    )


def predict(manoeuvre: Manoeuvre, axes: ca.DM, lost: str = "") -> dict[str, float]:
    """The measures of the recorded motion on other axes."""
    loads = manoeuvre.loads(axes, lost)
    power = loads.power().full()
    return {
        "power": float(power.max()),
        "energy": float(power.sum() * manoeuvre.scenario.settings.step / 2),
        "torque": float(ca.norm_inf(ca.vec(loads.torque))),
        "speed": float(ca.norm_inf(ca.vec(loads.speed))),
    }


def _cases(manoeuvres: Sequence[Manoeuvre], layout: Layout, worst_failure: bool) -> list[str]:
    first = manoeuvres[0]
    for run in manoeuvres:
        same = [wheel.name for wheel in run.wheels] == list(layout.drawn) and np.allclose(run.axes, first.axes)
        if not same or set(run.excluded) != set(first.excluded):
            raise InputError(
                f"its wheels differ from those of '{first.scenario.name}'; give all the manoeuvres one array",
                "model",
                run.scenario.file,
            )
        layout.check(run.scenario)
        if np.linalg.matrix_rank(run.axes[:, run.in_use()], 1e-4) < 3:
            raise InputError(
                "its wheels cannot reach all three axes, so it cannot fly the manoeuvre; start from an array that can",
                "model",
                run.scenario.file,
            )
    used = [name for name in layout.drawn if name not in first.excluded]
    if worst_failure and len(used) < 4:
        raise InputError("three wheels cannot survive the loss of one; add a fourth", "model", first.scenario.file)
    return ["", *used] if worst_failure else [""]


def _without(scenario: Scenario, lost: str) -> Scenario:
    excluded = getattr(scenario.settings.steering, "exclude", ())
    if not lost:
        return scenario
    return scenario.changed({"steering": scenario.resolved()["steering"] | {"exclude": [*excluded, lost]}})


def _worst(results: Iterable[tuple[str, Mapping[str, float]]]) -> dict[str, float]:
    cases: dict[str, list[Mapping[str, float]]] = {}
    for lost, measures in results:
        cases.setdefault(lost, []).append(measures)
    tables = {name: np.array([[run[name] for run in runs] for runs in cases.values()]) for name in MEASURES}
    return {name: float((table.sum(axis=1) if name == "energy" else table).max()) for name, table in tables.items()}


def _doubts(flights: Sequence[Flight], objective: Objective, predicted: float, flown: float) -> list[str]:
    alike: dict[str, list[str]] = {}
    for flight in flights:
        if flight.flaw:
            alike.setdefault(f"in closed loop '{flight.manoeuvre.scenario.name}' {flight.flaw}", []).append(flight.lost)
    found = []
    for text, cases in alike.items():
        if "" in cases:
            found.append(text)
        if lost := [name for name in cases if name]:
            found.append(f"{text} without {listed(lost, 'or')}")
    if abs(flown / predicted - 1) > AGREEMENT:
        found.append(
            f"the {objective.label} in closed loop is {flown / predicted - 1:+.0%} from the predicted one; the "
            "prediction takes the same motion, minimum-norm steering and no saturation"
        )
    return found


def _warnings(flights: Sequence[Flight], layout: Layout, solution: Point, converged: bool, worse: bool) -> list[str]:
    manoeuvres = [flight.manoeuvre for flight in flights]
    unfair = any(flight.before.flaw(flight.must_settle) for flight in flights)
    conditions = {
        "the given array does not fly every case, so its figures are no fair comparison": unfair,
        "Ipopt did not converge; this is the best array that it met": not converged,
        "the given wheels saturate, so the array is chosen to repeat that saturated motion; lower the controller's "
        "`max_torque` to design for an unsaturated one": any(run.trial.saturated for run in manoeuvres),
        f"no array was found that flies this motion within the wheels' limits; this one, the nearest, needs "
        f"{solution.levels[-1]:.0%} more": solution.levels[-1] > 0.005,
        "in closed loop the given array has the lower cost; the limits, the range or the least authority ruled it "
        "out, or it saturates": worse and not unfair,
        "the best tilt is at an end of the range; one beyond it may be better": bool(
            np.isclose(solution.x[0], layout.bounds, atol=1e-4).any()
        ),
    }
    of_runs = dict.fromkeys(manoeuvres[0].trial.warnings, "")
    for flight in flights:
        case = f"'{flight.manoeuvre.scenario.name}'" + (flight.lost and f" without {flight.lost}")
        for text in flight.after.warnings:
            of_runs.setdefault(text, f" ({case})")
    return [*(text + where for text, where in of_runs.items()), *(text for text, holds in conditions.items() if holds)]
