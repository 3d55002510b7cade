"""New loops and platform tracks, at the places that bind or come close."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

from vcplan.analyses.bottlenecks.measures import WORKS, OperatingMeasure, Premises
from vcplan.analyses.bottlenecks.shared_places import SharedPlace
from vcplan.analyses.bottlenecks.traffic import Spot
from vcplan.headway.opposing import Site, SiteKind
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.service import services_of
from vcplan.model.station import Station
from vcplan.report.words import listed

LOOP, PLATFORM = "add a loop here", "add a platform"
_CLOSE = 0.8  # of the longest headway
_MOST_PLACES = 3  # of each kind that are tried alone, as each takes a whole plan
_MOST_TRAINS = 6  # each way, in a cycle that is made longer
_MOST_STATIONS = 2  # on one stretch

Built = tuple[str, Station]  # where in words, and the station as it would be


def works(now: Premises, spots: Sequence[Spot]) -> Iterator[OperatingMeasure]:
    """`spots` come worst first. Where several bind alike, only building at all of them helps."""
    corridor = now.corridor
    if not now.patterns.rules.round_trips:
        return
    close = [
        spot.site
        for spot in spots
        if isinstance(spot, SharedPlace) and spot.headway_s >= _CLOSE * spots[0].headway_s
    ]
    stretches = [site for site in close if site.kind is SiteKind.SINGLE_TRACK]
    termini = dict.fromkeys(site.first for site in close if site not in stretches)
    if 1 in corridor.line_tracks:
        loops = [_loops(corridor, site) for site in stretches]
        yield from _measures(LOOP, now, loops, "no single track comes close to binding")
    if any(station.terminus for station in corridor.stations):
        tracks = [_platform(corridor.stations[index]) for index in termini]
        for measure in _measures(PLATFORM, now, tracks, "no terminus comes close to binding"):
            yield _taking_turns(measure, corridor)


def turning_at(now: Premises) -> Counter[int]:
    """By terminus, the trains of a cycle that turn there."""
    ends = (end for own in services_of(*now[:2]) for end in (own.first, own.last))
    return Counter(end for end in ends if now.corridor.stations[end].terminus)


def _taking_turns(measure: OperatingMeasure, before: Corridor) -> OperatingMeasure:
    """A train has the same track in every cycle, so a short cycle cannot use one more as it is."""
    if (new := measure.setting) is None:
        return measure
    filled = [k for k, n in turning_at(new).items() if n == len(before.stations[k].tracks)]
    counts = [
        (len(before.stations[k].tracks), len(new.corridor.stations[k].tracks)) for k in filled
    ]
    repeats = math.lcm(*(tracks for was, tracks in counts if tracks > was))
    if repeats == 1 or repeats * len(new.patterns.trains) > _MOST_TRAINS:
        return measure
    trains = tuple(
        train.model_copy(update={"name": f"{train.name} ({k + 1})"})
        for k in range(repeats)
        for train in new.patterns.trains
    )
    return measure._replace(
        text=f"{measure.text}, with {repeats} cycles planned as one to use it",
        setting=new._replace(patterns=new.patterns.model_copy(update={"trains": trains})),
        repeats=repeats,
    )


def _measures(
    name: str, now: Premises, choices: Sequence[list[Built]], otherwise: str
) -> Iterator[OperatingMeasure]:
    if not choices:
        yield OperatingMeasure(name, WORKS, otherwise)
    tried = [[built] for own in choices[:_MOST_PLACES] for built in own]
    for together in tried + [[own[0] for own in choices]] * (len(choices) > 1):
        text = listed([where for where, _ in together])
        by_code = {s.code: s for s in (*now.corridor.stations, *(new for _, new in together))}
        try:
            line = now.corridor.replace(stations=sorted(by_code.values(), key=lambda s: s.at_m))
        except InputError as error:
            yield OperatingMeasure(name, WORKS, f"{text}: {error.cause.rstrip('.')}")
        else:
            yield OperatingMeasure(name, WORKS, text, now._replace(corridor=line))


def _loops(corridor: Corridor, stretch: Site) -> list[Built]:
    """At the stations nearest to the middle of a stretch; if it has none, in its very middle."""
    first, *between, last = corridor.stations[stretch.first : stretch.last + 1]
    middle_m = (first.at_m + last.at_m) / 2
    if between:
        between.sort(key=lambda station: abs(station.at_m - middle_m))
        return [(f"at {s.label}", _with_a_track(s, "loop")) for s in between[:_MOST_STATIONS]]
    at_m = float(round(middle_m))
    code = _free(f"loop{at_m:.0f}", corridor.codes)
    loop = Station(code=code, at_m=at_m, passengers=False)
    return [
        (f"at {at_m:.0f} m, between {first.label} and {last.label}", _with_a_track(loop, "loop"))
    ]


def _platform(station: Station) -> list[Built]:
    return [(f"at {station.label}", _with_a_track(station, "new"))]


def _with_a_track(station: Station, name: str) -> Station:
    """With the turnout speeds of its last."""
    track = station.tracks[-1].replace(name=_free(name, list(station.track_numbers)))
    return station.model_copy(update={"tracks": (*station.tracks, track)})


def _free(name: str, taken: Sequence[str]) -> str:
    return next(own for k in count() if (own := name + "'" * k) not in taken)
