"""`adcs reproduce`."""

from __future__ import annotations

import argparse
import dataclasses
from collections import Counter

from adcs_ros.cli import options, terminal
from adcs_ros.errors import InputError, RunError, suggest
from adcs_ros.papers import PAPERS
from adcs_ros.papers.base import Findings, Row
from adcs_ros.report.display import Marked
from adcs_ros.report.page import Page
from adcs_ros.report.verdict import Verdict, ideal_of
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary

_HEADER = ("figure", "published", "ours", "kind", "result", "test, or cause")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paper", nargs="?", metavar="PAPER", help=f"one of {', '.join(PAPERS)}, or a part of one; default: all"
    )
    options.add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    keys = [key for key in PAPERS if (arguments.paper or "").lower().replace("_", "-") in key]
    if not keys:
        raise InputError(f"there is no paper '{arguments.paper}'; {suggest(arguments.paper, PAPERS)}")
    with options.open_folder(arguments, (SUMMARY, "figures.csv", "report.html"), "reproduce") as folder:
        found: dict[str, Findings] = {}
        with terminal.progress("papers") as progress:
            for key in keys:
                found[key] = PAPERS[key].run()
                progress(len(found) / len(keys))
        failed = [f"{key}: {row.figure}" for key in keys for row in found[key].rows if row.holds is False]
        cells = [(key, *row) for key in keys for row in _cells(found[key])]
        write_rows(folder.staging / "figures.csv", ("paper", *_HEADER), cells)
        rows = {key: [dataclasses.asdict(row) for row in found[key].rows] for key in keys}
        write_summary(folder.staging / SUMMARY, {"failed": failed, "papers": rows})
        if arguments.report:
            _page(found, failed).write(folder.staging / "report.html")
    for key in keys:
        terminal.show_table(f"{key}. {PAPERS[key].citation}", _HEADER, _cells(found[key]))
    terminal.say_where(folder.path, arguments.report)
    if failed:
        raise RunError(f"these rows fail: {'; '.join(failed)}")
    return 0


def _cells(findings: Findings) -> list[tuple[str, ...]]:
    return [(row.figure, row.published, row.ours, row.kind, _result(row), row.note) for row in findings.rows]


def _result(row: Row) -> Marked:
    return Marked(row.verdict, {True: "good", False: "error", None: ""}[row.holds])


def _verdict(found: dict[str, Findings], failed: list[str]) -> Verdict:
    kinds = Counter(row.kind for findings in found.values() for row in findings.rows)
    tested = kinds["matched"] + kinds["trend"]
    headline = f"{tested - len(failed)} of {tested} tested rows hold"
    if kinds["differs"]:
        headline += f", and {kinds['differs']} more differ from the papers"
    runs = [run for findings in found.values() for run in findings.runs]
    warnings = [f"{run.scenario.name}: {text}" for run in runs for text in run.warnings]
    details = [f"This row fails: {row}" for row in failed]
    return Verdict(headline, "error" if failed else "good", details, ideal_of(runs), warnings)


def _page(found: dict[str, Findings], failed: list[str]) -> Page:
    page = Page("The papers, reproduced", "Every value and plot here comes from a run of a shipped scenario.")
    page.verdict(_verdict(found, failed))
    page.text(
        "Matched: within the stated band. Trend: the paper leaves a setting open, so its conclusion is tested. "
        "Differs: the paper's own equations do not give its figure."
    )
    for key, findings in found.items():
        page.heading(PAPERS[key].citation)
        page.table(_HEADER, _cells(findings))
        for caption, figure in findings.plots():
            page.text(caption)
            page.figure(figure)
    return page
