"""What a Monte Carlo campaign varies."""

from adcs_ros.schema import Spec


class Dispersions(Spec):
    """What `adcs montecarlo` varies."""
