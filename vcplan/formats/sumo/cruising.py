"""How a train is driven, as vehicle types that it takes on along its way.

A leg has one type with its cruising speed, or else one for each of its phases.

Waypoints with a speed would be shorter to write. But a train that sees one ahead, even past its
next stop, slows to the limit of that edge at once.
"""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.layout import Layout
from vcplan.formats.sumo.markup import add
from vcplan.formats.sumo.phases import phases_of
from vcplan.formats.sumo.positions import snapped
from vcplan.formats.sumo.vehicles import Attributes, following
from vcplan.model.base import KMH_PER_MPS
from vcplan.running.leg import Leg
from vcplan.running.run import Run

_PAST_STOP_M = 1.0
_FOR_EVER_S = 10**9

TypesAlong = list[tuple[float, str]]  # each id, with the position from which it holds


def changes_m(runs: Iterable[Run]) -> set[float]:
    """Where an edge has to start, since a type changes only as the head enters one."""
    distinct = {run.legs: run for run in runs}.values()
    return {from_m for run in distinct for from_m, _ in list(_driving(run))[1:]}


def add_cruising(
    root: Element, layout: Layout, run: Run, stock_type: str, prefix: str
) -> TypesAlong:
    """Adds the types of a run and the calibrators that swap them."""
    types: TypesAlong = []
    before = None
    for from_m, attributes in _driving(run):
        if attributes == before or (types and from_m >= layout.to_m):
            continue
        type_id = f"{prefix}.cruise{len(types) + 1}"
        add(root, "vType", id=type_id, refId=stock_type, **attributes)
        if types and from_m > layout.from_m:
            swap = add(
                root,
                "calibrator",
                id=type_id,
                edge=layout.starting_at(run.tracks, from_m).id,
                pos=0,
                vTypes=types[-1][1],
                period=1,
            )
            add(swap, "flow", begin=0, end=_FOR_EVER_S, type=type_id)
        types.append((from_m, type_id))
        before = attributes
    return types


def _driving(run: Run) -> Iterator[tuple[float, Attributes]]:
    for leg in (leg for leg in run.legs if leg.to_m > leg.from_m):
        phases, start_m = phases_of(run, leg), leg.from_m + _PAST_STOP_M
        if not phases:
            yield snapped(start_m), {"desiredMaxSpeed": _cruise_mps(leg)}
        for number, phase in enumerate(phases):
            yield snapped(max(phase.from_m, start_m)), following(leg.brakes, phases[number:])


def _cruise_mps(leg: Leg) -> float:
    if leg.start and leg.end and leg.running_s <= leg.technical_s + 1e-3:
        return leg.stock.max_kmh / KMH_PER_MPS  # flat out: SUMO finds the peak itself
    return round(max(leg.profile.nodes_mps), 5)
