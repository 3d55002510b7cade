"""Plans a timetable for its passengers, once the stops and the period are known."""
