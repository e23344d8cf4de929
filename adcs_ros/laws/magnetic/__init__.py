"""Laws for magnetorquers."""
