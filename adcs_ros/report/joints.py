"""The plots and the table of a run's wheels, gimbals, rotors and coils."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from adcs_ros.components.actuator import Joint
from adcs_ros.report.digest import Digest
from adcs_ros.report.figures import Panel, Series, shown_unit
from adcs_ros.report.panels import filled

# For each kind, the states that are worth a plot, and what people call them.
_STATES = {
    "wheel": {"velocity": "speed", "effort": "torque"},
    "gimbal": {"position": "angle", "velocity": "rate", "effort": "torque"},
    "rotor": {"velocity": "speed", "effort": "torque"},
    "coil": {"effort": "dipole"},
}
PEAKS_HEADER = ("joint", "peak speed", "of its limit", "peak torque or dipole", "of its limit")


def joint_unit(joint: Joint, field: str) -> tuple[str, bool]:
    """The SI unit of one of a joint's columns, and whether people read it in rpm."""
    effort = "A*m^2" if joint.kind == "coil" else "N*m"
    units = {"position": "rad", "velocity": "rad/s", "effort": effort, "flagged": ""}
    unit = units.get(field, joint.command_unit)
    return unit, unit == "rad/s" and joint.kind != "gimbal"


def states(digest: Digest, joints: Sequence[Joint]) -> list[Panel]:
    """Each kind's states against their limits."""
    panels = []
    for kind, words in _STATES.items():
        if alike := [joint for joint in joints if joint.kind == kind]:
            for field, word in words.items():
                unit, rpm = joint_unit(alike[0], field)
                lines = [line for joint in alike for line in digest.series(f"{joint.name}.{field}", joint.name)]
                limits = [getattr(joint, f"max_{field}") for joint in alike]
                # A rotor spins one way, and its far limit would flatten the plot.
                signs = (1,) if (kind, field) == ("rotor", "velocity") else (-1, 1)
                levels = [sign * limit for limit in limits if limit is not None for sign in signs]
                panels.append(Panel(f"{kind.capitalize()} {word}", unit, lines, levels, rpm=rpm))
    return filled(*panels)


def faults(digest: Digest, joints: Sequence[Joint]) -> list[Panel]:
    """Applied against commanded values where they differ, and the fault estimates against that difference."""
    panels = []
    for title, alike in _by_command(joints):
        unit, rpm = joint_unit(alike[0], "command")
        struck = [joint.name for joint in alike if digest.peak(f"{joint.name}.fault_effect")]
        lines = _pairs(digest, struck, "applied", "command", "commanded")
        panels.append(Panel(f"{title}, applied", unit, lines, note="dashed: commanded", rpm=rpm))
        estimated = [joint.name for joint in alike if digest.has(f"{joint.name}.fault_estimate")]
        if struck or any(digest.peak(f"{name}.fault_estimate") for name in estimated):
            lines = _pairs(digest, estimated, "fault_estimate", "fault_effect", "true")
            note = "dashed: true effect, applied less commanded"
            panels.append(Panel(f"{title}, fault estimate", unit, lines, note=note, rpm=rpm))
    return filled(*panels)


def peak_rows(joints: Sequence[Joint], facts: Mapping[str, Mapping[str, float | None]]) -> list[list[str]]:
    """How much of its limits each joint used, over every tick."""
    return [
        [
            joint.name,
            *(cell for field in ("velocity", "effort") for cell in _use(joint, field, facts.get(joint.name, {}))),
        ]
        for joint in joints
    ]


def _use(joint: Joint, field: str, facts: Mapping[str, float | None]) -> tuple[str, str]:
    peak, limit = facts.get(f"peak_{field}"), getattr(joint, f"max_{field}")
    if peak is None or field not in _STATES[joint.kind]:
        return "", ""
    unit, factor = shown_unit(*joint_unit(joint, field))
    share = "no limit" if limit is None else f"{100 * peak / limit:.3g} % of {limit * factor:.5g}"
    return f"{peak * factor:.5g} {unit}" if unit == "rpm" else f"{peak * factor:.4g} {unit}", share


def _by_command(joints: Sequence[Joint]) -> Iterator[tuple[str, list[Joint]]]:
    for kind, words in _STATES.items():
        for mode, word in words.items():
            if alike := [joint for joint in joints if (joint.kind, joint.mode) == (kind, mode)]:
                yield f"{kind.capitalize()} {word}", alike


def _pairs(digest: Digest, names: Sequence[str], solid: str, dashed: str, word: str) -> list[Series]:
    lines = []
    for name in names:
        lines += digest.series(f"{name}.{solid}", name)
        lines += digest.series(f"{name}.{dashed}", f"{name} {word}", True, name)
    return lines
