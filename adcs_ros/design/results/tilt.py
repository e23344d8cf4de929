"""The results of a tilt sweep."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from adcs_ros.design.objective import MEASURES
from adcs_ros.design.parts import rebuilt
from adcs_ros.design.results.common import CHOICE_FILES, REPORT, Table, measure_text, tilt_text, write_choice
from adcs_ros.design.tilt import Surface, Sweep
from adcs_ros.design.trial import Trial
from adcs_ros.report.display import Marked, metric_text
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary
from adcs_ros.scenario import Scenario

FILES = (SUMMARY, REPORT, "sweep.csv", "surface.csv", *CHOICE_FILES)
_SHOWN = 15  # tilts in the table; the CSV has them all


def tables(sweep: Sweep, surface: Surface | None) -> list[Table]:
    labels = [measure.label for measure in MEASURES.values()]
    picked = np.unique(np.linspace(0, len(sweep.tilts) - 1, _SHOWN).round().astype(int))
    notes = [Marked(flaw, "error" if flaw else "") for flaw in sweep.flaws]
    runs = [(sweep.tilts[k], sweep.trials[k], notes[k]) for k in picked]
    if sweep.best:
        runs.append((sweep.tilt, sweep.best, Marked("best", "good")))
    rows = [
        [tilt_text(tilt), *_cells(trial), metric_text("settling_time", trial.settling_time), note]
        for tilt, trial, note in sorted(runs, key=lambda run: run[0])
    ]
    found = [Table(f"Tilt for the least {sweep.objective.label}", ["tilt", *labels, "settling time", "note"], rows)]
    if surface:
        pairs = zip(surface.inertias, surface.sweeps, strict=True)
        rows = [[f"{inertia:.4g} kg m^2", tilt_text(row.tilt), *_cells(row.best)] for inertia, row in pairs]
        found.append(Table("Best tilt for each wheel inertia", ["wheel inertia", "tilt", *labels], rows))
    return found


def write(folder: Path, scenario: Scenario, sweep: Sweep, surface: Surface | None, report: bool) -> None:
    header = ["tilt", *MEASURES, "cost", "settling_time", "flaw"]
    write_rows(folder / "sweep.csv", header, _rows(sweep))
    pairs = list(zip(surface.inertias, surface.sweeps, strict=True)) if surface else []
    if pairs:
        rows = ([inertia, *row] for inertia, one in pairs for row in _rows(one))
        write_rows(folder / "surface.csv", ["inertia", *header], rows)
    if sweep.tilt is not None:
        write_choice(folder, rebuilt(scenario, {sweep.part: {"tilt": sweep.tilt}}))
    if report:
        from adcs_ros.design.results.tilt_page import tilt_page

        tilt_page(scenario, sweep, surface, tables(sweep, surface)).write(folder / REPORT)
    summary = {
        "scenario": scenario.name,
        "part": sweep.part,
        "objective": sweep.objective.weights,
        **_optimum(sweep),
        "surface": [{"inertia": inertia, **_optimum(one)} for inertia, one in pairs],
        "warnings": [*scenario.warnings, *sweep.warnings],
    }
    write_summary(folder / SUMMARY, summary)


def _optimum(sweep: Sweep) -> dict[str, object]:
    return {"tilt": sweep.tilt, "measures": sweep.best.measures if sweep.best else None}


def _cells(trial: Trial | None) -> list[str]:
    return [measure_text(name, trial.measures[name]) if trial else "none" for name in MEASURES]


def _rows(sweep: Sweep) -> list[list[object]]:
    columns = zip(sweep.tilts, sweep.trials, sweep.costs, sweep.flaws, strict=True)
    return [[tilt, *run.measures.values(), cost, run.settling_time, flaw] for tilt, run, cost, flaw in columns]
