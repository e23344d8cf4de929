"""Keeps the truth from the laws, and names the ideal readings that they use."""

from __future__ import annotations

from collections.abc import Mapping

import casadi as ca

from adcs_ros.errors import InputError
from adcs_ros.laws.estimation.base import PassThrough
from adcs_ros.maths.symbolic import identities
from adcs_ros.program.stages.context import Context
from adcs_ros.sampled import Step
from adcs_ros.sampled.dependence import read_by, sources

LAW_STAGES = ("mode", "estimator", "controller", "steering")
_WORLD_STAGES = ("sense", "faults", "measure", "advance")  # all that these write is the truth, but for the readings
_READINGS = ("imu.", "sensor.", "joint.position", "joint.velocity")
_TRUE_NOISE = ("noise.sensors.", "noise.faults")
_TRUE_NUMBERS = ("plant.", "sensors.", "faults.", "masks.")  # sections of the blueprint

Stages = Mapping[str, list[Step]]


def refuse_truth(context: Context, stages: Stages, parameters: Mapping[str, ca.SX]) -> None:
    """Raise an `InputError` if a law reads a true signal, or a number of the plant, a true sensor or a fault."""
    written = {name for stage in _WORLD_STAGES for step in stages[stage] for name in step.assigns}
    hidden = {
        name: symbol
        for name, symbol in context.bus.signals.items()
        if (name in written and not name.startswith(_READINGS)) or name.startswith(_TRUE_NOISE)
    }
    hidden |= {path: symbol for path, symbol in parameters.items() if path.startswith(_TRUE_NUMBERS)}
    secret = set(identities(hidden.values()))
    for stage in LAW_STAGES:
        if leaked := read_by(stages[stage]) & secret:
            name = next(name for name, symbol in hidden.items() if leaked.intersection(identities([symbol])))
            raise InputError(
                f"a law of this stage reads '{name}', which no spacecraft can know; use only what its method is given",
                stage,
            )


def ideal_readings(context: Context, stages: Stages) -> set[str]:
    """The readings that have no sensor, and yet sway a command, a fault flag or a filter's estimate.

    They are among `attitude`, `rate`, and the joints' `angles` and `speeds`.
    """
    results = ["command", "torque", "fault.flag"]
    if not isinstance(context.sections["estimator"], PassThrough):
        results += ["estimate.attitude", "estimate.rate"]
    used = sources(context.bus, (step for stage in LAW_STAGES for step in stages[stage]), results)
    return {name for name, symbols in context.ideal.items() if used.intersection(identities([symbols]))}
