"""`vcplan.sweep`: where the answer changes over a grid of values."""
