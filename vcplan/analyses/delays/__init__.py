"""`vcplan.delays`: a plan's timetable under random delays."""
