"""The least number of train sets that can work a timetable."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vcplan.analyses.compress.selection import Selection
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.turns import place_of, with_least_fleet
from vcplan.report.words import counted
from vcplan.scoring.fleet import SetRound, fleet_of, rounds_of


@dataclass(frozen=True)
class LeastFleet:
    """The rounds of the fewest sets, at one turning time."""

    turn_s: float
    rounds: list[SetRound]
    period_s: float | None

    @property
    def sets(self) -> int:
        return fleet_of(self.rounds)

    @property
    def trains(self) -> int:
        return sum(len(own.trains) for own in self.rounds)


def least_fleet(
    corridor: Corridor,
    timetable: Timetable,
    chosen: Sequence[Selection],
    turn_s: float,
    notes: list[str],
) -> LeastFleet:
    """Within a window with two ends, for all trains that are under way at some time."""
    if len(timetable.by_direction()) < 2:
        raise InputError(
            "all trains run in one direction, so no set comes back and there is no fleet to count.",
            "Add the returning trains (import gtfs --direction both), or leave out --turn.",
            "turn",
        )
    period_s = timetable.period_s
    trains = [
        replace(train, next_train=None)
        for own in chosen
        for train in (own.window.under_way() if own.window else own.trains)
    ]
    surplus = _surplus(corridor, trains)
    if surplus and period_s:
        raise InputError(
            f"this timetable cannot repeat with any fleet: in each period, {surplus}.",
            "Add the empty runs as trains, or leave out --turn.",
            "turn",
        )
    if surplus and not chosen[0].window:
        notes.append(f"The fleet leaves out empty runs, and {surplus}.")
    turned = with_least_fleet(corridor, trains, period_s, turn_s)
    rounds = rounds_of(corridor, turned, period_s, turn_s)
    rounds.sort(key=lambda own: own.trains[0].visits[0].departure_s)
    return LeastFleet(turn_s, rounds, period_s)


def _surplus(corridor: Corridor, trains: Sequence[TimedTrain]) -> str:
    """In words, the place at which sets gather most; empty if each ends up where one starts."""
    starting, ending = (
        Counter((place_of(corridor, t, end), t.stock, t.units) for t in trains) for end in (0, -1)
    )
    for kind, _ in (ending - starting).most_common(1):
        place, stock, units = kind
        return (
            f"{counted(ending[kind], 'train')} of {units} × {stock} "
            f"{'ends' if ending[kind] == 1 else 'end'} at {corridor.stations[place].label}, "
            f"against {starting[kind]} starting there"
        )
    return ""
