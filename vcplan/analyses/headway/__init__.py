"""`vcplan.minimum_headway`."""
