"""`vcplan.check`: the conflicts in a timetable."""
