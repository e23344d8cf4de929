"""Estimation, guidance, control, steering and fault laws. Each is a sampled block, one to a file."""
