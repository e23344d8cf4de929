"""Scenario and model files: finding, reading, validating and writing them."""

from adcs_ros.scenario.scenario import Scenario, load

__all__ = ["Scenario", "load"]
