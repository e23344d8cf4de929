"""Components that state equations, joined by connectors and reduced to an ODE. Knows nothing of spacecraft."""

from adcs_ros.acausal.component import Component, Composite, Part
from adcs_ros.acausal.connector import FLANGE, PIN, SIGNAL, Connector, Port
from adcs_ros.acausal.equations import Equations
from adcs_ros.acausal.model import Model
from adcs_ros.acausal.reduction import Ode, reduce

__all__ = [
    "FLANGE",
    "PIN",
    "SIGNAL",
    "Component",
    "Composite",
    "Connector",
    "Equations",
    "Model",
    "Ode",
    "Part",
    "Port",
    "reduce",
]
