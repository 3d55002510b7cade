"""`vcplan.running_times`."""
