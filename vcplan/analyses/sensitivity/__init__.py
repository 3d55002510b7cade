"""`vcplan.sensitivity`: which inputs matter."""
