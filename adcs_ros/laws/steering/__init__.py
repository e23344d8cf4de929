"""Steering laws: from a torque on the body to joint commands."""
