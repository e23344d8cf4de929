"""Control laws: from the attitude error to a torque on the body."""
