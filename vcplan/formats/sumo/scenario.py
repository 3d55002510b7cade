"""A whole simulation: network, stops, trains and the configuration that names them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.cruising import changes_m
from vcplan.formats.sumo.layout import Layout
from vcplan.formats.sumo.markup import add, ids_for, xml_text
from vcplan.formats.sumo.network import network_xml
from vcplan.formats.sumo.routes import routes_xml, stops_xml, types_xml
from vcplan.formats.sumo.trips import trips_of
from vcplan.formats.sumo.vehicles import STEP_S
from vcplan.model.corridor import Corridor
from vcplan.model.limits import MAX_CORRIDOR_M
from vcplan.running.run import Path

CONFIG = "corridor.sumocfg"
NETWORK, STOPS = "corridor.net.xml", "stops.add.xml"
TYPES, ROUTES = "types.add.xml", "trains.rou.xml"
_SPARE_M = 100.0


@dataclass(frozen=True)
class Scenario:
    """The files of a simulation, and how its trains and clock relate to the timetable's."""

    files: dict[str, str]
    train_ids: dict[str, str]  # by name; a vehicle's id adds a dot and its cycle, from 1
    offset_s: float  # SUMO's clock less the timetable's


def scenario_of(
    corridor: Corridor, paths: Sequence[Path], period_s: float = 0.0, cycles: int = 1
) -> Scenario:
    trips = trips_of(paths, period_s, cycles)
    tails_m = [trip.depart_m - trip.path.run.runner.length_m for trip in trips]
    layout = Layout(
        corridor,
        min(corridor.stations[0].at_m, *tails_m) - _SPARE_M,
        max(corridor.stations[-1].at_m, *(trip.leave_m for trip in trips)) + _SPARE_M,
        changes_m(path.run for path in paths),
    )
    first_s = min(trip.depart_s for trip in trips)
    offset_s = 60.0 * max(0, math.ceil(-first_s / 60))  # SUMO has no time before zero
    train_ids = ids_for(path.name for path in paths)
    types, type_ids = types_xml(layout, paths, train_ids)
    files = {
        CONFIG: _config_xml(math.floor(first_s + offset_s)),
        NETWORK: network_xml(layout),
        STOPS: stops_xml(layout, paths),
        TYPES: types,
        ROUTES: routes_xml(layout, trips, train_ids, type_ids, offset_s),
    }
    return Scenario(files, train_ids, offset_s)


def _config_xml(begin_s: float) -> str:
    sections: dict[str, dict[str, str | float]] = {
        "input": {
            "net-file": NETWORK,
            "additional-files": f"{STOPS},{TYPES}",
            "route-files": ROUTES,
        },
        "time": {"begin": begin_s, "step-length": STEP_S},
        "processing": {
            "railsignal-moving-block": "true",
            "railsignal.max-block-length": 2 * MAX_CORRIDOR_M,  # only merges have signals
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
