"""Options that several subcommands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from adcs_ros.cli.terminal import warn
from adcs_ros.errors import InputError, located
from adcs_ros.results.folder import ResultFolder
from adcs_ros.scenario import Scenario, load, yaml_text

UNMET = 3  # the exit status under --strict


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a shipped name (see `adcs list`) or a path")
    add_set(parser)


def add_set(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="replace all under a dotted key by a YAML value, as controller.kp=0.2; may be repeated",
    )


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="folder for the results; default: a new one in results/"
    )
    parser.add_argument("--force", action="store_true", help="replace results that are already in that folder")
    parser.add_argument("--no-report", dest="report", action="store_false", help="do not write report.html")


def add_strict(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--strict", action="store_true", help=f"exit with {UNMET} if a requirement is not met")


def strict_status(scenario: Scenario, unmet: Sequence[str]) -> int:
    """The exit status under --strict. With nothing to judge it stays 0, since users' scripts rest on that."""
    if not scenario.settings.requirements.stated():
        mend = "add some, as requirements: {settling_time: 30 s}"
        warn([f"--strict has checked nothing, as '{scenario.name}' sets no requirements; {mend}"])
    return UNMET if unmet else 0


def read_changes(assignments: Iterable[str]) -> dict[str, Any]:
    """The values of `--set` by key, in the order in which they take effect."""
    changes: dict[str, Any] = {}
    for text in assignments:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"{text!r:.80} is not KEY=VALUE; write it as controller.kp=0.2", file="--set")
        changes.pop(key, None)
        with located(key, "--set"):
            changes[key] = yaml_text.parse(value)
    return changes


def open_scenario(reference: str, assignments: Iterable[str]) -> Scenario:
    """Load it, and show its warnings."""
    scenario = load(reference, read_changes(assignments))
    warn(scenario.warnings)
    return scenario


def open_folder(arguments: argparse.Namespace, owned: Sequence[str], name: str) -> ResultFolder:
    return ResultFolder(arguments.out, written(arguments, owned), arguments.force, name)


def written(arguments: argparse.Namespace, owned: Sequence[str]) -> list[str]:
    """Those of the files that these options ask for."""
    return [name for name in owned if name != "report.html" or getattr(arguments, "report", True)]
