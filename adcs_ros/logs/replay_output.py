"""The files and the page of a replay."""

from __future__ import annotations

import dataclasses
from pathlib import Path

import numpy as np

from adcs_ros.logs.accounts import Account
from adcs_ros.logs.comparison import Comparison
from adcs_ros.report.display import capital, quantity, sentence
from adcs_ros.report.run_files import RUN_FILES
from adcs_ros.report.verdict import Kind, Verdict
from adcs_ros.results.folder import SUMMARY, ResultFolder
from adcs_ros.results.formats import write_summary, write_table
from adcs_ros.results.table import Table
from adcs_ros.scenario import Scenario

HEADER = ("joint", "largest difference", "rms difference", "differs from", "fault found at")
ACCOUNT_HEADER = ("topic or file", "read", "used", "dropped", "why", "gaps")
_GAPS_SHOWN = 20


def joint_rows(found: Comparison) -> list[tuple[str, ...]]:
    """A row under `HEADER` for each driven joint."""
    rows = []
    for joint in found.scenario.craft.joints:
        cells = ["not recorded", "", ""]
        if difference := found.differences.get(joint.name):
            cells = [quantity(size, joint.command_unit) for size in (difference.largest, difference.rms)]
            cells.append(_time(difference.first_at))
        if joint.mode != "passive":
            rows.append((joint.name, *cells, _time(found.detections.get(joint.name))))
    return rows


def account_rows(accounts: list[Account]) -> list[tuple[str, ...]]:
    """A row under `ACCOUNT_HEADER` for each topic or file."""
    rows = []
    for account in accounts:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in account.dropped.items())
        gaps = [f"{start:.6g} to {end:.6g} s" for start, end in account.gaps[:_GAPS_SHOWN]]
        if len(account.gaps) > _GAPS_SHOWN:
            gaps.append(f"{len(account.gaps) - _GAPS_SHOWN:,} more")
        counts = (f"{count:,}" for count in (account.read, account.used, account.read - account.used))
        rows.append((account.name, *counts, reasons, ", ".join(gaps)))
    return rows


def replay_folder(scenario: Scenario, path: Path | None, overwrite: bool) -> ResultFolder:
    """A bag in the folder is left alone: it may be the one that is being replayed."""
    return ResultFolder(path, [name for name in RUN_FILES if name != "bag"], overwrite, f"{scenario.name}-replay")


def write_replay(found: Comparison, folder: Path, report: bool) -> None:
    (folder / "scenario.yaml").write_text(found.scenario.to_yaml(), encoding="utf-8")
    write_table(folder / "telemetry.csv", found.table)
    if report:
        _write_page(found, folder / "report.html")
    summary = {
        "scenario": found.scenario.name,
        "bag": found.bag,
        "ticks": len(found.table),
        "commands_equal": found.equal,
        "differences": {joint: dataclasses.asdict(difference) for joint, difference in found.differences.items()},
        "detected_at": found.detections,
        "gaps": found.gaps,
        "clock_resets": found.resets,
        "topics": {account.name: account.summary() for account in found.accounts},
        "warnings": [*found.scenario.warnings, *found.warnings],
    }
    write_summary(folder / SUMMARY, summary)


def _time(value: float | None) -> str:
    return "" if value is None else f"{value:g} s"


def _errors(table: Table) -> Table:
    """The angle from the estimate to the target."""
    errors = Table(["t", "error"])
    estimate, target = ([table.columns.index(f"{name}.q{part}") for part in "xyzw"] for name in ("estimate", "target"))
    for block in table.blocks():
        alignment = np.abs(np.sum(block[:, estimate] * block[:, target], axis=1))
        errors.append(np.column_stack([block[:, 0], 2 * np.arccos(np.minimum(alignment, 1))]))
    return errors


def _write_page(found: Comparison, path: Path) -> None:
    from adcs_ros.report.digest import Digest
    from adcs_ros.report.figures import Panel, Series, time_figure
    from adcs_ros.report.page import Page

    digest = Digest(found.table)
    driven = [joint for joint in found.scenario.craft.joints if joint.driven]

    def axes(prefix: str) -> list[Series]:
        return [line for part in "xyz" for line in digest.series(prefix + part, prefix + part)]

    def by_kind(title: str, *fields: str) -> list[Panel]:
        """A panel for each kind of joint. A second field is drawn dashed."""
        groups: dict[tuple[str, str], list[Series]] = {}
        for joint in driven:
            for field in fields:
                name = f"{joint.name}.{field}"
                for line in digest.series(name, name, dash=field != fields[0], group=joint.name):
                    groups.setdefault((joint.kind, joint.command_unit), []).append(line)
        return [Panel(capital(f"{kind} {title}"), unit, lines) for (kind, unit), lines in groups.items()]

    page = Page(f"Replay of {found.scenario.name}", found.bag)
    kinds: dict[bool | None, Kind] = {True: "good", False: "warning", None: ""}
    ideal, warnings = "The laws were given the readings in the log.", [*found.scenario.warnings, *found.warnings]
    page.verdict(Verdict(found.verdict, kinds[found.equal], [sentence(found.extent)], ideal, warnings))
    faulty = ", ".join(found.detections) or "none"
    estimates = by_kind("fault estimate", "fault_estimate")
    sought = bool(estimates)
    page.tiles(
        [
            ("commands", {True: "equal", False: "differ", None: "not recorded"}[found.equal], "to those in the log"),
            ("faults found", faulty if sought else "not sought", "" if sought else "set a fault_estimator"),
            ("replayed", _time(digest.peak("t")), f"{len(found.table):,} ticks"),
        ]
    )
    page.table(HEADER, joint_rows(found))
    motion = [
        Panel("Error to the target", "rad", Digest(_errors(found.table)).series("error", "error")),
        Panel("Estimated rate", "rad/s", axes("estimate.w")),
        Panel("Torque asked for", "N*m", axes("torque_command.")),
    ]
    commands = by_kind("command", "command", "recorded")
    for title, panels in (
        ("Fault estimates", estimates),
        ("Commands (recorded ones are dashed)", commands),
        ("Motion", motion),
    ):
        if panels:
            page.heading(title)
            page.figure(time_figure(panels))
    page.heading("What became of the log")
    page.table(ACCOUNT_HEADER, account_rows(found.accounts))
    page.code("scenario.yaml", found.scenario.to_yaml())
    page.write(path)
