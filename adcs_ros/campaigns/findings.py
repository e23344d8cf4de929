"""What every kind of campaign shows and writes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from adcs_ros.campaigns.plan import FINISHED, PASSED, Record
from adcs_ros.campaigns.results import Results
from adcs_ros.report.display import Marked, capital, metric_text, words
from adcs_ros.report.verdict import OF_TARGETS, Kind, Verdict, ideal_of
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary
from adcs_ros.scenario import Scenario
from adcs_ros.scenario.aims import aims

if TYPE_CHECKING:
    from adcs_ros.report.page import Page

CAMPAIGN_FILES = (SUMMARY, "cases.csv", "traces.csv", "bands.csv", "scenario.yaml", "report.html")


class Sheet(NamedTuple):
    """A table for people, in the terminal and on the page."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class Findings(ABC):
    kind: str  # the command, as summary.json names it
    sample: Scenario  # one that stands for all the cases

    def __init__(self, name: str, description: str, results: Results) -> None:
        self.name, self.description, self.results = name, description, results

    @abstractmethod
    def headline(self) -> str: ...

    @abstractmethod
    def sheets(self) -> list[Sheet]: ...

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """What summary.json holds beyond the counts."""

    @abstractmethod
    def write_signals(self, folder: Path) -> None:
        """The file of values against time."""

    @abstractmethod
    def draw(self, page: Page) -> None: ...

    def input_names(self) -> list[str]:
        return self.results.inputs

    def inputs(self, record: Record) -> dict[str, Any]:
        return record.inputs

    def warnings(self) -> list[str]:
        return self.results.warnings

    def ideal(self) -> str:
        """What the laws of any case took from the truth."""
        return ideal_of([self.results])

    def verdict(self) -> Verdict:
        passed, count = self.results.statuses[PASSED], self.results.count
        kind: Kind = "warning" if passed else "error"
        unmet = ", ".join(f"{words(name)} in {n:,} of {count:,}" for name, n in self.results.unmet.most_common())
        details = [f"Not met: {unmet} cases."] if unmet else []
        return Verdict(self.headline(), "good" if passed == count else kind, details, self.ideal(), self.warnings())

    @property
    def several_targets(self) -> bool:
        return len(aims(self.sample.settings)) > 1

    def all_sheets(self) -> list[Sheet]:
        missed = [(*key, f"{count:,}") for key, count in self.results.missed.most_common()]
        rows = [(record.number, record.status, record.reason) for record in self.results.unfinished]
        total = self.results.count - self.results.finished
        title = "cases that did not finish" + (f": {len(rows)} of {total:,}" if total > len(rows) else "")
        own = Sheet("targets missed", ("target", "how", "cases"), missed), Sheet(title, ("case", "status", "why"), rows)
        return [sheet for sheet in (*self.sheets(), *own) if sheet.rows]

    def write(self, folder: Path, report: bool) -> None:
        results, names = self.results, self.input_names()
        header = ["case", *names, "status", "unmet", "reason", *results.metrics]
        rows = (self._row(record, names) for record in results.records(traced=False))
        write_rows(folder / "cases.csv", header, rows)
        self.write_signals(folder)
        if report:
            self._page().write(folder / "report.html")
        head = {"campaign": self.kind, "name": self.name, "cases": results.count, "statuses": results.statuses}
        head |= {"ideal": results.ideal, "ideal_joints": results.ideal_joints}
        write_summary(folder / SUMMARY, head | self.summary() | {"warnings": self.warnings()})

    def _row(self, record: Record, names: Iterable[str]) -> list[Any]:
        given, metrics = map(self.inputs(record).get, names), map(record.metrics.get, self.results.metrics)
        return [record.number, *given, record.status, " ".join(record.unmet), record.reason, *metrics]

    def _page(self) -> Page:
        from adcs_ros.report.page import Page

        page = Page(f"{self.name}: adcs {self.kind}", self.description)
        statuses, count = self.results.statuses, self.results.count
        page.verdict(self.verdict())
        page.tiles((name, f"{n:,}", f"of {count:,} cases") for name, n in statuses.items() if n or name == PASSED)
        for sheet in self.all_sheets():
            page.heading(capital(sheet.title))
            page.table(sheet.header, sheet.rows)
        if self.several_targets:
            page.text(OF_TARGETS)
        self.draw(page)
        return page


def result_cell(record: Record) -> Marked:
    text = f"{record.status}: {', '.join(map(words, record.unmet))}" if record.unmet else record.status
    return Marked(text, "good" if record.status == PASSED else "error")


def metric_cell(record: Record, name: str, note: str = "") -> Marked:
    text = metric_text(name, record.metrics[name]) if record.status in FINISHED and name in record.metrics else ""
    return Marked(text, "error" if name in record.unmet else "", note)
