"""Sizes beyond which input is refused at once. docs/files.md lists them for users."""

MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 50_000  # counted with every alias expanded
MAX_TABLE_BYTES = 20_000_000
MAX_WORKBOOK_BYTES = 200_000_000  # unpacked
MAX_FEED_BYTES = 1_000_000_000  # a GTFS archive, unpacked
MAX_CORRIDOR_M = 1_000_000
MAX_STATIONS = 100
MAX_TRACKS = 8
MAX_TRAINS = 24
MAX_TIMETABLE_TRAINS = 5_000
MAX_WINDOW_TRAINS = 120  # of a timetable that is taken to repeat
MAX_TIMETABLE_S = 7 * 86_400
MAX_VARIANTS = 20_000
MAX_CASES = 10_000  # of a sweep
MAX_RUNS = 50_000  # of a sensitivity analysis
MAX_SECTIONS = 5_000  # of a network
MAX_ROUTES = 200
MAX_NETWORK_STARTS = 50_000  # routes times steps in the window
