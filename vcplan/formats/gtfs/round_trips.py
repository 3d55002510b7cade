"""How the trains of a feed turn, and the rules with which its pattern file sends trains back."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from vcplan.formats.gtfs.trips import Trip
from vcplan.formats.yaml.writer import assumed
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.turns import ROUNDING_S, place_of, with_least_fleet
from vcplan.scoring.fleet import fleet_of, rounds_of

# A train that leaves sooner than this after another has arrived is taken to be another set.
_QUICKEST_TURN_S = 60
_STEP_S = 30


def with_own_turns(
    corridor: Corridor, trains: Sequence[TimedTrain], trips: Sequence[Trip]
) -> list[TimedTrain]:
    """Where one trip of the feed doubles back, its part out goes on as its part back.

    A block_id is no such evidence: blocks hold empty runs, and need not be the least fleet.
    """
    parts: dict[tuple[str, float], list[TimedTrain]] = defaultdict(list)
    for train, trip in zip(trains, trips, strict=True):
        parts[trip.feed_id, trip.leaves_s].append(train)
    onward = {
        train.name: then.name
        for own in parts.values()
        for train, then in pairwise(sorted(own, key=lambda part: part.visits[0].departure_s))
        if train.returning != then.returning
        and train.units == then.units
        and place_of(corridor, train, -1) == place_of(corridor, then, 0)
        and train.visits[-1].arrival_s <= then.visits[0].departure_s
    }
    return [replace(train, next_train=onward.get(train.name)) for train in trains]


def round_trip_rules(corridor: Corridor, timetable: Timetable, notes: list[str]) -> dict[str, Any]:
    """The turning time is the usual one, or less if today's trains would then take more sets."""

    def fleet(turn_s: float) -> int:
        trains = with_least_fleet(corridor, timetable.trains, timetable.period_s, turn_s)
        return fleet_of(rounds_of(corridor, trains, timetable.period_s, turn_s))

    most_s = math.floor(min([Rules().turn_s, *_stated_turns_s(corridor, timetable)]))
    turns_s = [*range(_QUICKEST_TURN_S, most_s, _STEP_S), most_s]
    least = fleet(turns_s[0])
    turn_s = max(own_s for own_s in turns_s if fleet(own_s) == least)
    notes.append(f"With {turn_s} s to turn, today's trains take {least} set(s) on this line.")
    starts, ends = (Counter(place_of(corridor, t, k) for t in timetable.trains) for k in (0, -1))
    if unmatched := starts - ends:
        station = corridor.stations[unmatched.most_common(1)[0][0]]
        notes.append(
            f"{unmatched.total()} more train(s) start at a station than end there, most at "
            f"{station.label}. Each takes a set, though it may come empty or from another line."
        )
    return {
        "round_trips": True,
        "turn_s": assumed(turn_s, "today's trains can keep it without a further set"),
    }


def _stated_turns_s(corridor: Corridor, timetable: Timetable) -> Iterator[float]:
    """Those to which the rules' turning time applies, and which cannot wait for a later cycle."""
    by_name, period_s = {train.name: train for train in timetable.trains}, timetable.period_s
    for train in timetable.trains:
        station = corridor.stations[place_of(corridor, train, -1)]
        if train.next_train and station.turn_s is None and (station.terminus or not period_s):
            leaves_s = by_name[train.next_train].visits[0].departure_s + ROUNDING_S
            turn_s = leaves_s - train.visits[-1].arrival_s
            yield turn_s % period_s if period_s else max(0.0, turn_s)
