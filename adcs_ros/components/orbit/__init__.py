"""Orbits, and all that follows from the orbit and the time alone: Sun, eclipse, air and magnetic field."""
