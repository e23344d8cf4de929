"""What a Monte Carlo campaign found: the pass rate, the spreads and the worst cases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from adcs_ros.campaigns.findings import Findings, Sheet, metric_cell, result_cell
from adcs_ros.campaigns.montecarlo import statistics
from adcs_ros.campaigns.montecarlo.plan import MonteCarlo
from adcs_ros.campaigns.plan import CRASHED, DIVERGED, FINISHED, INVALID, PASSED, Record
from adcs_ros.campaigns.results import Results
from adcs_ros.campaigns.running.batch import limits
from adcs_ros.report.display import Marked, limit_text, metric_text, words
from adcs_ros.results.formats import write_rows

if TYPE_CHECKING:
    from adcs_ros.report.page import Page

_WORST = 10
_STRONGEST = 3


class MonteCarloFindings(Findings):
    kind = "montecarlo"

    def __init__(self, plan: MonteCarlo, results: Results, shown: Sequence[str] = ()) -> None:
        """`shown` are metrics to show beside those that have a requirement."""
        super().__init__(plan.name, plan.nominal.settings.description, results)
        self.plan, self.sample, self.limits = plan, plan.nominal, limits(plan.nominal)
        self.stated = plan.nominal.settings.requirements.stated()
        self.shown = list(dict.fromkeys([*self.limits, *shown]))
        self.interval = statistics.pass_interval(results.statuses[PASSED], results.count)
        self.spreads = {name: statistics.spread_of(results, name) for name in results.metrics}
        self.times, self.bands = statistics.bands(results)
        self.influence = {name: statistics.influence(results, name) for name in self.shown if name in self.spreads}
        self.worst = self._worst()

    def headline(self) -> str:
        passed, count = self.results.statuses[PASSED], self.results.count
        digits = max(1, math.ceil(math.log10(count)) - 2)
        rate, low, high = (f"{100 * share:.{digits}f} %" for share in (passed / count, *self.interval))
        return (
            f"{passed:,} of {count:,} cases {'meet the requirements' if self.stated else 'settle'}: a pass rate of "
            f"{rate}, or {low} to {high} at {100 * statistics.CONFIDENCE:g} % confidence."
        )

    def warnings(self) -> list[str]:
        found = list(self.results.warnings)
        if invalid := self.results.statuses[INVALID]:
            found.append(f"dispersions: {invalid:,} cases drew values that are refused, and count as not passed")
        return found

    def sheets(self) -> list[Sheet]:
        worst = [(it.number, result_cell(it), *(metric_cell(it, name) for name in self.shown)) for it in self.worst]
        drivers = [
            (words(metric), key, f"{correlation:+.2f}")
            for metric, found in self.influence.items()
            for key, correlation in list(found.items())[:_STRONGEST]
        ]
        header = ("metric", "least", "5 %", "median", "95 %", "most", "worst case", "requirement", "not met")
        return [
            Sheet("metrics of the finished cases", header, [self._spread_row(name) for name in self.spreads]),
            Sheet("worst cases", ("case", "result", *map(words, self.shown)), worst),
            Sheet("draws that matter most", ("metric", "key", "rank correlation"), drivers),
        ]

    def summary(self) -> dict[str, Any]:
        fields = ("status", "unmet", "reason", "inputs", "metrics")
        return {
            "seed": self.plan.nominal.settings.seed,
            "pass_rate": self.results.statuses[PASSED] / self.results.count,
            "confidence": statistics.CONFIDENCE,
            "pass_rate_interval": self.interval,
            "requirements": self.stated,
            "unmet": {name: self.results.unmet[name] for name in self.limits},
            "metrics": self.spreads,
            "influence": self.influence,
            "worst_cases": [{"case": it.number} | {key: getattr(it, key) for key in fields} for it in self.worst],
        }

    def write(self, folder: Path, report: bool) -> None:
        (folder / "scenario.yaml").write_text(self.plan.nominal.to_yaml(), encoding="utf-8")
        super().write(folder, report)

    def write_signals(self, folder: Path) -> None:
        header = ["t", *(f"{name}.{level}" for name in self.bands for level in statistics.LEVELS)]
        write_rows(folder / "bands.csv", header, np.column_stack([self.times, *self.bands.values()]).tolist())

    def draw(self, page: Page) -> None:
        from adcs_ros.campaigns.montecarlo import plots

        if self.results.finished:
            worst = next(record for record in self.worst if record.status in FINISHED)
            plots.draw_bands(page, self.times, self.bands, worst, self.plan.nominal.settings)
            page.heading("Distributions")
            names = dict.fromkeys([*self.shown, "settling_time", "steady_error", "peak_momentum", "energy"])
            page.charts(
                plots.histogram(name, self.results.metric(name), self.stated.get(name), self.spreads[name]["missing"])
                for name in names
                if name in self.spreads and self.spreads[name]["mean"] is not None
            )
        page.code("The scenario, with every default written out", self.plan.nominal.to_yaml())

    def _spread_row(self, name: str) -> list[object]:
        spread, limit = self.spreads[name], self.stated.get(name)
        values = (spread[level] for level in ("min", "p5", "p50", "p95", "max"))
        cells = [metric_text(name, value if math.isfinite(value) else None) for value in values]
        asked = "" if limit is None else limit_text(name, limit)
        broken = f"{self.results.unmet[name]:,}" if name in self.limits else ""
        title = Marked(words(name), "error" if self.results.unmet[name] else "")
        worst = "" if cells[0] == cells[-1] else spread["worst_case"]  # or rounding would choose it
        return [title, *cells, worst, asked, broken]

    def _worst(self) -> list[Record]:
        """Some that diverged or crashed; then by the largest share of a limit, and among equals by the last error."""
        broken = [record for record in self.results.unfinished if record.status in (DIVERGED, CRASHED)][: _WORST // 2]
        order = np.lexsort([-self.results.metric("final_error"), -self.results.loads()])  # NaN sorts last
        places = order[: min(self.results.finished, _WORST - len(broken))].tolist()
        return broken + [self.results.record(place + 1) for place in places]
