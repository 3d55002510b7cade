"""The trains with their routes and calls, their types, and the places where they halt."""

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.cruising import TypesAlong, add_cruising
from vcplan.formats.sumo.layout import Edge, Layout, Layouts
from vcplan.formats.sumo.markup import add, ids_for, number, xml_text
from vcplan.formats.sumo.trips import SumoTrip
from vcplan.formats.sumo.vehicles import add_type
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.running.leg import Leg, Stop
from vcplan.running.run import Path

_MARK_M = 1.0  # a stop this short makes the head halt at its mark


def stops_xml(layouts: Layouts, paths: Sequence[Path]) -> str:
    root = Element("additional")
    longest_m = max(path.run.runner.length_m for path in paths)
    used = {
        _stop_id(layouts[path.returning], stop): (path.returning, stop, path.run)
        for path in paths
        for stop in path.run.stops
    }
    for stop_id, (back, stop, run) in sorted(used.items(), key=lambda item: item[1][:2]):
        layout = layouts[back]
        at_m = run.runner.stop_m(stop)
        (edge,) = layout.route(run.tracks, at_m, at_m)
        end_m = _along_m(edge, at_m)
        add(
            root,
            "trainStop",
            id=stop_id,
            name=layout.corridor.stations[stop.station].label,
            lane=edge.lane,
            startPos=max(0.0, end_m - _MARK_M),
            endPos=end_m,
            friendlyPos="true",
            parkingLength=longest_m,  # or SUMO warns that the stop is too short
        )
    return xml_text(root)


def types_xml(
    corridor: Corridor, layouts: Layouts, paths: Sequence[Path], train_ids: Mapping[str, str]
) -> tuple[str, dict[str, TypesAlong]]:
    """The file, and by train name the types that it takes on."""
    root = Element("additional")
    parameters = corridor.parameters(MOVING_BLOCK)
    # A train must be able to draw up to a rear berth.
    min_gap_m = min(parameters.static_margin_m, max(0.0, parameters.berth_gap_m - _MARK_M))
    stock_ids = ids_for(corridor.stock)
    for name, units in sorted({(p.run.runner.stock_name, p.run.runner.units) for p in paths}):
        kind = add_type(root, f"{stock_ids[name]}.{units}", corridor.stock[name], units, min_gap_m)
        add(kind, "param", key="name", value=name)
    by_legs: dict[tuple[Leg, ...], TypesAlong] = {}  # trains that run alike share their types
    for path in paths:
        if (run := path.run).legs not in by_legs:
            stock_type = f"{stock_ids[run.runner.stock_name]}.{run.runner.units}"
            layout = layouts[path.returning]
            by_legs[run.legs] = add_cruising(root, layout, run, stock_type, train_ids[path.name])
    return xml_text(root), {path.name: by_legs[path.run.legs] for path in paths}


def routes_xml(
    layouts: Layouts,
    trips: Sequence[SumoTrip],
    train_ids: Mapping[str, str],
    type_ids: Mapping[str, TypesAlong],
    offset_s: float,
) -> str:
    root = Element("routes")
    meets = any(edge.opposite for layout in layouts.values() for edge in layout.edges)
    for trip in sorted(trips, key=lambda trip: trip.depart_s):
        path, layout = trip.path, layouts[trip.path.returning]
        edges = layout.route(path.run.tracks, trip.depart_m, trip.leave_m)
        vehicle = add(
            root,
            "vehicle",
            id=trip.id(train_ids),
            type=_type_on(edges[0], type_ids[path.name]),
            depart=trip.depart_s + offset_s,
            departPos=_along_m(edges[0], trip.depart_m),
            departSpeed=trip.depart_mps,
            arrivalPos=_along_m(edges[-1], trip.leave_m),
            # Its other checks would drop a train that enters on a braking curve.
            insertionChecks="collision leaderGap" + " oncomingTrain bidi" * meets,
        )
        add(vehicle, "route", edges=" ".join(edge.id for edge in edges))
        for stop, call_s in zip(path.run.stops, trip.calls_s, strict=True):
            arrival_s, until_s = (round(time_s + offset_s, 3) for time_s in call_s)
            add(vehicle, "stop", trainStop=_stop_id(layout, stop), arrival=arrival_s, until=until_s)
        add(vehicle, "param", key="name", value=path.name)
    return xml_text(root)


def _type_on(edge: Edge, types: TypesAlong) -> str:
    reached = [type_id for from_m, type_id in types if from_m <= edge.start.at_m]
    return reached[-1] if reached else types[0][1]


def _along_m(edge: Edge, at_m: float) -> float:
    return min(max(at_m - edge.start.at_m, 0.0), edge.length_m)


def _stop_id(layout: Layout, stop: Stop) -> str:
    platform = layout.platform_id(stop.station, stop.track) + layout.suffix
    return f"{platform}.rear{number(stop.berth_m)}" if stop.berth_m else platform
