"""Questions that take many runs, or derivatives of one."""
