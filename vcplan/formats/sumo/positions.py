"""Positions as SUMO can tell them apart."""

from vcplan.model.corridor import Corridor

SHORTEST_M = 0.1  # SUMO's own tolerance for positions

FromTo = tuple[float, float]


def snapped(at_m: float) -> float:
    return round(at_m, 1)


def span(from_m: float, to_m: float) -> FromTo:
    """Even a switch given as a point needs an edge to carry its speed."""
    start_m = snapped(from_m)
    return start_m, max(snapped(to_m), snapped(start_m + SHORTEST_M))


def with_switches_m(corridor: Corridor, index: int) -> FromTo:
    """From where a station's tracks part to where they meet again."""
    station = corridor.stations[index]
    start_m, end_m = corridor.separate_m(index)
    if station.entry_switch_m:
        start_m = span(*station.entry_switch_m)[0]
    if station.exit_switch_m:
        end_m = span(*station.exit_switch_m)[1]
    return snapped(start_m), snapped(end_m)
