"""The commands are delayed, and faults change them, on their way to the plant."""

from __future__ import annotations

from adcs_ros.laws.faults.base import JointFault
from adcs_ros.program.stages.context import Context
from adcs_ros.sampled import Step, Tick
from adcs_ros.sampled.delay import delayed


def faults(context: Context) -> list[Step]:
    """The whole steps of the delay pass here. What is left of it passes in the plant, between two ticks."""
    line, steps = Tick(context.bus, "delay"), context.sections["delays"]["commands"][0]
    commands = context.bus.signal("command", context.count)
    with context.block("faults") as tick:
        faults = [
            (tick.part(name), fault, context.sections["masks"][name]) for name, fault in context.faults(JointFault)
        ]
        applied = delayed(line, "commands", commands, steps if context.count else 0, context.craft.idle)
        if faults:
            from adcs_ros.laws.faults.joints import inject

            applied = inject(faults, context.craft.joints, applied, context.joints()[1])
        return tick.steps({"applied": applied}) + line.steps({})
