"""Estimators and detectors of actuator faults."""
