"""Fusing a scenario's blocks into one program, running it, and gathering its telemetry and metrics."""
