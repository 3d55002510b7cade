"""A whole simulation: network, stops, trains and the configuration that names them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.cruising import changes_m
from vcplan.formats.sumo.layout import Layout
from vcplan.formats.sumo.markup import add, ids_for, xml_text
from vcplan.formats.sumo.network import network_xml
from vcplan.formats.sumo.routes import routes_xml, stops_xml, types_xml
from vcplan.formats.sumo.sharing import Sharing, sharing_of
from vcplan.formats.sumo.trackwork import Trackwork
from vcplan.formats.sumo.trips import SumoTrip, trips_of
from vcplan.formats.sumo.turns import platform_turns, turns_xml, with_turns
from vcplan.formats.sumo.vehicles import STEP_S
from vcplan.model.corridor import Corridor
from vcplan.model.limits import MAX_CORRIDOR_M
from vcplan.running.run import Path

CONFIG = "corridor.sumocfg"
NETWORK, STOPS = "corridor.net.xml", "stops.add.xml"
TYPES, ROUTES = "types.add.xml", "trains.rou.xml"
TURNS = "turns.add.xml"
_SPARE_M = 100.0
_LATEST_S = 3600  # after the timetable's end


@dataclass(frozen=True)
class Scenario:
    """The files of a simulation, and how its trains and clock relate to the timetable's."""

    files: dict[str, str]
    train_ids: dict[str, str]  # by name; a vehicle's id adds a dot and its cycle, from 1
    offset_s: float  # SUMO's clock less the timetable's


def scenario_of(
    corridor: Corridor, paths: Sequence[Path], period_s: float = 0.0, cycles: int = 1
) -> Scenario:
    """`paths` may run in both directions."""
    ways: dict[bool, list[Path]] = {}  # by whether it is the way back
    for path in sorted(paths, key=lambda path: path.returning):
        ways.setdefault(path.returning, []).append(path)
    sharing, trips = {}, []
    for back, own in ways.items():
        sharing[back] = sharing_of(own, ways[not back]) if len(ways) > 1 else Sharing()
        trips += trips_of(own, period_s, cycles, sharing[back])
    trips = with_turns(trips, list(platform_turns(paths, period_s)))
    layouts = _layouts(ways, sharing, trips)
    first_s = min(trip.depart_s for trip in trips)
    offset_s = 60.0 * max(0, math.ceil(-first_s / 60))  # SUMO has no time before zero
    train_ids = ids_for(path.name for path in paths)
    types, type_ids = types_xml(corridor, layouts, paths, train_ids)
    turns = turns_xml(layouts, trips, train_ids)
    clock_s = {"begin": math.floor(first_s + offset_s)}
    if any(own.spans_m for own in sharing.values()):
        # Without an end, trains that face each other would keep SUMO running for ever.
        clock_s["end"] = math.ceil(max(trip.leave_s for trip in trips) + offset_s) + _LATEST_S
    files = {
        CONFIG: _config_xml(clock_s, [STOPS, TYPES, TURNS] if turns else [STOPS, TYPES]),
        NETWORK: network_xml(list(layouts.values())),
        STOPS: stops_xml(layouts, paths),
        TYPES: types,
        ROUTES: routes_xml(layouts, trips, train_ids, type_ids, offset_s),
    }
    if turns:
        files[TURNS] = turns
    return Scenario(files, train_ids, offset_s)


def _layouts(
    ways: Mapping[bool, Sequence[Path]], sharing: Mapping[bool, Sharing], trips: Sequence[SumoTrip]
) -> dict[bool, Layout]:
    """With the same ends and cuts for both directions, so that their edges can be paired."""
    posts_m: list[float] = []
    for back, own in ways.items():
        line = own[0].corridor
        reached_m = [line.stations[0].at_m, line.stations[-1].at_m, *sharing[back].signals_m]
        for trip in (trip for trip in trips if trip.path.returning == back):
            reached_m += [trip.depart_m - trip.path.run.runner.length_m, trip.leave_m]
        posts_m += map(line.post_m, reached_m)
    ends_m = min(posts_m) - _SPARE_M, max(posts_m) + _SPARE_M
    works, cuts_m = {}, set[float]()
    for back, own in ways.items():
        runs, post_m = [path.run for path in own], own[0].corridor.post_m
        from_m, to_m = sorted(map(post_m, ends_m))  # it maps both ways
        works[back] = Trackwork(runs, from_m, to_m, sharing[back])
        cuts_m.update(map(post_m, works[back].cuts_m() | changes_m(runs)))
    return {back: Layout(work, map(work.corridor.post_m, cuts_m)) for back, work in works.items()}


def _config_xml(clock_s: Mapping[str, float], additional: Sequence[str]) -> str:
    sections: dict[str, dict[str, str | float]] = {
        "input": {
            "net-file": NETWORK,
            "additional-files": ",".join(additional),
            "route-files": ROUTES,
        },
        "time": {**clock_s, "step-length": STEP_S},
        "processing": {
            "railsignal-moving-block": "true",
            "railsignal.max-block-length": 2 * MAX_CORRIDOR_M,  # open line has no signals
            "time-to-teleport": -1,
            # Only trains that touch have collided, and they stay where they can be seen.
            "collision.mingap-factor": 0,
            "collision.action": "warn",
        },
    }
    root = Element("configuration")
    for name, options in sections.items():
        section = add(root, name)
        for option, value in options.items():
            add(section, option, value=value)
    return xml_text(root)
