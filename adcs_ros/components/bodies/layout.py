"""Which body carries what, and where: read off the connections, for checks, sensors and drawings."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import casadi as ca
import numpy as np

from adcs_ros.acausal import Component, Model
from adcs_ros.components.bodies.body import RigidBody
from adcs_ros.errors import InputError
from adcs_ros.maths import rotation
from adcs_ros.maths.symbolic import Expression
from adcs_ros.schema import Number, Numbers


@dataclass(frozen=True)
class Link:
    """Where a part puts its `frame` and its `mount`, and what it weighs.

    Args:
        at: Their origin, in m, in the parent's frame.
        turn: Their axes relative to the parent's, at zero angle, as a quaternion x y z w.
        axis: In their own axes: that of the joint which has the part's name, or None if nothing turns them.
        mass: In kg; None for none.
        centre: Of that mass, in m, in the part's own frame.
        inertia: About that centre, in kg m^2; None for a point mass.

    Example:
        >>> Link(at=(0.5, 0, 0), axis=(0, 0, 1)).attitude(np.pi).full().round(9).ravel().tolist()
        [0.0, 0.0, 1.0, 0.0]
    """

    at: Numbers
    turn: Numbers = rotation.IDENTITY
    axis: Numbers | None = None
    mass: Number | None = None
    centre: Numbers = (0.0, 0.0, 0.0)
    inertia: Numbers | None = None

    def attitude(self, angle: Expression = 0.0) -> Expression:
        """Its axes relative to the parent's, at a joint angle in rad."""
        turn = _column(self.turn)
        if self.axis is None:
            return turn
        return rotation.multiply(turn, ca.vertcat(_column(self.axis) * ca.sin(angle / 2), ca.cos(angle / 2)))


class Linked(Component):
    """A part whose port `base` carries its `frame` and `mount`. Saying where lets it be drawn, and hold sensors.

    Example:
        >>> from adcs_ros.extend import FRAME, attach
        >>> class Boom(Linked):
        ...     def link(self):
        ...         return Link(at=(0, 0, 2))
        ...
        ...     def equations(self, eq):
        ...         attach(eq, eq.port("base", FRAME), eq.port("frame", FRAME, provides=True), self.link().at)
    """

    @abstractmethod
    def link(self) -> Link:
        """Where it puts its frame."""


class Layout:
    """The tree of a model's bodies. It holds numbers or symbols, as the model does."""

    def __init__(self, model: Model) -> None:
        parts = model.components
        self.body = next(name for name, part in parts.items() if isinstance(part, RigidBody))
        links = {name: part.link() for name, part in parts.items() if isinstance(part, Linked)}
        self.holders: dict[str, str] = {}  # for each part that is joined to the rigid body or to a link, that one
        for group in model.joined(port for ports in model.connections for port in ports):
            ends = [(name, port) for name, _, port in (each.partition(".") for each in group)]
            holders = [name for name, port in ends if port in ("frame", "mount") and name in (self.body, *links)]
            if len(holders) == 1:
                held = [name for name, port in ends if port == "base" or (port == "mount" and name not in holders)]
                self.holders.update(dict.fromkeys(held, holders[0]))
        lines = sorted((self._ancestors(name, links) for name in links), key=len)
        self.links = {line[0]: links[line[0]] for line in lines if line[-1] == self.body}  # parents first

    def holder(self, name: str) -> str:
        """The link that carries a part; the rigid body if none is known to."""
        return holder if (holder := self.holders.get(name)) in self.links else self.body

    def chain(self, name: str) -> list[tuple[str, Link]]:
        """The links from the rigid body out to this one."""
        return [] if name == self.body else [*self.chain(self.holders[name]), (name, self.links[name])]

    def turn(self, name: str, angles: Mapping[str, Expression]) -> Expression:
        """The attitude of a link relative to the rigid body. A hinge that `angles` leaves out is at zero."""
        attitude = ca.DM(rotation.IDENTITY)
        for each, link in self.chain(name):
            attitude = rotation.multiply(attitude, link.attitude(angles.get(each, 0.0)))
        return attitude

    def _ancestors(self, name: str, links: Mapping[str, Link]) -> list[str]:
        line = [name]
        while line[-1] in links and line[-1] in self.holders:
            holder = self.holders[line[-1]]
            if holder in line:
                ring = ", ".join(line[line.index(holder) :])
                raise InputError(f"the chain {ring} hangs on itself; join one base to {self.body}.frame", "connections")
            line.append(holder)
        return line


def box_sides(mass: float, inertia: Numbers) -> np.ndarray:
    """The sides, in m, of a solid box with these moments of inertia. None is under a fiftieth of the longest."""
    moments = np.diag(np.reshape(inertia, (3, 3)))
    squares = 6 * (moments.sum() - 2 * moments) / mass
    return np.sqrt(np.maximum(squares, squares.max() / 2500))


def _column(value: Numbers) -> Expression:
    return value if isinstance(value, ca.SX) else ca.DM(value)
