"""Changes that could ease a single-track stretch or a terminus without new track."""

from collections.abc import Iterator

from vcplan.analyses.bottlenecks.levers import CUT, Change, faster_turnouts, shorter_trains
from vcplan.analyses.bottlenecks.shared_places import SharedPlace
from vcplan.analyses.bottlenecks.traffic import Traffic
from vcplan.headway.opposing import SiteKind
from vcplan.model.mirror import out_index
from vcplan.model.signalling import NORMS


def shared_levers(traffic: Traffic, place: SharedPlace) -> Iterator[tuple[str, list[Change]]]:
    """By lever, the changes worth trying; none where it does not apply."""
    corridor, (kind, first, last) = traffic.corridor, place.site
    ends = (first, last) if kind is SiteKind.SINGLE_TRACK else (first,)
    yield "dwell", _shorter_dwells(traffic, range(ends[0] + 1, ends[-1]))
    yield "turnout speed", faster_turnouts(corridor, ends)
    yield "train length", shorter_trains(corridor) * (traffic.separation.level.name != NORMS)


def _shorter_dwells(traffic: Traffic, between: range) -> list[Change]:
    dwells_s: dict[int, float] = {}
    for path in traffic.paths:
        for number, stop in enumerate(path.run.stops):
            arrival_s, departure_s = path.standing_s(number)
            if (index := out_index(path.corridor, stop.station)) in between:
                dwells_s[index] = max(dwells_s.get(index, 0.0), departure_s - arrival_s)
    if not any(dwells_s.values()):
        return []
    stations = tuple(
        station.model_copy(update={"dwell_s": (1 - CUT) * dwells_s[k]} if k in dwells_s else None)
        for k, station in enumerate(traffic.corridor.stations)
    )
    changed = traffic.corridor.model_copy(update={"stations": stations})
    return [Change("dwell", f"{CUT:.0%} less at the calls on it", changed)]
