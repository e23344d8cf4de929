"""The physical parts of a spacecraft, its sensors and its surroundings."""
