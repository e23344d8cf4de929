"""Sampled sensors. Each has its own period and its own seeded noise stream."""
