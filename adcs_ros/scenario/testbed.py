"""How the laws meet hardware."""

from adcs_ros.schema import Spec


class Testbed(Spec):
    """How the laws meet hardware."""
