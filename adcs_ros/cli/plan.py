"""`adcs plan`."""

from __future__ import annotations

import argparse
from typing import Any

from adcs_ros.cli import options, terminal
from adcs_ros.design.plans.request import Request
from adcs_ros.design.plans.study import plan
from adcs_ros.design.results import plan as results
from adcs_ros.errors import InputError, located
from adcs_ros.scenario import yaml_text

_CONE = ("BORESIGHT", "DIRECTION", "ANGLE")


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    add = parser.add_argument
    add("--minimise", "--minimize", choices=("time", "energy"), default="time", help="default: time")
    add("--duration", metavar="TIME", help="for least energy; default: the required settling time, or the own law's")
    add("--mode", metavar="NAME", help="of a scenario with modes: the one whose target and laws are taken")
    add("--reserve", metavar="SHARE", help="of each limit, held back for feedback, as 0.1; default: none")
    add("--max-rate", metavar="RATE", help="top body rate, as 3deg/s; or one for each axis, as [3deg/s,2deg/s,3deg/s]")
    for flag, words in (("--keep-out", "out of"), ("--keep-in", "in")):
        purpose = f"a body axis stays {words} a cone, as [0,0,1] sun 30deg; may be repeated"
        add(flag, nargs=3, action="append", default=[], metavar=_CONE, help=purpose)
    add("--min-singularity", metavar="M", help="the least singularity measure")
    add("--ringing", metavar="ANGLE", help="the swing that vibration leaves; default: a quarter of the settling band")
    add("--intervals", type=int, metavar="N", help="of steady commands; default: 100")
    add("--starts", type=int, metavar="N", help="first guesses to search from; default: 3 to 12")
    options.add_output(parser)
    options.add_strict(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario, asked = options.open_scenario(arguments.scenario, arguments.set), _asked(arguments)
    if arguments.mode:
        scenario = scenario.in_mode(arguments.mode)
    with options.open_folder(arguments, results.FILES, f"{scenario.name}-plan") as folder:
        with terminal.progress("planning") as progress:
            found = plan(scenario, **asked, progress=progress)
        results.write(folder.staging, found, asked, arguments.report)
    for table in results.tables(found):
        terminal.show_table(*table)
    terminal.warn(found.warnings)
    terminal.say(f"{scenario.name}: {results.verdict(found)}")
    terminal.say_where(folder.path, arguments.report)
    if found.interrupted:
        raise KeyboardInterrupt
    return options.strict_status(scenario, found.unmet) if arguments.strict else 0


def _asked(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `plan`. Each is checked here, so that a message names its flag."""
    asked = {"minimise": arguments.minimise}
    for key in Request.model_fields:
        if (typed := getattr(arguments, key)) in (None, []):
            continue
        with located(file=f"--{key.replace('_', '-')}"):
            asked[key] = _read(typed)
            try:
                Request.of(asked)
            except InputError as error:
                raise InputError(error.problem) from None
    return asked


def _read(typed: Any) -> Any:
    if isinstance(typed, list):
        return [_read(each) for each in typed]
    return yaml_text.parse(typed) if isinstance(typed, str) else typed
