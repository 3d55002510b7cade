"""Two directions that share no track, joined by moving the way back as a whole."""

from collections import defaultdict

import numpy as np

from vcplan.model.turns import ROUNDING_S, least_turn_s, place_of
from vcplan.planning.railway.polish import TravelCosts
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import THE_SAME

_GRID = 24  # shifts over the period, where some passengers ride back


def joined(schedule: RailwaySchedule, trips: FloatArray) -> RailwaySchedule:
    """For the lowest travel time, then the fewest sets, then the most time to spare in turns."""
    period_s, circulation = schedule.period_s, _Circulation(schedule)
    tight_s = np.unique(circulation.tight_shifts_s() % period_s)
    shifts_s = np.concatenate(
        (tight_s, tight_s + np.diff(tight_s, append=tight_s[0] + period_s) / 2)
    )
    returns = (np.arange(len(schedule.times_s)) >= schedule.first_nodes[1])[:, None]
    times_s, costs = np.array(schedule.times_s)[:, None], TravelCosts(schedule, trips)
    if costs.journeys(times_s).some_turn_back:
        shifts_s = np.concatenate((shifts_s, np.arange(_GRID) * period_s / _GRID))
        costs_s = costs(times_s + returns * shifts_s)
        shifts_s = shifts_s[costs_s <= costs_s.min() * (1 + THE_SAME)]
    spare_s = np.abs((shifts_s[:, None] - tight_s + period_s / 2) % period_s - period_s / 2).min(
        axis=1
    )
    best = np.lexsort((-spare_s, circulation.fleets(shifts_s)))[0]
    return schedule.at((times_s + returns * shifts_s[best])[:, 0].tolist()).with_least_fleet()


class _Circulation:
    """When sets are ready and when they are needed, for each kind at each station."""

    def __init__(self, schedule: RailwaySchedule) -> None:
        corridor, self._period_s = schedule.railway.corridor, schedule.period_s
        ends: dict[object, tuple[list[tuple[float, bool]], ...]] = defaultdict(lambda: ([], []))
        for train in (path.timed_train() for path in schedule.timed_paths):
            first, last = (place_of(corridor, train, end) for end in (0, -1))
            turn_s = least_turn_s(corridor.stations[last], schedule.railway.rules.turn_s)
            ready, leaving = (ends[place, train.stock, train.units] for place in (last, first))
            ready[0].append((train.visits[-1].arrival_s + turn_s, train.returning))
            leaving[1].append((train.visits[0].departure_s, train.returning))
        # Each by [ready or leaving, train, time or whether it returns].
        self._ends = [np.array(own) for own in ends.values()]

    def tight_shifts_s(self) -> FloatArray:
        """Those at which some set only just makes its turn."""
        found = []
        for ready, leaving in self._ends:
            moves = leaving[:, 1] - ready[:, 1, None]  # how a shift changes the turn
            found.append((moves * (ready[:, 0, None] - leaving[:, 0]))[moves != 0])
        return np.concatenate(found)

    def fleets(self, shifts_s: FloatArray) -> FloatArray:
        """The sets that are busy as a period starts, and those that must then be waiting."""
        total = np.zeros(len(shifts_s))
        for ends in self._ends:
            ready_s, leaving_s = ends[..., :1] + ends[..., 1:] * shifts_s  # by [train, shift]
            ready, ready_s = np.divmod(ready_s - ROUNDING_S / 2, self._period_s)
            leaving, leaving_s = np.divmod(leaving_s, self._period_s)
            short = (leaving_s <= leaving_s[:, None]).sum(axis=1) - (
                ready_s <= leaving_s[:, None]
            ).sum(axis=1)
            total += (ready - leaving).sum(axis=0) + short.max(axis=0)
        return total
