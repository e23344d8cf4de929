"""What a sweep, a comparison and a fault matrix found."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from adcs_ros.campaigns.findings import Findings, Sheet, metric_cell, result_cell
from adcs_ros.campaigns.grid.failures import FaultMatrix
from adcs_ros.campaigns.grid.limits import case_limits
from adcs_ros.campaigns.grid.plan import Grid, stored_values
from adcs_ros.campaigns.plan import PASSED, Record
from adcs_ros.campaigns.results import Results
from adcs_ros.campaigns.traces import SIGNALS
from adcs_ros.report.display import Marked, limit_text, metric_text, words
from adcs_ros.report.verdict import Verdict
from adcs_ros.results.formats import write_rows
from adcs_ros.scenario.measures import METRICS
from adcs_ros.schema import tree

if TYPE_CHECKING:
    from adcs_ros.report.page import Page

_USUAL = ("settling_time", "rmse", "steady_error", "effort", "peak_power", "energy")
_LISTED = 200  # cases in a table for people


class SweepFindings(Findings):
    kind = "sweep"

    def __init__(self, plan: Grid, results: Results, shown: Sequence[str] = (), description: str = "") -> None:
        """`shown` are the metrics for tables and plots; by default the usual ones and any with a requirement."""
        super().__init__(plan.name, description, results)
        self.sample = sample = plan.first_valid()
        self.limits = case_limits(plan, ~np.isnan(results.loads()))
        required = [*sample.settings.requirements.stated(), *self.limits]
        self.plan, self.shown = plan, list(dict.fromkeys(shown or [*_USUAL, *required]))
        self.values = {axis.name: stored_values(axis, sample) for axis in plan.axes}
        self.drawn = [record for record in map(results.record, plan.drawn) if record.traces]
        self.passed = results.loads() <= 1

    def input_names(self) -> list[str]:
        return list(self.values)

    def inputs(self, record: Record) -> dict[str, Any]:
        places = np.unravel_index(record.number - 1, self.plan.shape)
        return {name: values[place] for (name, values), place in zip(self.values.items(), places, strict=True)}

    def headline(self) -> str:
        return f"{self._finding()} {self._terms()}"

    def verdict(self) -> Verdict:
        said = super().verdict()
        terms = [self._terms()] if self._terms() != self.description else []  # a page has that above its verdict
        return said._replace(headline=self._finding(), details=[*terms, *said.details])

    def sheets(self) -> list[Sheet]:
        best = [
            (words(name), metric_text(name, found["value"]), found["case"], self.plan.label(found["case"]))
            for name, found in self.best().items()
            if name in self.shown
        ]
        return [self._cases(), Sheet("best of the cases that pass", ("metric", "value", "case", "with"), best)]

    def best(self) -> dict[str, dict[str, Any]]:
        found = {}
        for name in self.results.metrics:
            values = np.where(self.passed, self.results.metric(name), np.nan)
            if not np.isnan(values).all():
                place = int(np.nanargmax(values) if METRICS[name].more_is_better else np.nanargmin(values))
                found[name] = {"case": place + 1, "value": float(values[place])}
        return found

    def summary(self) -> dict[str, Any]:
        fields = ("status", "unmet", "reason", "metrics")
        cases = [
            {"case": record.number, "inputs": self.inputs(record)} | {key: getattr(record, key) for key in fields}
            for record in self.results.records()
        ]
        return {"axes": self.values, "best": self.best(), "results": cases}

    def write_signals(self, folder: Path) -> None:
        names = ["t", *SIGNALS]
        rows = (
            [record.number, *(record.traces[name][k] if name in record.traces else None for name in names)]
            for record in self.drawn
            for k in range(len(record.traces["t"]))
        )
        write_rows(folder / "traces.csv", ["case", *names], rows)

    def draw(self, page: Page) -> None:
        from adcs_ros.campaigns.grid import plots

        plots.draw_metrics(page, self.plan, self.results, self.shown, self.limits)
        plots.draw_signals(page, self.plan, self.drawn)

    def _finding(self) -> str:
        return f"{self.results.statuses[PASSED]:,} of {self.results.count:,} cases pass."

    def _terms(self) -> str:
        return "A case passes if it meets its requirements, or settles if it has none."

    def _cases(self) -> Sheet:
        rows = []
        for record in self.results.records(_LISTED):
            labels = [_short(option.label) for option in self.plan.options(record.number)]
            rows.append([record.number, *labels, result_cell(record), *(metric_cell(record, n) for n in self.shown)])
        title = "cases" if self.results.count <= _LISTED else f"the first {_LISTED} cases; cases.csv has all"
        return Sheet(title, ["case", *self.values, "result", *map(words, self.shown)], rows)


class CompareFindings(SweepFindings):
    kind = "compare"

    def __init__(self, plan: Grid, results: Results, shown: Sequence[str] = ()) -> None:
        super().__init__(plan, results, shown)
        self._listed = list(shown or results.metrics)

    def sheets(self) -> list[Sheet]:
        records = list(self.results.records())
        rows = [[words(name), *(self._cell(record, name) for record in records)] for name in self._listed]
        header = ["metric", *(self.plan.label(record.number) for record in records)]
        return [Sheet("side by side", header, [*rows, ["result", *map(result_cell, records)]])]

    def draw(self, page: Page) -> None:
        from adcs_ros.campaigns.grid import plots

        plots.draw_signals(page, self.plan, self.drawn)
        plots.draw_metrics(page, self.plan, self.results, self.shown, self.limits)

    def _cell(self, record: Record, name: str) -> Marked:
        limit = self.limits[name][record.number - 1] if name in self.limits else np.nan
        return metric_cell(record, name, "" if np.isnan(limit) else limit_text(name, limit))


class FaultFindings(SweepFindings):
    kind = "faults"

    def __init__(self, plan: FaultMatrix, results: Results, shown: Sequence[str] = ()) -> None:
        told = "told from the start" if plan.told else "not told"
        how = f"Each failure is a {plan.fault.reference()} fault of a whole unit at {plan.fault.at:g} s"
        super().__init__(plan, results, shown, f"{how}; steering is {told}.")
        self.matrix = plan

    def tallies(self) -> list[dict[str, int]]:
        """For each number of failed units, how many cases there are and how many pass."""
        sizes = np.array([len(group) for group in self.matrix.failed])
        return [
            {"failed_units": size, "cases": int((sizes == size).sum()), "passed": int(self.passed[sizes == size].sum())}
            for size in range(sizes.max() + 1)
        ]

    def cells(self) -> list[list[int | None]]:
        """The case of each pair of units, with single failures on the diagonal."""
        numbers = {frozenset(group): k + 1 for k, group in enumerate(self.matrix.failed)}
        return [[numbers.get(frozenset((a, b))) for b in self.matrix.units] for a in self.matrix.units]

    def _terms(self) -> str:
        return self.description

    def _finding(self) -> str:
        names = itertools.chain(("single", "double", "triple"), (f"{size}-unit" for size in itertools.count(4)))
        parts = [f"{it['passed']} of {it['cases']} {next(names)}" for it in self.tallies()[1:]]
        return f"The manoeuvre succeeds after {' and '.join(parts)} failures."

    def warnings(self) -> list[str]:
        found = list(self.results.warnings)
        if not self.passed[0]:
            found.append("the manoeuvre does not succeed even with no unit failed")
        if self.matrix.told and self.matrix.fault.at > 0:
            found.append("steering leaves the units idle from the start, even before they fail")
        return found

    def sheets(self) -> list[Sheet]:
        units = self.matrix.units
        rows = [[unit, *map(self._cell, row)] for unit, row in zip(units, self.cells(), strict=True)]
        return [Sheet("fault matrix, with single failures on the diagonal", ["", *units], rows), self._cases()]

    def summary(self) -> dict[str, Any]:
        fault = {key: value for key, value in tree.plain(self.matrix.fault).items() if key != "joint"}
        own = {"units": self.matrix.units, "steering_told": self.matrix.told, "tallies": self.tallies()}
        return own | {"fault": fault} | super().summary()

    def _cell(self, number: int | None) -> str:
        if number is None:
            return ""
        record = self.results.record(number)
        if self.passed[number - 1]:
            return Marked("ok", "good", metric_cell(record, "settling_time"))
        return Marked("FAILS", "error", ", ".join(map(words, record.unmet)) or record.status)


def _short(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."
