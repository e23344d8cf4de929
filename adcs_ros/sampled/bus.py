"""Named signals, and the steps that assign them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import casadi as ca

from adcs_ros.maths.symbolic import dense_column


@dataclass(eq=False)
class Step:
    """Assignments that happen at once: every right-hand side sees the bus as it was before."""

    assigns: dict[str, ca.SX]
    repeat_while: str | None = None  # a signal; the step runs again and again while it is not zero
    at_least_once: bool = False
    limit: int | None = None  # the most rounds that it can take, where flight code needs that stated


class Bus:
    """A symbol for each signal, made when it is first named."""

    def __init__(self) -> None:
        self.signals: dict[str, ca.SX] = {}
        self.needs: dict[str, str] = {}  # for each `world.` signal, the first section that asked for it

    def signal(self, name: str, size: int = 1) -> ca.SX:
        if name not in self.signals:
            self.signals[name] = ca.SX.sym("s", size)
        if self.signals[name].numel() != size:
            raise ValueError(f"signal '{name}' has {self.signals[name].numel()} elements, not {size}")
        return self.signals[name]

    def world(self, name: str, size: int, reader: str) -> ca.SX:
        """A function of time that the host supplies from the orbit."""
        self.needs.setdefault(name, reader)
        return self.signal(f"world.{name}", size)

    def step(self, assigns: dict[str, ca.SX], repeat_while: str | None = None, at_least_once: bool = False) -> Step:
        columns = {name: dense_column(value) for name, value in assigns.items()}
        for name, value in columns.items():
            self.signal(name, value.numel())
        return Step({name: value for name, value in columns.items() if value.numel()}, repeat_while, at_least_once)

    def merged(self, steps: list[Step]) -> list[Step]:
        """The same work with each run of steps that do not repeat made into one."""
        result: list[Step] = []
        for step in steps:
            if not result or result[-1].repeat_while or step.repeat_while:
                result.append(replace(step, assigns=dict(step.assigns)))
            elif step.assigns:
                before = result[-1].assigns
                symbols = [self.signals[name] for name in before]
                values = ca.substitute(list(step.assigns.values()), symbols, list(before.values()))
                before.update(zip(step.assigns, values, strict=True))
        return [step for step in result if step.assigns]

    def hoist(self, steps: list[Step], known: list[ca.SX], name: str) -> ca.SX:
        """Make the steps read from signal `name` all that depends only on `known`; return its value."""
        places = [(step, key) for step in steps for key in step.assigns]
        whole = ca.cse(ca.vertcat(*(step.assigns[key] for step, key in places)))
        whole, symbols, values = ca.extract_parametric(whole, ca.vertcat(*known), {"extract_trivial": False})
        self.signals[name] = ca.vertcat(ca.SX(0, 1), *symbols)
        start = 0
        for step, key in places:
            size = step.assigns[key].numel()
            step.assigns[key] = whole[start : start + size]
            start += size
        return ca.vertcat(ca.SX(0, 1), *values)
