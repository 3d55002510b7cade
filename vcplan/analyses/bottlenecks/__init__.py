"""`vcplan.bottlenecks`: what limits capacity, and what would help."""
