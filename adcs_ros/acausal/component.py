"""The two kinds of thing that a model is made of."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from adcs_ros.acausal.equations import Equations
from adcs_ros.schema import Plugin


class Part(Plugin):
    """An entry under `components` in a model file."""

    package: ClassVar[str] = "adcs_ros.components"


class Component(Part):
    """Declares parameters and states equations. It knows only its own ports, never what they are joined to."""

    @abstractmethod
    def equations(self, eq: Equations) -> None:
        """State one equation for each own variable and each flow, in any order and any arrangement."""


class Composite(Part):
    """Stands for several parts. They join the model under their own names, so each can be changed alone."""

    @abstractmethod
    def parts(self, name: str) -> dict[str, Part]:
        """The members by their full names, given the name of this composite."""

    def connections(self, name: str) -> Sequence[Sequence[str]]:
        """Groups of ports to join. `<name>.<port>` in a group makes that group a port of the composite."""
        return []
