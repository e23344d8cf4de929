"""Sampled blocks: pure functions of memory, inputs and parameters, wired through named signals on one bus."""

from adcs_ros.sampled.bus import Bus, Step
from adcs_ros.sampled.tick import Tick

__all__ = ["Bus", "Step", "Tick"]
