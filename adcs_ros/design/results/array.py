"""The results of an array optimisation."""

from __future__ import annotations

from pathlib import Path

from adcs_ros.design.array import Design
from adcs_ros.design.objective import MEASURES
from adcs_ros.design.results.common import (
    CHOICE_FILES,
    REPORT,
    Table,
    case_text,
    direction_text,
    measure_text,
    write_choice,
)
from adcs_ros.report.display import Marked, metric_text
from adcs_ros.results.folder import SUMMARY
from adcs_ros.results.formats import write_rows, write_summary

FILES = (SUMMARY, REPORT, "axes.csv", "runs.csv", *CHOICE_FILES)


def tables(design: Design) -> list[Table]:
    given = design.flights[0].manoeuvre.axes.T
    pairs = zip(design.axes.items(), given, strict=True)
    axes = [[name, direction_text(old), direction_text(new)] for (name, new), old in pairs]
    stages = design.before, design.predicted, design.after
    totals = [[measure.label, *(measure_text(name, one[name]) for one in stages)] for name, measure in MEASURES.items()]
    runs = [
        [
            flight.manoeuvre.scenario.name,
            case_text(flight.lost),
            *(measure_text(name, value) for name, value in flight.after.measures.items()),
            metric_text("settling_time", flight.after.settling_time),
            Marked(flight.flaw, "error") or ("saturates" if flight.after.saturated else ""),
        ]
        for flight in design.flights
    ]
    labels = [measure.label for measure in MEASURES.values()]
    return [
        Table(f"Axes for the least {design.objective.label}", ["wheel", "given", "chosen"], axes),
        Table("Over all manoeuvres, in the worst case", ["measure", "given", "predicted", "closed loop"], totals),
        Table("The chosen array in closed loop", ["manoeuvre", "case", *labels, "settling time", "note"], runs),
    ]


def write(folder: Path, design: Design, report: bool) -> None:
    write_rows(folder / "axes.csv", ["wheel", *"xyz"], ([name, *axis] for name, axis in design.axes.items()))
    runs = []
    for flight in design.flights:
        head = [flight.manoeuvre.scenario.name, flight.lost]
        runs.append([*head, "given", *flight.before.measures.values(), flight.before.settling_time])
        runs.append([*head, "predicted", *flight.predicted.values(), None])
        runs.append([*head, "closed_loop", *flight.after.measures.values(), flight.after.settling_time])
    write_rows(folder / "runs.csv", ["manoeuvre", "lost", "array", *MEASURES, "settling_time"], runs)
    write_choice(folder, design.scenarios[0])
    of_scenarios = dict.fromkeys(text for flight in design.flights for text in flight.manoeuvre.scenario.warnings)
    warnings = [*of_scenarios, *design.warnings]
    if report:
        from adcs_ros.design.results.array_page import array_page

        array_page(design, warnings, tables(design)).write(folder / REPORT)
    summary = {
        "manoeuvres": [scenario.name for scenario in design.scenarios],
        "objective": design.objective.weights,
        "worst_failure": any(flight.lost for flight in design.flights),
        "tilt": design.tilt,
        "axes": design.axes,
        "authority": design.authority,
        "given": design.before,
        "predicted": design.predicted,
        "closed_loop": design.after,
        "confirmed": design.confirmed,
        "warnings": [*warnings, *design.doubts],
    }
    write_summary(folder / SUMMARY, summary)
