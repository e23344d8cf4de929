"""Attitude estimators."""
