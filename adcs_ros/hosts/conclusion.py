"""Reads the outcome of a run off its machine."""

from __future__ import annotations

import numpy as np

from adcs_ros.hosts.interpreter import run_once
from adcs_ros.hosts.machine import Machine
from adcs_ros.program.plant import STATE
from adcs_ros.program.program import BAD_COMMAND, BAD_FAULT, BAD_TORQUE, MAX_RATE, RUNAWAY, STUCK
from adcs_ros.results import symptoms
from adcs_ros.results.estimate import of_estimate
from adcs_ros.results.outcome import Outcome
from adcs_ros.results.table import Table
from adcs_ros.results.targets import number, target_results
from adcs_ros.results.verdict import worst
from adcs_ros.scenario.measures import INDICES, METRICS

_CAUSES = {
    BAD_TORQUE: "the controller's torque is not finite; look for a division by zero in it or in the estimator",
    BAD_COMMAND: "the steering law {steering} gave a command that is not finite; look in it for a division by zero, "
    "the root of a negative number, or the inverse of a singular matrix",
    BAD_FAULT: "the fault estimator {fault_estimator} gave an effect that is not finite; look for a division by zero",
    RUNAWAY: f"the body rate passed {MAX_RATE:g} rad/s; most likely the gains are too high for the control period, so "
    "lower them or shorten `step` (with `rk4`, also try more substeps)",
    STUCK: "the plant needs ever smaller steps; most likely the loop is unstable, so lower the gains or shorten "
    "`step`; or else a part is too stiff, such as a tiny inertia or lag, or its equations give no finite value",
}
_NOT_FINITE = (
    "the plant's state is not finite; look in a part of your own for a division by zero or the root of a negative "
    "number; or else the gains are too high, or a part too stiff, for `step`"
)


def conclude(machine: Machine, table: Table, engine: str, stopped: str | None = None) -> Outcome:
    """The outcome of a machine whose last tick has been measured. `stopped` is a host's own reason to end early."""
    run_once(machine.program, "finish", machine.bus)
    settings = machine.scenario.settings
    time, status = float(machine["t"][0]), int(machine["status"][0])
    finished = time > (settings.ticks - 0.5) * settings.step  # what happens after the last tick does not count
    if status in (BAD_TORQUE, BAD_COMMAND, BAD_FAULT) or (status and not finished):
        stopped = f"the run diverged at t = {time:g} s: {_cause(machine, status)}"
        if status != BAD_TORQUE and (loops := [name for name, _ in machine.program.plant.ode.loops]):
            stopped += f"; or no solution is left for the nonlinear loop of {', or '.join(loops)}"
    targets = target_results(settings, _signals(machine, "targets."), machine.trail)
    measured = machine.program.slots_under("metric.")
    metrics = {name: number(machine.bus[measured[name].start]) for name in METRICS if name in measured}
    if settings.metrics.indices:
        metrics |= {name: worst(name, targets) for name in INDICES if any(name in each for each in targets.values())}
    joints = _each(machine, "metric.joints.", machine.scenario.craft.names)
    outcome = Outcome(
        machine.scenario, table, metrics, joints, list(machine.scenario.warnings), stopped, engine, targets
    )
    outcome.modes = _each(machine, "metric.modes.", list(settings.modes))
    outcome.whole, outcome.stranded = finished, _stranded(machine)
    outcome.ideal, outcome.ideal_joints = list(machine.program.ideal), list(machine.program.ideal_joints)
    if stopped:
        metrics["settling_time"] = None
        for target in targets.values():
            if target["end"] == time:
                target["settling_time"] = None
    elif finished:
        outcome.warnings += [
            *symptoms.of_targets(targets, settings),
            *symptoms.of_control(_signals(machine, "memory.symptoms."), list(joints)),
            *of_estimate(_signals(machine, "memory.validity."), _signals(machine, "report."), settings),
            *symptoms.of_integration(settings, machine["between.slip"][0], metrics["peak_rate"]),
        ]
    return outcome


def _cause(machine: Machine, status: int) -> str:
    if status == RUNAWAY and not np.isfinite(machine[STATE]).all():
        return _NOT_FINITE
    settings = machine.scenario.settings
    mode = list(settings.modes)[int(machine["mode"][0])] if settings.modes else None
    laws = {"steering": settings.law_in(mode, "steering") if mode else settings.steering}
    laws["fault_estimator"] = settings.fault_estimator
    return _CAUSES[status].format(**{key: f"'{law.reference()}'" for key, law in laws.items()})


def _signals(machine: Machine, prefix: str) -> dict[str, np.ndarray]:
    return {name: machine.bus[slot] for name, slot in machine.program.slots_under(prefix).items()}


def _each(machine: Machine, prefix: str, names: list[str]) -> dict[str, dict[str, float | None]]:
    """Signals that have a number for each of these names, by name."""
    facts = {fact: values.tolist() for fact, values in _signals(machine, prefix).items()}
    return {name: {fact: number(values[k]) for fact, values in facts.items()} for k, name in enumerate(names)}


def _stranded(machine: Machine) -> str | None:
    settings = machine.scenario.settings
    if not settings.modes:
        return None
    last = list(settings.modes)[int(machine["mode"][0])]
    return None if settings.judged(last) else last
