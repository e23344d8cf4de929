"""Targets: the attitude to hold at each moment."""
