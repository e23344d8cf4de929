"""`adcs design`. Each of its studies is a module with `configure(parser)` and `run(arguments)`."""

from __future__ import annotations

import argparse

from adcs_ros.cli.design import array, envelope, tilt

_STUDIES = {
    "tilt": (tilt, "sweep a wheel pyramid's tilt in closed loop, and find the best"),
    "array": (array, "optimise the tilt or all spin axes over a set of manoeuvres"),
    "envelope": (envelope, "draw the torque and momentum envelopes, healthy and with each unit lost"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    studies = parser.add_subparsers(metavar="STUDY", required=True)
    for name, (module, purpose) in _STUDIES.items():
        study = studies.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        study.set_defaults(study=module.run)
        module.configure(study)


def run(arguments: argparse.Namespace) -> int:
    return int(arguments.study(arguments))
