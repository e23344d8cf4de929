"""Verdicts in words, for the terminal, the page and a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

from adcs_ros.report.display import metric_text, words
from adcs_ros.results.outcome import Outcome
from adcs_ros.results.verdict import BEYOND, NEVER_FLOWN, NOT_REACHED, NOT_VISIBLE, Check

TARGET_HEADER = ("target", "result", "settled after", "steady peak")
OF_TARGETS = "Requirements and indices show the worst target. The other metrics are of the whole run."
_NAMED = 8  # names in one sentence


Kind = Literal["good", "warning", "error", ""]


class Verdict(NamedTuple):
    """What every page opens with."""

    headline: str
    kind: Kind  # its colour; empty if nothing was judged
    details: Sequence[str]
    ideal: str  # what the finding takes for granted
    warnings: Sequence[str]


class Readings(Protocol):
    """Anything that knows which readings were the truth."""

    @property
    def ideal(self) -> Sequence[str]: ...

    @property
    def ideal_joints(self) -> Sequence[str]: ...


def of_run(outcome: Outcome) -> Verdict:
    said, details = headline(outcome), reasons(outcome.checks, len(outcome.targets))
    kind: Kind = "good" if outcome.checks else ""
    if outcome.failure or outcome.unmet:
        kind = "error"
    if outcome.failure:
        said, details = f"Failed: {outcome.failure}. The metrics and plots cover the time until then.", [said]
    return Verdict(said, kind, details, ideal_of([outcome]), outcome.warnings)


def headline(outcome: Outcome) -> str:
    unmet, required = outcome.unmet, len(outcome.checks)
    if unmet:
        return f"Requirements not met, {len(unmet)} of {required}: {', '.join(map(words, unmet))}."
    if required:
        targets = sum(target["judged"] for target in outcome.targets.values())
        for_all = f", for all {targets} targets" if targets > 1 else ""
        return f"Requirements met, {required} of {required}{for_all}."
    return "No requirements are set, so there is no verdict."


def reasons(checks: Mapping[str, Check], targets: int) -> list[str]:
    """What the numbers alone do not tell of the requirements that a run with so many targets does not meet."""
    found = ((name, _reason(check, targets)) for name, check in checks.items())
    return [f"{words(name)}: {text}" for name, text in found if text]


def _reason(check: Check, targets: int) -> str:
    """Why a requirement is void, or which of so many targets break it."""
    if check.void:
        return check.void
    by_cause: dict[str, list[str]] = {}
    for name, cause in check.missed_by.items():
        if targets > 1 or cause in (NEVER_FLOWN, NOT_VISIBLE):
            by_cause.setdefault(cause, []).append(name)
    return "; ".join(f"{listed(names)} {cause}" for cause, names in by_cause.items())


def ideal_of(runs: Sequence[Readings]) -> str:
    """What the laws took from the truth in any of these runs."""
    body = sorted({name for run in runs for name in run.ideal})
    joints = sorted({name for run in runs for name in run.ideal_joints})
    of_body = f"the true {listed(body)}" if body else ""
    of_joints = f"the joints' true {listed(joints)}" if joints else ""
    used = ", and ".join(filter(None, [of_body, of_joints]))
    return f"Ideal readings: the laws were given {used}." if used else "Ideal readings: none."


def verdict_lines(outcome: Outcome) -> list[str]:
    return [headline(outcome), *reasons(outcome.checks, len(outcome.targets)), ideal_of([outcome])]


def target_rows(outcome: Outcome) -> list[tuple[str, ...]]:
    """A row for each target, unless there is only one and the metrics say all of it."""
    targets, rows = outcome.targets, []
    if len(targets) == 1 and not outcome.scenario.settings.modes and "visible" not in next(iter(targets.values())):
        return []
    broken = {name for check in outcome.checks.values() for name in check.missed_by}
    for name, target in targets.items():
        values = [metric_text(key, target[key]) * target["flown"] for key in ("settling_time", "steady_error_peak")]
        rows.append((name, _result(target, name in broken), *values))
    return rows


def _result(target: Mapping[str, Any], broken: bool) -> str:
    if not target["flown"]:
        return NEVER_FLOWN if target["judged"] else "not needed"
    if not target["judged"]:
        return "not judged"
    if target.get("visible") is False:
        return NOT_VISIBLE
    if not target["reached"]:
        return NOT_REACHED
    return BEYOND if broken else "reached"


def listed(names: Iterable[str], joined: str = "and") -> str:
    *first, last = names
    if len(first) >= _NAMED:
        first, last = first[: _NAMED - 1], f"{len(first) + 2 - _NAMED} more"
    return f"{', '.join(first)} {joined} {last}" if first else last
