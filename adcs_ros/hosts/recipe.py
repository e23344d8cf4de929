"""All that decides the C of a program, so that a run can find its library without printing it.

It is made anew in each run, from the equations as they have just been written. So it cannot be stale.
"""

from __future__ import annotations

from pathlib import Path

import casadi as ca

from adcs_ros.hosts.c_loop import loop
from adcs_ros.maths.ties import ties_to_first
from adcs_ros.program.program import SYMBOLIC, Program

_PACKAGE = Path(__file__).parents[1]
_BEYOND_HOSTS = "program/program.py", "sampled/bus.py", "maths/ties.py"
_PRINTERS = *sorted(_PACKAGE.glob("hosts/**/*.py")), *(_PACKAGE / name for name in _BEYOND_HOSTS)
# The code between the steps and the C. It is read as it is imported, since a file may be replaced during a session.
_CODE = "".join(path.read_text(encoding="utf-8") for path in _PRINTERS)


def recipe(program: Program, use: str, *runs: tuple[str, ...]) -> str:
    """For the C of these runs of stages. `use` says which C that is, with all that its printer is told."""
    steps = [[step for stage in run for step in program.stages[stage]] for run in runs]
    flows = [
        [
            (
                [program.slots[name] for name in step.assigns],
                program.slots.get(step.repeat_while or ""),
                step.at_least_once,
            )
            for step in run
        ]
        for run in steps
    ]
    values = [value for run in steps for step in run for value in step.assigns.values()]
    with SYMBOLIC:
        equations = ca.Function("recipe", [program.vector], [ca.vertcat(ca.SX(0, 1), *values)]).serialize()
    layout = use, runs, flows, program.size, program.fed, ties_to_first()
    return "\n".join([_CODE, ca.__version__, repr(layout), loop(program, "", ""), equations])
