"""`adcs run`."""

from __future__ import annotations

import argparse
import contextlib
import functools
from collections.abc import Callable
from pathlib import Path

from adcs_ros.cli import options, terminal
from adcs_ros.errors import InputError, RunError
from adcs_ros.hosts import fused
from adcs_ros.report.display import detection_rows, metric_rows
from adcs_ros.report.run_files import RUN_FILES, write_run
from adcs_ros.report.verdict import OF_TARGETS, TARGET_HEADER, target_rows, verdict_lines
from adcs_ros.results.folder import ResultFolder
from adcs_ros.results.outcome import Outcome
from adcs_ros.scenario import Scenario
from adcs_ros.stopping import Stopped, stop_requests


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_output(parser)
    options.add_strict(parser)
    parser.add_argument("--ros", action="store_true", help="run the real ROS 2 nodes over DDS, in one process")
    parser.add_argument("--record", action="store_true", help="also write a rosbag2 (MCAP) to bag/")
    parser.add_argument("--rate", type=float, help="with --ros: simulated seconds per second; default: no pacing")
    parser.add_argument(
        "--external", action="append", metavar="NODE", help="with --ros: a node that one of yours replaces"
    )
    parser.add_argument(
        "--flight", type=Path, metavar="DIR", help="fly the code that `adcs export c` wrote there, in place of the laws"
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.ros and (arguments.rate is not None or arguments.external):
        raise InputError("--rate and --external are for the ROS graph; add --ros")
    if arguments.ros and arguments.flight:
        raise InputError("--flight is for the fused loop, as the ROS graph runs each law in a node; leave out --ros")
    scenario = options.open_scenario(arguments.scenario, arguments.set)
    host: Callable[..., Outcome] = functools.partial(fused.run, scenario)
    if arguments.flight:
        from adcs_ros.export.flight.folder import open_flight

        host = open_flight(arguments.flight, scenario).fly
    with stop_requests() as stopped, contextlib.ExitStack() as ros:
        fly: Callable[..., Outcome] = functools.partial(_fly_fused, scenario, host)
        if arguments.ros:
            from adcs_ros.ros.nodes.main import together

            fly = ros.enter_context(together(scenario, arguments.rate or 0, arguments.external or ()))
        with options.open_folder(arguments, RUN_FILES, scenario.name) as folder:
            with terminal.progress(scenario.name) as progress:
                outcome = fly(folder if arguments.record else None, progress, stopped)
            write_run(outcome, folder.staging, arguments.report)
        try:
            return show_run(outcome, folder.path, arguments.report, arguments.strict)
        except RunError as error:
            if not stopped():
                raise
            terminal.warn([f"{error}; the results hold the run so far"])
            raise KeyboardInterrupt from None


def show_run(outcome: Outcome, folder: Path, report: bool, strict: bool = False) -> int:
    """Print a run whose scenario's own warnings have been shown; raise if it failed."""
    scenario = outcome.scenario
    terminal.warn(text for text in outcome.warnings if text not in scenario.warnings)
    terminal.show_table(scenario.name, ("metric", "value", "requirement"), metric_rows(outcome))
    if detections := detection_rows(outcome):
        terminal.show_table("faults found", ("joint", "at"), detections)
    if targets := target_rows(outcome):
        terminal.show_table("targets", TARGET_HEADER, targets)
    if len(targets) > 1:
        terminal.say(OF_TARGETS)
    for line in verdict_lines(outcome):
        terminal.say(line)
    terminal.say_where(folder, report)
    if outcome.failure:
        raise RunError(outcome.failure)
    return options.strict_status(scenario, outcome.unmet) if strict else 0


def _fly_fused(
    scenario: Scenario,
    host: Callable[..., Outcome],
    record_in: ResultFolder | None,
    progress: Callable[[float], None],
    stopped: Stopped,
) -> Outcome:
    if record_in is None:
        return host(progress=progress, stopped=stopped)
    from adcs_ros.logs.recording import FusedRecorder

    with contextlib.closing(FusedRecorder(record_in, scenario)) as recorder:
        return host(listener=recorder, progress=progress, stopped=stopped)
