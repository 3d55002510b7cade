"""`vcplan.compress`: the occupancy of a timetable."""
