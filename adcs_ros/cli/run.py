"""`adcs run`."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

from adcs_ros.cli import options, terminal
from adcs_ros.errors import RunError
from adcs_ros.output.run import RUN_FILES, write_run
from adcs_ros.report.display import detection_rows, metric_rows
from adcs_ros.scenario import Scenario
from adcs_ros.simulation import fused
from adcs_ros.simulation.outcome import Outcome


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_output(parser)
    parser.add_argument("--ros", action="store_true", help="run the real ROS 2 nodes over DDS, in one process")
    parser.add_argument("--record", action="store_true", help="also write a rosbag2 (MCAP) to bag/")


def run(arguments: argparse.Namespace) -> int:
    scenario = options.open_scenario(arguments.scenario, arguments.set)
    with options.open_folder(arguments, RUN_FILES, scenario.name) as folder:
        with terminal.progress(scenario.name) as progress:
            outcome = _simulate(scenario, arguments.ros, folder.direct("bag") if arguments.record else None, progress)
        write_run(outcome, folder.staging, arguments.report)
    terminal.warn(text for text in outcome.warnings if text not in scenario.warnings)
    terminal.show_table(scenario.name, ("metric", "value", "requirement"), metric_rows(outcome))
    if detections := detection_rows(outcome):
        terminal.show_table("faults found", ("joint", "at"), detections)
    print(f"report: {folder.path / 'report.html'}" if arguments.report else f"results: {folder.path}")
    if outcome.failure:
        raise RunError(outcome.failure)
    return 0


def _simulate(scenario: Scenario, ros: bool, bag: Path | None, progress: Callable[[float], None]) -> Outcome:
    return fused.run(scenario, progress=progress)
