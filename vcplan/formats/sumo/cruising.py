"""Each leg's cruising speed, as a vehicle type that the train takes on when it leaves a stop.

Waypoints with a speed would be shorter to write. But a train that sees one ahead, even past its
next stop, slows to the limit of that edge at once.
"""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.layout import Layout
from vcplan.formats.sumo.markup import add
from vcplan.model.base import KMH_PER_MPS
from vcplan.running.leg import Leg
from vcplan.running.run import Run

_PAST_STOP_M = 1.0
_FOR_EVER_S = 10**9


def changes_m(runs: Iterable[Run]) -> set[float]:
    """Where an edge has to start, since a type changes only as the head enters one."""
    return {leg.from_m + _PAST_STOP_M for run in runs for leg in _moving(run)[1:]}


def add_cruising(root: Element, layout: Layout, run: Run, stock_type: str, prefix: str) -> str:
    """Adds the types of a run and the calibrators that swap them. Gives the first type."""
    types: list[str] = []
    before_mps = None
    for leg in _moving(run):
        if (cruise_mps := _cruise_mps(leg)) == before_mps:
            continue
        type_id = f"{prefix}.cruise{len(types) + 1}"
        add(root, "vType", id=type_id, refId=stock_type, desiredMaxSpeed=cruise_mps)
        if types:
            edge = layout.starting_at(run.tracks, leg.from_m + _PAST_STOP_M)
            swap = add(
                root,
                "calibrator",
                id=type_id,
                edge=edge.id,
                pos=0,
                vTypes=types[-1],
                period=1,
            )
            add(swap, "flow", begin=0, end=_FOR_EVER_S, type=type_id)
        types.append(type_id)
        before_mps = cruise_mps
    return types[0]


def _moving(run: Run) -> list[Leg]:
    return [leg for leg in run.legs if leg.to_m > leg.from_m]


def _cruise_mps(leg: Leg) -> float:
    if leg.start and leg.end and leg.running_s <= leg.technical_s + 1e-3:
        return leg.stock.max_kmh / KMH_PER_MPS  # flat out: SUMO finds the peak itself
    return round(max(leg.profile.nodes_mps), 5)
