"""The trips of an exported feed, and the blocks that say which set works each.

A block is one set's day. frequencies.txt cannot say that the repeats of a trip fall to different
sets, so a cycle whose turns are known is written out run by run.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.limits import MAX_TIMETABLE_TRAINS
from vcplan.model.patterns import Rules
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.scoring.fleet import SetRound, fleet_of, rounds_of

SERVICE_S = (6 * 3600, 24 * 3600)  # when a cycle is repeated


class Working(NamedTuple):
    """A train as a trip of the feed."""

    trip_id: str
    train: TimedTrain  # at the trip's times
    block: str = ""
    cycle: int | None = None  # by how many periods those are later than the timetable's


def workings_of(corridor: Corridor, timetable: Timetable, notes: list[str]) -> list[Working] | None:
    """None if there are no blocks to write."""
    trains, period_s = timetable.trains, timetable.period_s
    if not any(train.next_train for train in trains):
        return None
    if period_s is None:
        rounds = enumerate(rounds_of(corridor, trains, None, 0.0), 1)
        blocks = {train.name: str(number) for number, own in rounds for train in own.trains}
        return [Working(train.name, train, blocks[train.name]) for train in trains]
    if not all(train.next_train for train in trains):
        notes.append("The feed has no block_id, as some trains of the cycle have no next_train.")
        return None
    if len(trains) * math.ceil((SERVICE_S[1] - SERVICE_S[0]) / period_s) > MAX_TIMETABLE_TRAINS:
        notes.append(f"The feed has no block_id: that takes over {MAX_TIMETABLE_TRAINS:,} trips.")
        return None
    # At a terminus a set holds its track, so it can only leave as the very next such train.
    stations = tuple(s.replace(turn_s=0) if s.terminus else s for s in corridor.stations)
    turn_s = Rules().turn_s
    found = rounds_of(corridor.model_copy(update={"stations": stations}), trains, period_s, turn_s)
    notes.append(
        f"The cycle repeats every {period_s:.6g} s from 06:00 to 24:00, in blocks for "
        f"{fleet_of(found)} set(s). Away from a terminus, they take the station's turn_s or "
        f"{turn_s:g} s to turn."
    )
    return list(_day_of(timetable, found, period_s))


def _day_of(timetable: Timetable, rounds: list[SetRound], period_s: float) -> Iterator[Working]:
    """The sets of a round follow each other a period apart."""
    in_round = {
        worked.name: (fleet_of(rounds[:number]), own.sets, worked.visits[0].departure_s)
        for number, own in enumerate(rounds)
        for worked in own.trains
    }
    for train in timetable.trains:
        start, (sets_before, sets, worked_s) = train.visits[0], in_round[train.name]
        first, end = (math.ceil((s - 0.25 - start.departure_s) / period_s) for s in SERVICE_S)
        for number, cycle in enumerate(
            range(first, end) or [math.ceil(-start.arrival_s / period_s)], 1
        ):
            laps = cycle - round((worked_s - start.departure_s) / period_s)
            block = str(sets_before + laps % sets + 1)
            yield Working(f"{train.name} {number}", train.later(cycle * period_s), block, cycle)
