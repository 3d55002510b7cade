"""`vcplan.braking_curves`."""
