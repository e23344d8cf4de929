"""Choosing an actuator array: its tilt, its axes and its envelopes."""
