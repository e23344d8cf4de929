"""Faults to inject into joints and sensors."""
