"""Rotations and small linear algebra, on CasADi symbols or plain numbers."""
