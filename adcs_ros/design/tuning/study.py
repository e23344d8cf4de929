"""Tuning a scenario."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from adcs_ros.campaigns.montecarlo.plan import MonteCarlo
from adcs_ros.design.results.tuning import Tuning
from adcs_ros.design.trial import Progress, silent
from adcs_ros.design.tuning.goal import Goal
from adcs_ros.design.tuning.judging import Standing, judge
from adcs_ros.design.tuning.search import METHODS, Search
from adcs_ros.design.tuning.space import Space, Values, Vary
from adcs_ros.design.tuning.stability import Stability
from adcs_ros.design.tuning.trials import Trials
from adcs_ros.errors import InputError, RunError, suggest
from adcs_ros.scenario import Scenario, ScenarioLike, as_scenario
from adcs_ros.scenario.dispersions import Dispersions
from adcs_ros.stopping import Stopped, stop_requests

CASES, MAX_CASES = 16, 1000
TRIALS_EACH = 250  # for each number that is varied


def tune(
    scenario: ScenarioLike,
    vary: Vary,
    minimise: str,
    *,
    margins: Mapping[str, Any] | None = None,
    modes: Sequence[str] = (),
    cases: int | None = None,
    trials: int | None = None,
    method: str = "auto",
    check: bool = True,
    progress: Progress = silent,
    stopped: Stopped = lambda: False,
) -> Tuning:
    """The numbers that minimise a metric while the scenario's requirements hold. Ctrl-C gives the best so far.

    Args:
        scenario: A scenario, or anything that `load` takes.
        vary: Keys, each bare or as `KEY=FROM..TO`; or a map from each to None, `"FROM..TO"` or a pair of ends.
        minimise: A metric or pointing index. `min_singularity`, of which more is better, is made greatest.
        margins: The least `gain_margin` (a factor, or `"6 dB"`), `phase_margin` (rad, or `"45 deg"`), `delay_margin`
            (s) and `modulus_margin` of any axis.
        modes: Those in which the margins hold; default: each that is judged or has a key that is varied.
        cases: Of the dispersions, to tune over; four times as many fresh ones judge. Default: 16 if there are any.
        trials: The most sets of values to try; default: 250 for each number that is varied.
        method: `gradient`, `search`, or `auto` for gradients where the loop is smooth.
        check: Raise `RunError`, whose `result` is the nearest miss, if no good values are found.
        progress: Is called with the share of the trials that is done.
        stopped: Is asked between trials, and ends the search as Ctrl-C does.

    Example:
        >>> nudge = {"model": "kr1_rw", "duration": 10, "step": 0.5, "target": {"attitude": {"roll": "1 deg"}}}
        >>> nudge["controller"] = {"type": "quaternion_pd", "kp": 0.02, "kd": 0.5}
        >>> found = tune(nudge, ["controller.kp", "controller.kd=0.1..2"], "rmse", trials=20, method="search")
        >>> found.good, found.after.value < found.before.value
        (True, True)
    """
    scenario = as_scenario(scenario)
    if method not in METHODS:
        raise InputError(f"there is no such method; {suggest(method, METHODS)}", "method")
    space, goal = Space(scenario, vary), Goal(scenario, minimise)
    held = Stability(
        scenario, margins or {}, [modes] if isinstance(modes, str) else modes, [each.key for each in space.variables]
    )
    budget = TRIALS_EACH * len(space.variables) if trials is None else _count(trials, "trials", 1, 1_000_000)
    with stop_requests(["SIGINT"]) as pressed:
        tried = Trials(
            scenario, space, goal, held, _cases(scenario, cases), budget, progress, lambda: pressed() or stopped()
        )
        before, search = judge(scenario, tried), Search(tried, method)
        search.run()
        if not tried.scores:
            raise KeyboardInterrupt  # there is nothing to keep
        found = _conclude(tried, search, before)
    if check and not found.good:
        error = RunError(f"no good values were found; at the nearest, {'; '.join(found.after.problems)}")
        error.result = found
        raise error
    return found


def _count(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{value!r:.40} will not do; give a whole number from {least} to {most:,}", name)
    return value


def _cases(scenario: Scenario, asked: int | None) -> int:
    if asked is None:
        asked = 0 if scenario.settings.dispersions == Dispersions() else CASES
    if _count(asked, "cases", 0, MAX_CASES):
        MonteCarlo(scenario, asked).first_valid()
    return asked


def _conclude(trials: Trials, search: Search, before: Standing) -> Tuning:
    space, best, interrupted = trials.space, trials.best, trials.stopped()
    if error := trials.scores[best].error:  # so no trial flew all its cases
        raise error
    scenario = trials.scenario.changed(space.changes(best))
    after = before if best == space.start else judge(scenario, trials)
    notes = list(_notes(trials, best, after, before))
    if best != space.start and not before.problems and not _better(after, before, trials.goal):
        if space.start is not None:
            shortfall = "; ".join(after.problems) or "it is no better"
            notes = [f"the start is kept, as the best of the search fell short when it was judged: {shortfall}"]
            best, scenario, after = space.start, trials.scenario, before
        elif _better(before, after, trials.goal):
            problem = "the start, which lies outside the ranges, meets all that is asked and is better"
            after = replace(after, problems=[*after.problems, problem])
    if not (search.converged or interrupted):
        notes.append("the search has not converged; more trials may find better values")
    return Tuning(
        good=not after.problems,
        improved=not after.problems and (bool(before.problems) or _better(after, before, trials.goal)),
        scenario=scenario,
        values={each.name: value for each, value in zip(space.variables, best, strict=True)},
        metric=trials.goal.metric,
        before=before,
        after=after,
        methods=search.methods,
        why=search.why,
        converged=search.converged,
        interrupted=interrupted,
        warnings=[*after.warnings, *notes],
        trials=trials,
    )


def _better(after: Standing, before: Standing, goal: Goal) -> bool:
    if after.problems or after.judged is None or before.judged is None:
        return not after.problems
    return goal.sign * after.judged < goal.sign * before.judged


def _notes(trials: Trials, best: Values, after: Standing, before: Standing) -> Iterator[str]:
    scores = trials.scores.values()
    if len(scores) > 1 and len({score.rank for score in scores}) == 1:
        yield f"every trial gave the same {trials.goal.metric}; do these keys act in this scenario?"
        return
    for each, value in zip(trials.space.variables, best, strict=True):
        if each.cramped(value) or (not each.bare and each.at_end(value)):
            yield f"{each.name}: it is at an end of its range, so better values may lie beyond"
    if errors := [score.error for score in scores if score.error]:
        yield f"{len(errors)} of the trials could not be run; the first: {errors[0]}"
    if after.metrics["settling_time"] is None and before.metrics["settling_time"] is not None:
        yield "the run no longer settles; if it should, set requirements.settling_time"
