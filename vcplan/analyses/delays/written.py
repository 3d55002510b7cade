"""The cycle that a timetable's own times give: who follows whom, who crosses, and who turns."""

from collections.abc import Mapping, Sequence
from statistics import median_low
from typing import NamedTuple

from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.delays import successions
from vcplan.analyses.delays.cycle import TimedCycle
from vcplan.analyses.delays.handovers import at_shared_track, staying_on_track
from vcplan.analyses.delays.turning import SetTurn, turns_of
from vcplan.headway.levels import level_of
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.planning.opposing import Opposition
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.run import Path


class Ordered(NamedTuple):
    """A cycle whose occupancy is still open, and the order of each of its directions."""

    cycle: TimedCycle
    orders: Mapping[bool, WrittenOrder]


def in_written_order(
    corridor: Corridor,
    level: str,
    written: WrittenCycle,
    paths: Sequence[Path],
    turn_s: float | None,
    dwells_s: Sequence[Sequence[float]] | None = None,
) -> Ordered:
    """`paths` are those of its trains. `dwells_s` are by train and station, if they are known."""
    orders = {
        back: WrittenOrder([path for path in paths if path.returning == back], written.own_period_s)
        for back in written.timetable.by_direction()
    }
    levels = {back: level_of(order.corridor, level) for back, order in orders.items()}
    can_couple = levels[paths[0].returning].coupled is not None
    opposition = Opposition(levels, paths, written.period_s)
    turns = list(turns_of(corridor, written, staying_on_track(opposition), turn_s))
    doors_shut = _doors_shut(written) if len(orders) > 1 else set()
    if dwells_s is None:
        usual_s = _usual_dwell_s(written, doors_shut)
        dwells_s = [path.corridor.dwells_s(usual_s) for path in paths]
    cycle = TimedCycle(
        corridor,
        paths,
        written.period_s,
        None,
        _least_dwells_s(dwells_s, paths, doors_shut, turns),
        {back: Separation(own) for back, own in levels.items()},
        successions.of_both_ways(orders, paths, can_couple),
        list(at_shared_track(opposition, levels)),
        turns,
        doors_shut,
    )
    return Ordered(cycle, orders)


def _doors_shut(written: WrittenCycle) -> set[tuple[int, int]]:
    return {
        (number, visit.station)
        for number, train in enumerate(written.trains)
        for visit in train.visits
        if not visit.boarding
    }


def _usual_dwell_s(written: WrittenCycle, doors_shut: set[tuple[int, int]]) -> float:
    dwells_s = [
        visit.departure_s - visit.arrival_s
        for number, train in enumerate(written.trains)
        for visit in train.visits
        if visit.calls and (number, visit.station) not in doors_shut
    ]
    return median_low(dwells_s or [0.0])


def _least_dwells_s(
    usual_s: Sequence[Sequence[float]],
    paths: Sequence[Path],
    doors_shut: set[tuple[int, int]],
    turns: Sequence[SetTurn],
) -> list[list[float]]:
    dwells_s = list(map(list, usual_s))
    for train, station in doors_shut:
        dwells_s[train][station] = 0.0
    for turn in turns:  # a layover that is written as a dwell is still spare
        ends = (turn.train, paths[turn.train].run.last), (turn.then, paths[turn.then].run.first)
        for train, station in ends:
            dwells_s[train][station] = min(dwells_s[train][station], turn.least_s)
    return dwells_s
