"""The results of tuning."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adcs_ros.campaigns.montecarlo.statistics import CONFIDENCE, pass_interval
from adcs_ros.design.results.common import REPORT, Table, start_page
from adcs_ros.design.tuning.judging import Standing, margin_text
from adcs_ros.design.tuning.search import EVOLUTION, GRADIENT, SURVEY
from adcs_ros.design.tuning.trials import Trials
from adcs_ros.report.display import Marked, display_unit, limit_text, metric_text, words
from adcs_ros.report.frames import data_frame
from adcs_ros.report.verdict import Verdict, ideal_of
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary
from adcs_ros.scenario import Scenario
from adcs_ros.scenario.measures import METRICS

if TYPE_CHECKING:
    import pandas

    from adcs_ros.report.page import Page

FILES = (SUMMARY, REPORT, "trials.csv", "scenario.yaml", "rejected.yaml")
_METHODS = {SURVEY: "a survey", GRADIENT: "Ipopt with exact gradients", EVOLUTION: "differential evolution"}


@dataclass(frozen=True)
class Tuning:
    """What `tune` finds, in SI.

    Attributes:
        good: Whether `scenario` meets every requirement and margin, in every case that was flown.
        improved: Whether it is good, and the start was worse or was not good.
        scenario: The scenario with the values found.
        values: Those values by name; an element of a list is `KEY.x`, or `KEY.1` and so on.
        metric: The name of what was minimised.
        before: How the start stands: the metric's `value`, all `metrics`, the `margins` that are held, the `problems`
            that keep it from being good, and with dispersions the `samples` named `tuning` and `fresh`.
        after: The same of `scenario`.
        methods: Those that ran, among `survey`, `ipopt` and `differential_evolution`.
        why: The reason for them.
        converged: Whether the last came to its own end, and not to that of the trials.
        interrupted: Whether Ctrl-C ended the search.
        warnings: Of the result's run, and of the search.
        trials: All that were tried, for the report. Its form may change.

    Example:
        >>> from adcs_ros import tune
        >>> nudge = {"model": "kr1_rw", "duration": 10, "step": 0.5, "target": {"attitude": {"roll": "1 deg"}}}
        >>> nudge["controller"] = {"type": "quaternion_pd", "kp": 0.02, "kd": 0.5}
        >>> found = tune(nudge, ["controller.kp"], "rmse", trials=20, method="search")
        >>> found.improved, found.metric, found.values["controller.kp"] > 0.02
        (True, 'rmse', True)
    """

    good: bool
    improved: bool
    scenario: Scenario
    values: dict[str, float]
    metric: str
    before: Standing
    after: Standing
    methods: list[str]
    why: str
    converged: bool
    interrupted: bool
    warnings: list[str]
    trials: Trials = field(repr=False)

    def to_pandas(self) -> pandas.DataFrame:
        """What trials.csv holds, in SI: each trial's values, its metric, and whether it is `feasible`. It needs pandas.

        >>> from adcs_ros import tune
        >>> nudge = {"model": "kr1_rw", "duration": 10, "step": 0.5, "target": {"attitude": {"roll": "1 deg"}}}
        >>> nudge["controller"] = {"type": "quaternion_pd", "kp": 0.02, "kd": 0.5}
        >>> list(tune(nudge, ["controller.kp"], "rmse", trials=5, method="search").to_pandas())
        ['controller.kp', 'rmse', 'feasible']
        """
        return data_frame(*_trial_rows(self))

    def _repr_html_(self) -> str:
        return _top(self).fragment()


def verdict(found: Tuning) -> str:
    if not found.good:
        return "No good values were found."
    before, after = (metric_text(found.metric, each.judged) for each in (found.before, found.after))
    what = f"mean {words(found.metric)} of the fresh cases" if found.after.samples else words(found.metric)
    if not found.improved:
        return f"Nothing better than the start was found: the {what} stays {after}."
    return f"The {what} goes from {before} to {after}."


def details(found: Tuning) -> list[str]:
    """The lines that go under the verdict."""
    return [*_findings(found), ideal_of([found.after.outcome])]


def _findings(found: Tuning) -> list[str]:
    after, outcome = found.after, found.after.outcome
    lines = [f"At the nearest, {text}." for text in after.problems]
    if found.good and found.before.problems:
        lines.append(f"The start was not good: {'; '.join(found.before.problems)}.")
    if found.good and not (outcome.checks or after.margins):
        lines.append("No requirements or margins are set, so nothing else was held.")
    elif found.good:
        lines.append(f"These hold: {', '.join(map(words, [*outcome.checks, *after.margins]))}.")
    if fresh := after.samples.get("fresh"):
        low, high = pass_interval(fresh.count - len(fresh.failed), fresh.count)
        lines.append(f"The pass rate is from {low:.1%} to {high:.1%}, with {CONFIDENCE:.0%} confidence.")
    methods = ", then ".join(_METHODS[name] for name in found.methods)
    lines.append(f"Method: {methods}, in {len(found.trials.scores)} trials; {found.why}.")
    if found.interrupted:
        lines.append("The search was stopped, and this is its best so far.")
    return lines


def tables(found: Tuning) -> list[Table]:
    both, goal = (found.before, found.after), found.trials.goal
    values = []
    for each, tried in zip(found.trials.space.variables, zip(*found.trials.scores, strict=True), strict=True):
        # A key that was given no range may have moved on from its first.
        ends = (min(each.low, *tried), max(each.high, *tried)) if each.bare else (each.low, each.high)
        start, end, low, high = (_number(it, each.reader.unit) for it in (each.start, found.values[each.name], *ends))
        values.append([each.name, start, end, f"{low.partition(' ')[0]} to {high}"])
    rows = []
    for name in dict.fromkeys([found.metric, *goal.limits]):
        figures = (each.value if name == found.metric else each.metrics.get(name) for each in both)
        kinds = ("error" if name in each.outcome.unmet else "" for each in both)
        cells = (Marked(metric_text(name, value), kind) for value, kind in zip(figures, kinds, strict=True))
        rows.append([words(name), *cells, limit_text(name, goal.limits[name]) if name in goal.limits else ""])
    for name, least in found.trials.stability.least.items():
        margins = (margin_text(name, each.margins[name]) for each in both)
        rows.append([words(name), *margins, f"at least {margin_text(name, least)}"])
    for name in METRICS:
        if name in found.after.metrics and name not in (found.metric, *goal.limits):
            rows.append([words(name), *(metric_text(name, each.metrics.get(name)) for each in both), ""])
    result = [
        Table("Values", ["key", "before", "after", "range"], values),
        Table("The run as it is written", ["metric", "before", "after", "requirement"], rows),
    ]
    return [*result, _sample_table(found)] if found.after.samples else result


def write(folder: Path, found: Tuning, report: bool) -> None:
    """Only good values are saved as scenario.yaml."""
    (folder / ("scenario.yaml" if found.good else "rejected.yaml")).write_text(found.scenario.to_yaml(), "utf-8")
    write_rows(folder / "trials.csv", *_trial_rows(found))
    if report:
        _write_page(folder / REPORT, found)
    told = ("good", "improved", "metric", "values", "methods", "why", "converged", "interrupted", "warnings")
    summary = {
        "scenario": found.scenario.name,
        **{key: getattr(found, key) for key in told},
        "start": {each.name: each.start for each in found.trials.space.variables},
        "trials": len(found.trials.scores),
        "least_margins": found.trials.stability.least,
        "before": _summary(found.before),
        "after": _summary(found.after),
    }
    write_summary(folder / SUMMARY, summary)


def _trial_rows(found: Tuning) -> tuple[list[str], list[list[float | None]]]:
    rows = [
        [*values, None if math.isnan(score.value) else score.value, int(not score.miss)]
        for values, score in found.trials.scores.items()
    ]
    return [*found.values, found.metric, "feasible"], rows


def _top(found: Tuning) -> Page:
    ideal = ideal_of([found.after.outcome])
    said = Verdict(verdict(found), "good" if found.good else "error", _findings(found), ideal, found.warnings)
    return start_page(f"Tuning: {found.scenario.name}", f"For the best {words(found.metric)}.", said, tables(found))


def _write_page(path: Path, found: Tuning) -> None:
    from adcs_ros.design.tuning.plots import before_and_after, history

    page = _top(found)
    page.heading("Before and after")
    page.figure(before_and_after(found.before.outcome, found.after.outcome))
    page.heading("The search")
    page.figure(history(found.trials))
    page.code("Scenario" if found.good else "The rejected scenario", found.scenario.to_yaml())
    page.write(path)


def _sample_table(found: Tuning) -> Table:
    rows = []
    for name, after in found.after.samples.items():
        both = found.before.samples[name], after
        rows.append([f"{name}, passed", *(f"{each.count - len(each.failed)} of {each.count}" for each in both)])
        for key in ("mean", "worst"):
            rows.append([f"{name}, {key}", *(metric_text(found.metric, getattr(each, key)) for each in both)])
    return Table(f"Under dispersions: {words(found.metric)}", ["cases", "before", "after"], rows)


def _summary(standing: Standing) -> dict[str, Any]:
    outcome = standing.outcome
    return {
        **{key: getattr(standing, key) for key in ("value", "metrics", "margins", "problems")},
        "requirements": {name: check.summary() for name, check in outcome.checks.items()},
        "samples": {name: dataclasses.asdict(each) for name, each in standing.samples.items()},
        "ideal": outcome.ideal,
        "ideal_joints": outcome.ideal_joints,
    }


def _number(value: float | None, unit: str) -> str:
    shown, factor = display_unit(unit)
    return "none" if value is None else f"{value * factor:.6g} {shown}".rstrip()
