"""The variables and equations of a whole model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import casadi as ca

from adcs_ros.acausal.connector import Port
from adcs_ros.maths.symbolic import dense_column, identities


@dataclass(eq=False)
class Variable:
    """One scalar unknown."""

    owner: str
    name: str
    symbol: ca.SX
    start: ca.SX | None = None
    derivative: Variable | None = None
    preferred: bool = False  # as a state

    @property
    def rank(self) -> tuple[bool, bool]:
        """Its claim to be a state, against a variable that it is tied to."""
        return self.preferred, self.start is not None

    def __str__(self) -> str:
        return f"{self.owner}.{self.name}"


@dataclass(eq=False)
class Equation:
    """One scalar residual that must be zero."""

    owners: tuple[str, ...]
    residual: ca.SX
    moves: Variable | None = None  # the acceleration that this is the equation of motion for


@dataclass(eq=False)
class Slope:
    """Symbols that stand for a Jacobian of the reduced model until that is known."""

    owner: str
    symbols: ca.SX
    of: ca.SX
    by: ca.SX


@dataclass
class System:
    """The variables and equations of a whole model."""

    time: ca.SX = field(default_factory=lambda: ca.SX.sym("t"))
    seed: ca.SX = field(default_factory=lambda: ca.SX.sym("seed"))  # a zero that marks the search in a nonlinear loop
    variables: dict[int, Variable] = field(default_factory=dict)  # by the hash of the symbol
    equations: list[Equation] = field(default_factory=list)
    ports: dict[str, Port] = field(default_factory=dict)
    inputs: dict[str, ca.SX] = field(default_factory=dict)
    shared: dict[str, ca.SX] = field(default_factory=dict)
    readers: dict[str, str] = field(default_factory=dict)  # the first component to ask for each shared input
    outputs: dict[tuple[str, str], ca.SX] = field(default_factory=dict)
    connected: frozenset[str] = frozenset()  # the ports that a connection names
    terms: dict[str, list[ca.SX]] = field(default_factory=dict)  # of each total
    totals: dict[str, ca.SX] = field(default_factory=dict)  # the variables of those that a component reads
    slopes: list[Slope] = field(default_factory=list)
    probes: list[tuple[ca.SX, ca.SX]] = field(default_factory=list)  # each acceleration, and a trial load on it
    _mentions: dict[Equation, list[Variable]] = field(default_factory=dict)

    def add(self, owner: str, name: str, start: ca.SX | None = None) -> Variable:
        variable = Variable(owner, name, ca.SX.sym(name), start)
        self.variables[variable.symbol.element_hash()] = variable
        return variable

    def within(self, expression: ca.SX) -> list[Variable]:
        """The variables that an expression mentions."""
        found = (self.variables.get(symbol.element_hash()) for symbol in ca.symvar(expression))
        return [variable for variable in found if variable]

    def mentions(self, equation: Equation) -> list[Variable]:
        """The variables of an equation."""
        if equation not in self._mentions:
            self._mentions[equation] = self.within(equation.residual)
        return self._mentions[equation]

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
        slopes = [(f"a slope of {slope.owner}", slope.symbols) for slope in self.slopes]
        for name, symbols in (*self.inputs.items(), *self.shared.items(), *slopes):
            if mentioned.intersection(identities([symbols])):
                return name
        return None

    def equate(self, owners: tuple[str, ...], residuals: ca.SX) -> None:
        self.equations += [Equation(owners, residual) for residual in ca.vertsplit(residuals)]


def owners_of(equations: Iterable[Equation]) -> str:
    return ", ".join(dict.fromkeys(f"'{owner}'" for equation in equations for owner in equation.owners))


def names_of(variables: Sequence[Variable]) -> str:
    return ", ".join(map(str, variables[:6])) + (" and more" if len(variables) > 6 else "")


def column(items: Iterable[ca.SX | float]) -> ca.SX:
    parts = list(items)
    if len(parts) == 1 and isinstance(parts[0], ca.SX) and parts[0].is_scalar(True):  # the commonest, and far quicker
        return dense_column(parts[0])
    return ca.vertcat(ca.SX(0, 1), *parts)
