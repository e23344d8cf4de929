"""The sheet on which one component writes its equations."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import casadi as ca

from adcs_ros.acausal.connector import Connector, Port
from adcs_ros.errors import InputError


@dataclass(eq=False)
class Variable:
    """One scalar unknown."""

    owner: str
    name: str
    symbol: ca.SX
    start: ca.SX | None = None
    derivative: Variable | None = None

    def __str__(self) -> str:
        return f"{self.owner}.{self.name}"


@dataclass(eq=False)
class Equation:
    """One scalar residual that must be zero."""

    owners: tuple[str, ...]
    residual: ca.SX


@dataclass
class System:
    """The variables and equations of a whole model."""

    time: ca.SX = field(default_factory=lambda: ca.SX.sym("t"))
    variables: dict[int, Variable] = field(default_factory=dict)  # by the hash of the symbol
    equations: list[Equation] = field(default_factory=list)
    ports: dict[str, Port] = field(default_factory=dict)
    inputs: dict[str, ca.SX] = field(default_factory=dict)
    shared: dict[str, ca.SX] = field(default_factory=dict)
    readers: dict[str, str] = field(default_factory=dict)  # the first component to ask for each shared input
    outputs: dict[tuple[str, str], ca.SX] = field(default_factory=dict)

    def add(self, owner: str, name: str, start: ca.SX | None = None) -> Variable:
        variable = Variable(owner, name, ca.SX.sym(name), start)
        self.variables[variable.symbol.element_hash()] = variable
        return variable

    def within(self, expression: ca.SX) -> list[Variable]:
        """The variables that an expression mentions."""
        found = (self.variables.get(symbol.element_hash()) for symbol in ca.symvar(expression))
        return [variable for variable in found if variable]

    def differentiate(self, expression: ca.SX) -> ca.SX:
        """The total time derivative."""
        symbols, rates = [self.time], [ca.SX(1)]
        for variable in self.within(expression):
            if variable.derivative is None:
                variable.derivative = self.add(variable.owner, f"der({variable.name})")
            symbols.append(variable.symbol)
            rates.append(variable.derivative.symbol)
        return ca.jtimes(expression, ca.vertcat(*symbols), ca.vertcat(*rates))

    def steps_with(self, expression: ca.SX) -> str | None:
        """The name of a sampled input that the expression depends on, if any: it has no derivative."""
        mentioned = {symbol.element_hash() for symbol in ca.symvar(expression)}
        for name, symbols in (self.inputs | self.shared).items():
            if any(symbol.element_hash() in mentioned for symbol in ca.vertsplit(symbols)):
                return name
        return None


class Equations:
    """What a component may do: declare ports, variables and inputs, relate them, and name outputs."""

    def __init__(self, name: str, system: System) -> None:
        self.name, self._system = name, system
        self.time = system.time
        self.needed = 0
        self.stated = 0

    def port(self, name: str, connector: Connector, provides: bool = False) -> Port:
        """A port. One that `provides` also owes an equation for each variable that the connector carries."""
        sizes = {connector.potential: connector.size, connector.flow: connector.size, **dict(connector.carried)}
        variables = {key: self._declare(f"{name}.{key}", size, None) for key, size in sizes.items()}
        self.needed += connector.size + (sum(size for _, size in connector.carried) if provides else 0)
        port = self._system.ports[f"{self.name}.{name}"] = Port(connector, variables, provides)
        return port

    def variable(self, name: str, size: int = 1, start: Any = None) -> ca.SX:
        """An unknown. If it ends up a state it begins at `start`; with None, at zero or where it is tied to."""
        self.needed += size
        return self._declare(name, size, start)

    def input(self, name: str, size: int = 1) -> ca.SX:
        """A value set from outside and held over each control period, known model-wide by `name`."""
        return self._system.inputs.setdefault(name, ca.SX.sym("input", size))

    def shared(self, name: str, size: int) -> ca.SX:
        """A function of time that is the same for all components, such as the position in orbit."""
        self._system.readers.setdefault(name, self.name)
        return self._system.shared.setdefault(name, ca.SX.sym("shared", size))

    def der(self, expression: ca.SX) -> ca.SX:
        """The time derivative of any expression of variables and time."""
        if stepping := self._system.steps_with(ca.SX(expression)):
            raise InputError(f"it differentiates '{stepping}', a sampled input; pass it through a lag", self.name)
        return self._system.differentiate(ca.SX(expression))

    def equal(self, left: Any, right: Any) -> None:
        """State that two scalars or vectors are equal."""
        residuals = ca.vertsplit(ca.densify(ca.vec(ca.SX(left - right))))
        self._system.equations += [Equation((self.name,), residual) for residual in residuals]
        self.stated += len(residuals)

    def output(self, name: str, value: Any) -> None:
        """Make a value available after reduction. Naming it again adds to it."""
        key = self.name, name
        self._system.outputs[key] = self._system.outputs.get(key, 0) + ca.densify(ca.SX(value))

    def _declare(self, name: str, size: int, start: Any) -> ca.SX:
        starts = [None] * size if start is None else ca.vertsplit(ca.SX.zeros(size) + start)
        labels = [name] if size == 1 else [f"{name}[{k}]" for k in range(size)]
        pairs = zip(labels, starts, strict=True)
        return ca.vertcat(ca.SX(0, 1), *(self._system.add(self.name, label, value).symbol for label, value in pairs))
