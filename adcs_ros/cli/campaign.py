"""What `compare`, `sweep`, `faults` and `montecarlo` share: their options, and the way from a plan to its findings."""

from __future__ import annotations

import argparse
import os
import shlex
import sys
from collections.abc import Callable
from pathlib import Path

from adcs_ros.campaigns.findings import CAMPAIGN_FILES, Findings
from adcs_ros.campaigns.plan import PASSED, Plan
from adcs_ros.campaigns.results import Results
from adcs_ros.campaigns.running.cluster import DaskPool
from adcs_ros.campaigns.running.dispatch import Dispatcher
from adcs_ros.campaigns.running.journal import JOURNAL, Journal, resumable
from adcs_ros.campaigns.running.local import MAX_WORKERS, LocalPool, cores
from adcs_ros.cli import options, terminal
from adcs_ros.cli.run import show_run
from adcs_ros.errors import InputError, RunError, suggest
from adcs_ros.hosts import fused
from adcs_ros.report.run_files import RUN_FILES, write_run
from adcs_ros.report.verdict import OF_TARGETS
from adcs_ros.results.folder import ResultFolder
from adcs_ros.scenario.measures import METRICS


def positive(text: str) -> int:
    """An argument that counts something."""
    if not (text.isascii() and text.isdigit() and len(text) < 20 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r:.40} is not a whole number above zero")
    return int(text)


def add_options(parser: argparse.ArgumentParser, single: bool = True) -> None:
    options.add_output(parser)
    options.add_strict(parser)
    parser.add_argument(
        "--metric", action="append", default=[], metavar="NAME", help="a metric to show and plot; may be repeated"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=positive, metavar="N", help="local processes; default: one for each core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as tcp://HOST:8786")
    if single:
        parser.add_argument("--case", type=positive, metavar="N", help="run only this case, as `adcs run` would")
    parser.epilog = "If it is interrupted, the same command resumes it."


def run_campaign(arguments: argparse.Namespace, kind: str, plan: Plan, conclude: Callable[[Results], Findings]) -> int:
    for name in arguments.metric:
        if name not in METRICS:
            raise InputError(f"there is no metric '{name}'; {suggest(name, METRICS)}", file="--metric")
    if (arguments.workers or 1) > MAX_WORKERS:
        raise InputError(f"the limit is {MAX_WORKERS}; use fewer, or --scheduler", file="--workers")
    if getattr(arguments, "case", None):
        return _run_alone(arguments, plan)
    plan.first_valid()
    fingerprint, name = plan.fingerprint(), f"{plan.name}-{kind}"
    left = (path.parent for path in sorted(Path("results").glob(f"*/{JOURNAL}")))
    path = arguments.out or next((folder for folder in left if resumable(folder, fingerprint)), None)
    with (
        ResultFolder(path, options.written(arguments, CAMPAIGN_FILES), arguments.force, name) as folder,
        Journal(folder.path, fingerprint, folder.staging, arguments.force) as journal,
    ):
        _run_cases(arguments, plan, journal)
        findings = conclude(Results(journal, plan.count, folder.staging))
        findings.write(folder.staging, arguments.report)
        sheets = findings.all_sheets()
    journal.discard()
    terminal.warn(findings.warnings())
    for sheet in sheets:
        terminal.show_table(*sheet)
    if findings.several_targets:
        terminal.say(OF_TARGETS)
    terminal.say(findings.headline())
    terminal.say(findings.ideal())
    if hasattr(arguments, "case"):
        terminal.say("To run a case alone, with all its telemetry, add --case and its number.")
    terminal.say_where(folder.path, arguments.report)
    if not findings.results.finished:
        raise RunError("no case ran to its end; the table above says why")
    return options.UNMET if arguments.strict and findings.results.statuses[PASSED] < plan.count else 0


def _run_cases(arguments: argparse.Namespace, plan: Plan, journal: Journal) -> None:
    dispatcher, folder = Dispatcher(plan, journal), terminal.printable(shlex.quote(str(journal.path.parent)))
    if dispatcher.done:
        print(f"resuming in {folder}: {dispatcher.done:,} of {plan.count:,} cases are done", file=sys.stderr)
    if dispatcher.done == plan.count:
        return
    workers = min(arguments.workers or cores(), plan.count - dispatcher.done)
    pool = DaskPool(plan, arguments.scheduler) if arguments.scheduler is not None else LocalPool(plan, workers)
    try:
        with pool:
            where = arguments.scheduler or f"{workers} local worker{'s' if workers > 1 else ''}"
            print(f"running {plan.count - dispatcher.done:,} cases on {terminal.printable(where)}", file=sys.stderr)
            with terminal.progress(plan.name) as progress:
                dispatcher.run(pool, progress)
    except (KeyboardInterrupt, RunError):
        if dispatcher.done:
            print(f"the finished cases are kept in {folder}; the same command resumes", file=sys.stderr)
        raise


def _run_alone(arguments: argparse.Namespace, plan: Plan) -> int:
    if arguments.case > plan.count:
        raise InputError(f"the cases go up to {plan.count:,}; choose one of them", file="--case")
    scenario = plan.scenario(arguments.case)
    path = arguments.out
    if path and any(os.path.exists(path / name) for name in ("cases.csv", JOURNAL)):  # the campaign's own folder
        path /= f"case-{arguments.case}"
    with ResultFolder(path, options.written(arguments, RUN_FILES), arguments.force, scenario.name) as folder:
        with terminal.progress(scenario.name) as progress:
            outcome = fused.run(scenario, progress=progress)
        write_run(outcome, folder.staging, arguments.report)
    terminal.warn(scenario.warnings)
    return show_run(outcome, folder.path, arguments.report, arguments.strict)
