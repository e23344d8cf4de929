"""The tilt of a wheel pyramid, chosen by flying the scenario at each one, after Shirazi and Mirshams."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from adcs_ros.design.objective import MEASURES, POWER, Objective
from adcs_ros.design.parts import find_pyramid, require_free
from adcs_ros.design.trial import Progress, Trial, fly, require_control, silent, stretch
from adcs_ros.errors import InputError
from adcs_ros.scenario import Scenario

TILTS = tuple(math.radians(degrees) for degrees in range(10, 81))
TOLERANCE = math.radians(0.002)
_FLAT = 1e-6  # a cost that varies by less than this share does not depend on the tilt


@dataclass(frozen=True)
class Sweep:
    """A run at each tilt, and the best tilt, refined between them. All in SI."""

    part: str
    objective: Objective
    tilts: np.ndarray
    trials: list[Trial]
    flaws: list[str]  # why each tilt does not count; empty for those that do
    tilt: float | None  # None if no tilt counts
    best: Trial | None
    warnings: list[str]

    @property
    def measures(self) -> dict[str, np.ndarray]:
        """`power`, `energy`, `torque` and `speed` at each tilt."""
        return {name: np.array([trial.measures[name] for trial in self.trials]) for name in MEASURES}

    @property
    def costs(self) -> np.ndarray:
        return np.asarray(self.objective.cost(self.measures))


@dataclass(frozen=True)
class Surface:
    """A sweep for each wheel inertia."""

    inertias: np.ndarray
    sweeps: list[Sweep]

    @property
    def tilts(self) -> np.ndarray:
        return self.sweeps[0].tilts

    @property
    def measures(self) -> dict[str, np.ndarray]:
        """Each with a row for each inertia and a column for each tilt."""
        return {name: np.array([row.measures[name] for row in self.sweeps]) for name in MEASURES}

    @property
    def optima(self) -> list[float | None]:
        return [row.tilt for row in self.sweeps]


def sweep(
    scenario: Scenario,
    objective: Objective = POWER,
    tilts: Sequence[float] = TILTS,
    *,
    part: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Fly the scenario at each of these ascending tilts, and refine the best.

    Saturated wheels save power by not finishing the manoeuvre. So a tilt counts only if its run meets the scenario's
    requirements and, provided that any such run does, settles.
    """
    name, _ = find_pyramid(scenario, part)
    require_control(scenario)

    @functools.cache
    def trial(tilt: float) -> Trial:
        return fly(scenario.changed({f"parameters.{name}.tilt": float(tilt)}))

    trials = []
    for tilt in tilts:
        trials.append(trial(tilt))
        progress(len(trials) / (len(tilts) + 1))
    must_settle = any(not run.flaw(True) for run in trials)

    def cost(tilt: float) -> float:
        return math.inf if trial(tilt).flaw(must_settle) else float(objective.cost(trial(tilt).measures))

    costs = np.array([cost(tilt) for tilt in tilts])
    counted = np.flatnonzero(np.isfinite(costs))
    best, warnings = None, []
    if counted.size and not costs[counted].any():
        raise InputError("the wheels never act in this run; give a target away from the start", "target", scenario.file)
    if counted.size > 1 and np.ptp(costs[counted]) <= _FLAT * costs.min():
        best = float(tilts[counted[counted.size // 2]])
        warnings.append(f"the {objective.label} is the same at every tilt, so the middle one is given; choose another")
    elif counted.size:
        k = int(costs.argmin())
        best = _refine(cost, tilts[max(k - 1, 0)], tilts[k], tilts[min(k + 1, len(tilts) - 1)])
        if min(best - tilts[0], tilts[-1] - best) < TOLERANCE:
            warnings.append("the best tilt is at an end of the range; one beyond it may be better")
    if best is not None and not must_settle:
        warnings.append("the run settles at no tilt; lengthen `duration`, or the measures miss part of the manoeuvre")
    if best is not None and trial(best).saturated:
        warnings.append("a wheel saturates at the best tilt, so the manoeuvre differs from tilt to tilt")
    warnings[:0] = (trials[0] if best is None else trial(best)).warnings
    progress(1.0)
    flaws = [run.flaw(must_settle) for run in trials]
    return Sweep(name, objective, np.array(tilts), trials, flaws, best, None if best is None else trial(best), warnings)


def surface(
    scenario: Scenario,
    inertias: Sequence[float],
    objective: Objective = POWER,
    tilts: Sequence[float] = TILTS,
    *,
    part: str | None = None,
    progress: Progress = silent,
) -> Surface:
    """The sweep again for each spin inertia of the wheels. The body's inertia, which includes theirs, stays."""
    variants = [with_inertia(scenario, inertia, part) for inertia in inertias]
    shares = [stretch(progress, k / len(variants), (k + 1) / len(variants)) for k in range(len(variants))]
    pairs = zip(variants, shares, strict=True)
    return Surface(
        np.array(inertias), [sweep(one, objective, tilts, part=part, progress=share) for one, share in pairs]
    )


def with_inertia(scenario: Scenario, inertia: float, part: str | None = None) -> Scenario:
    name, pyramid = find_pyramid(scenario, part)
    require_free(scenario, ["truth"], [name], "inertia")
    require_free(scenario, ["model.parameters", "parameters", "truth"], pyramid.units(name), "inertia")
    return scenario.changed({f"parameters.{name}.inertia": float(inertia)})


def _refine(cost: Callable[[float], float], low: float, best: float, high: float) -> float:
    """Golden-section search. Unlike SciPy's, it takes infinite costs and a best point at an end of its bracket."""
    while high - low > TOLERANCE:
        far = high if high - best > best - low else low
        probe = best + (far - best) * (3 - math.sqrt(5)) / 2
        if cost(probe) < cost(best):
            best, probe = probe, best
        low, high = (probe, high) if probe < best else (low, probe)
    return float(best)
