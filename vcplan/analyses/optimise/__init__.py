"""`vcplan.optimise`: the best plan without listing the stopping patterns."""
