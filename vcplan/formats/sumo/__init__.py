"""A corridor and its trains as files that Eclipse SUMO runs."""
