"""The sheet on which one component writes its equations."""

from __future__ import annotations

import casadi as ca

from adcs_ros.acausal.connector import Connector, Port
from adcs_ros.acausal.system import Equation, Slope, System, column
from adcs_ros.errors import InputError
from adcs_ros.maths.symbolic import Expression, as_symbolic, dense_column


class Equations:
    """What a component may do: declare ports, variables and inputs, relate them, and name outputs.

    A component is given one as `eq`. `eq.name` is its name in the model, and `eq.time` the time in s. A switch that
    rests on the time alone, such as `ca.if_else(eq.time < 5, a, b)`, is met exactly, between ticks too.

    Example:
        >>> def equations(self, eq):
        ...     lagged = eq.variable("lagged", start=0)
        ...     eq.equal(0.5 * eq.der(lagged), ca.sin(eq.time) - lagged)
        ...     eq.output("lagged", lagged)
    """

    def __init__(self, name: str, system: System) -> None:
        self.name, self._system = name, system
        self.time = system.time
        self.needed = 0
        self.stated = 0
        self._ports: list[Port] = []
        self._first = len(system.equations)

    def port(self, name: str, connector: Connector, provides: bool = False) -> Port:
        """A port. One that `provides` also owes an equation for each variable that the connector carries."""
        sizes = {connector.potential: connector.size, connector.flow: connector.size, **dict(connector.carried)}
        variables = {key: self._declare(f"{name}.{key}", size, None) for key, size in sizes.items()}
        self.needed += connector.size + (sum(size for _, size in connector.carried) if provides else 0)
        port = self._system.ports[f"{self.name}.{name}"] = Port(connector, variables, provides)
        self._ports.append(port)
        return port

    def connected(self, port: str) -> bool:
        """Whether a connection names this port, so that a part can leave out what nobody uses."""
        return f"{self.name}.{port}" in self._system.connected

    def variable(self, name: str, size: int = 1, start: Expression | None = None, preferred: bool = False) -> ca.SX:
        """An unknown. If it ends up a state it begins at `start`; with None, at zero or where it is tied to.

        Of variables that are rigidly tied, a `preferred` one stays the state, and next one that has a `start`.
        In a nonlinear loop, `start` is the first guess.
        """
        self.needed += size
        symbols = self._declare(name, size, start)
        for variable in self._system.within(symbols):
            variable.preferred = preferred
        return symbols

    def input(self, name: str, size: int = 1) -> ca.SX:
        """A value set from outside and held over each control period, known model-wide by `name`."""
        return self._system.inputs.setdefault(name, ca.SX.sym("input", size))

    def shared(self, name: str, size: int) -> ca.SX:
        """A function of time that is the same for all components, such as the position in orbit."""
        self._system.readers.setdefault(name, self.name)
        return self._system.shared.setdefault(name, ca.SX.sym("shared", size))

    def der(self, expression: ca.SX) -> ca.SX:
        """The time derivative of any expression of variables and time."""
        if stepping := self._system.steps_with(as_symbolic(expression)):
            raise InputError(f"it differentiates '{stepping}', a sampled input; pass it through a lag", self.name)
        return self._system.differentiate(as_symbolic(expression))

    def equal(self, left: Expression, right: Expression) -> None:
        """State that two scalars or vectors are equal."""
        residuals = dense_column(left - right)
        self._system.equate((self.name,), residuals)
        self.stated += residuals.numel()

    def balance(self, acceleration: ca.SX, inertial: Expression, applied: Expression) -> None:
        """As `equal`, for the equation of motion of `acceleration`: what its inertia takes, and the applied load.

        Such equations make up the mass matrix. It is factorised as one, and refused unless positive definite.
        """
        probes = ca.SX.sym("probe", acceleration.numel())
        residuals, moved = dense_column(inertial - applied), self._system.within(acceleration)
        if not acceleration.is_symbolic() or len(moved) != residuals.numel():
            raise InputError("`balance` takes one acceleration for each equation; pass `eq.der(variable)`", self.name)
        for variable, residual, probe in zip(moved, ca.vertsplit(residuals), ca.vertsplit(probes), strict=True):
            self._system.equations.append(Equation((self.name,), residual - probe, variable))
            self._system.probes.append((variable.symbol, probe))
        self.stated += len(moved)

    def add(self, name: str, value: Expression) -> None:
        """Add to a total over the whole model, such as its mass."""
        self._system.terms.setdefault(name, []).append(dense_column(value))

    def total(self, name: str, size: int = 1) -> ca.SX:
        """The sum of what all components `add` under this name; zero if none does."""
        if name not in self._system.totals:
            self._system.totals[name] = self._declare(f"total.{name}", size, None)
        return self._system.totals[name]

    def give(self, port: Port, name: str, value: Expression) -> None:
        """Hand a value to the port that provides for this connection, which may read it with `given`."""
        port.gives[name] = port.gives.get(name, 0) + dense_column(value)

    def given(self, port: Port, name: str, size: int = 1) -> ca.SX:
        """The sum of what the ports joined to this one `give` under this name."""
        if name not in port.takes:
            port.takes[name] = self._declare(f"given.{name}", size, None)
        return port.takes[name]

    def slope(self, of: ca.SX, by: ca.SX) -> ca.SX:
        """The Jacobian of an expression by some states, in the reduced model: all other states are held."""
        slope = Slope(self.name, ca.SX.sym("slope", of.numel(), by.numel()), dense_column(of), by)
        self._system.slopes.append(slope)
        return slope.symbols

    def output(self, name: str, value: Expression) -> None:
        """Add the telemetry column `<part>.<name>`. Naming it again adds to it. `kinetic_energy` joins the total."""
        key = self.name, name
        self._system.outputs[key] = self._system.outputs.get(key, 0) + ca.densify(as_symbolic(value))

    def has_output(self, name: str) -> bool:
        """For the host: whether this part has an output of this name."""
        return (self.name, name) in self._system.outputs

    def coefficient(self, flow: ca.SX, potential: ca.SX) -> ca.SX | None:
        """For the host: A, if this part's equations say flow = A der(potential) + the rest; or else None."""
        rates = [variable.derivative for variable in self._system.within(potential)]
        own = (equation.residual for equation in self._system.equations[self._first :])
        rows = column(residual for residual in own if ca.depends_on(residual, flow))
        if not all(rates) or rows.numel() != flow.numel() or not (by_flow := ca.jacobian(rows, flow)).is_constant():
            return None
        return -ca.solve(by_flow, ca.jacobian(rows, column(rate.symbol for rate in rates if rate)))

    def close(self) -> None:
        """For the host: let the connectors finish what the part has written."""
        for port in self._ports:
            if port.connector.closing and not port.provides:
                port.connector.closing(self, port)

    def _declare(self, name: str, size: int, start: Expression) -> ca.SX:
        starts = [None] * size if start is None else ca.vertsplit(ca.SX.zeros(size) + start)
        labels = [name] if size == 1 else [f"{name}[{k}]" for k in range(size)]
        pairs = zip(labels, starts, strict=True)
        return column(self._system.add(self.name, label, value).symbol for label, value in pairs)
