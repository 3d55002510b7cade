"""Which train each set goes on as under delays, in which cycle, and how long it needs to turn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.delays.events import HeldAt, Hindrance
from vcplan.analyses.delays.handovers import Handover
from vcplan.headway.rule import Move
from vcplan.model.corridor import Corridor
from vcplan.model.likely import with_likely_turns
from vcplan.model.mirror import other_way, out_index
from vcplan.model.patterns import Rules
from vcplan.model.timetable import TimedTrain
from vcplan.model.turns import (
    ROUNDING_S,
    least_turn_s,
    periods_of_turn,
    place_of,
    with_least_fleet,
)
from vcplan.planning.graph import Event
from vcplan.running.run import Path

USUAL_TURN_S = Rules().turn_s


class SetTurn(NamedTuple):
    """The set of one train goes on as another, `periods` cycles on. Trains are by number."""

    train: int
    then: int
    periods: int
    least_s: float
    stays: bool  # on its track
    written: bool  # if not, it is taken for the fewest sets
    shortened: bool  # whether it takes less than the usual time, because it is written so


def across_the_seam(corridor: Corridor, cycle: WrittenCycle) -> WrittenCycle:
    """A window that repeats hands the sets at its platforms on to its own first trains."""
    if not cycle.when or not cycle.timetable.has_returns:
        return cycle
    turned = with_likely_turns(corridor, cycle.trains, cycle.period_s, ())
    trains = (
        new if new is not old and _track_stays_free(corridor, cycle, new) else old
        for old, new in zip(cycle.trains, turned, strict=True)
    )
    return replace(cycle, trains=tuple(trains))


def _track_stays_free(corridor: Corridor, cycle: WrittenCycle, train: TimedTrain) -> bool:
    """Whether no other train uses its last track until its next train leaves."""
    end, place = train.visits[-1], place_of(corridor, train, -1)
    later_s = {
        other.name: (visit.departure_s - end.arrival_s) % cycle.period_s
        for other in cycle.trains
        for visit in other.visits
        if other.name != train.name
        and visit.track == end.track
        and visit.station == (other_way(corridor, place) if other.returning else place)
    }
    return min(later_s, key=later_s.__getitem__, default=None) == train.next_train


def turns_of(
    corridor: Corridor, cycle: WrittenCycle, staying: set[int], turn_s: float | None
) -> Iterator[SetTurn]:
    """`staying` are the trains whose sets keep their track. Without `turn_s`, the usual time."""
    trains, usual_s = cycle.trains, USUAL_TURN_S if turn_s is None else turn_s
    number_of = {train.name: number for number, train in enumerate(trains)}
    both_ways = len(cycle.timetable.by_direction()) > 1
    matched = with_least_fleet(corridor, trains, cycle.period_s, usual_s) if both_ways else trains
    for number, train in enumerate(matched):
        if (then := number_of.get(train.next_train or "")) is None:
            continue
        station = corridor.stations[place_of(corridor, train, -1)]
        least_s, written = least_turn_s(station, usual_s), trains[number].next_train is not None
        times_s = train.visits[-1].arrival_s, trains[then].visits[0].departure_s
        layover_s, assumed = times_s[1] - times_s[0], turn_s is None and station.turn_s is None
        # In a timetable that repeats, a set that is clear of the line can wait for a later cycle.
        periods = periods_of_turn(*times_s, least_s, cycle.period_s)
        if written and (station.terminus or number in staying):
            periods = periods_of_turn(*times_s, 0.0, cycle.period_s)
        elif written and layover_s > -ROUNDING_S and (assumed or cycle.when):
            periods = 0 if cycle.when else min(periods, 0)
        layover_s += periods * cycle.period_s
        shortened = assumed and layover_s < least_s - ROUNDING_S
        least_s = max(0.0, layover_s) if shortened else least_s
        yield SetTurn(number, then, periods, least_s, number in staying, written, shortened)


def in_turn(turn: SetTurn, paths: Sequence[Path]) -> Iterator[Handover]:
    """First from arrival to departure, then for the stands before and after those."""
    path, onward = paths[turn.train], paths[turn.then]
    halts_last = any(stop.station == path.run.last for stop in path.run.stops)
    halts_first = any(stop.station == onward.run.first for stop in onward.run.stops)
    last_leg = len(path.run.legs) - 1
    arrival, departure = (
        Event(turn.train, last_leg - halts_last),
        Event(turn.then, int(halts_first)),
    )
    held_at = HeldAt(Hindrance.TURN, out_index(path.corridor, path.run.last))
    whole = Handover(held_at, arrival, departure, turn.periods, _ends, _starts, turn.least_s)
    yield whole
    if halts_first:  # the next train is not at its platform before its set is
        there_s, leaves_s = onward.standing_s(0)
        before_s = max(0.0, turn.least_s - (leaves_s - there_s))
        yield whole._replace(follower=Event(turn.then, 0), margin_s=before_s)
    if halts_last and turn.stays:  # nor does it leave before the call of the other has ended
        yield whole._replace(leader=Event(turn.train, last_leg), margin_s=0.0)


def _ends(move: Move) -> float:
    return move.running_s


def _starts(_: Move) -> float:
    return 0.0
