"""A set that stays at its platform between two trains.

Each train is a vehicle of its own. The one that arrives gives way to the next on the spot, and that
one stands there until it leaves.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.layout import Layouts
from vcplan.formats.sumo.markup import add, xml_text
from vcplan.formats.sumo.trips import SumoTrip
from vcplan.formats.sumo.vehicles import STEP_S
from vcplan.model.shared_track import shared_stations
from vcplan.model.turns import ROUNDING_S
from vcplan.running.run import Path

_HANDOVER_S = 5 * STEP_S  # for one vehicle to leave, and the next to enter and call


class PlatformTurn(NamedTuple):
    """Two trains of one set, and how many cycles later the second runs."""

    arriving: Path
    leaving: Path
    cycles: int


def platform_turns(paths: Sequence[Path], period_s: float) -> Iterator[PlatformTurn]:
    """At a terminus; and at other shared tracks, if the two trains' times there overlap."""
    by_name = {path.name: path for path in paths}
    for path in paths:
        onward = by_name.get(path.next_train or "")
        if not (onward and path.run.stops and onward.run.stops):
            continue
        end, start = path.run.stops[-1], onward.run.stops[0]
        if (end.station, start.station) != (path.run.last, onward.run.first):
            continue
        arrival_s, gone_s = path.standing_s(len(path.run.stops) - 1)
        there_s, departure_s = onward.standing_s(0)
        cycles = -math.floor((departure_s - arrival_s + ROUNDING_S) / period_s) if period_s else 0
        lag_s = cycles * period_s
        overlap = there_s + lag_s < gone_s + _HANDOVER_S
        stays = path.corridor.stations[end.station].terminus or (
            overlap and end.station in shared_stations(path.corridor)
        )
        if stays and end.track == start.track and departure_s + lag_s > arrival_s - ROUNDING_S:
            yield PlatformTurn(path, onward, cycles)


def with_turns(trips: Sequence[SumoTrip], turns: Sequence[PlatformTurn]) -> list[SumoTrip]:
    by_key = {(trip.path.name, trip.cycle): trip for trip in trips}
    for turn in turns:
        for cycle in range(1, trips[-1].cycle + 1):
            ends, starts = (turn.arriving.name, cycle), (turn.leaving.name, cycle + turn.cycles)
            if starts in by_key:
                by_key[ends], by_key[starts] = _handed_over(by_key[ends], by_key[starts])
    return list(by_key.values())


def turns_xml(
    layouts: Layouts, trips: Sequence[SumoTrip], train_ids: Mapping[str, str]
) -> str | None:
    """Keeps a train out until its set has passed the signal before the platform."""
    root, by_signal = Element("additional"), dict[str, Element]()
    for trip in trips:
        if trip.formed_by is None:
            continue
        inward, outward = (_signals(layouts, own) for own in (trip.formed_by, trip))
        if not (inward and outward):
            continue
        if outward[0] not in by_signal:
            by_signal[outward[0]] = add(root, "railSignalConstraints", id=outward[0])
        add(
            by_signal[outward[0]],
            "insertionPredecessor",
            tripId=trip.id(train_ids),
            tl=inward[-1],
            foes=trip.formed_by.id(train_ids),
            limit=len(trips),  # however many have passed since
        )
    return xml_text(root) if by_signal else None


def _signals(layouts: Layouts, trip: SumoTrip) -> list[str]:
    path = trip.path
    edges = layouts[path.returning].route(path.run.tracks, trip.depart_m, trip.leave_m)
    return [edge.end.id for edge in edges[:-1] if edge.end.signal]


def _handed_over(arriving: SumoTrip, leaving: SumoTrip) -> tuple[SumoTrip, SumoTrip]:
    *before, (arrival_s, gone_s) = arriving.calls_s
    (_, departure_s), *after = leaving.calls_s
    at_s = max(arrival_s, min(gone_s, departure_s - _HANDOVER_S))
    at_s = math.ceil(round(at_s / STEP_S, 6)) * STEP_S
    return (
        replace(arriving, calls_s=(*before, (arrival_s, at_s))),
        replace(leaving, depart_s=at_s, calls_s=((at_s, departure_s), *after), formed_by=arriving),
    )
