"""`vcplan.study`: every stopping pattern under every level."""
