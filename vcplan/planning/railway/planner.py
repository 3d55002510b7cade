"""The shortest cycle and the best timetable at a period, from the solver's answers."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vcplan.model.errors import InfeasibleError
from vcplan.planning.railway.network import RailwayGraph
from vcplan.planning.railway.polish import Costed, Polisher, TravelCosts
from vcplan.planning.railway.problem import Railway
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.requirements import Variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.both_ways import trips_back

_RETRIES = 2  # with a lower limit, when a flight takes more of the line than the solver knew


class ShortestCycle(NamedTuple):
    """A plan at its shortest period, with buffers."""

    schedule: RailwaySchedule
    bare_cycle_s: float
    proven: bool

    @classmethod
    def of(cls, schedule: RailwaySchedule, proven: bool) -> "ShortestCycle":
        """From any times that give its order. Should rounding allow no other, it keeps those."""
        graph = RailwayGraph(schedule)
        exact = graph.shortest(buffered=True) or schedule
        return cls(exact, (graph.shortest(buffered=False) or exact).period_s, proven)


class AtPeriod(NamedTuple):
    """A timetable for one period, if one was found."""

    best: Costed | None
    ruled_out: bool = False  # whether it is certain that there is none


class RailwayPlanner:
    """`trips` are by the corridor's stations, in both directions."""

    def __init__(self, railway: Railway, trips: FloatArray) -> None:
        self.railway, self.trips = railway, trips
        self._by_way = [np.triu(trips, 1), trips_back(trips)][: len(railway.ways)]

    def shortest(self, stops: Variant, effort: float, limit_s: float) -> ShortestCycle:
        from vcplan.planning.railway.shortest import CycleSearch  # loads the solver, which is slow
        from vcplan.planning.railway.solving import within

        search = CycleSearch(self.railway, stops, within(math.inf, math.inf))
        search.run(effort, limit_s)
        if (schedule := search.schedule) is None:
            raise no_plan(self.railway, search.proven)
        return ShortestCycle.of(schedule, search.proven)

    def at_period(self, stops: Variant, period_s: float, effort: float, limit_s: float) -> AtPeriod:
        from vcplan.planning.railway import solving

        solve, most_s = solving.within(effort, limit_s), None  # the limit seldom binds, and costs
        for attempt in range(2 + _RETRIES):
            found = solving.for_passengers(
                self.railway, stops, period_s, most_s, self._by_way, solve
            )
            if found.schedule is None:
                return AtPeriod(None, found.proven and attempt < 2)
            if (best := Polisher(found.schedule, self.trips).polished()) is None:
                break
            if not (over_s := best.schedule.over_s):
                return AtPeriod(best)
            limit_occupied_s = self.railway.rules.max_occupancy * period_s
            most_s = most_s - min(over_s + 0.5, most_s / 2) if most_s else limit_occupied_s
        return AtPeriod(None)

    def costed(self, schedule: RailwaySchedule) -> Costed:
        times_s = np.array(schedule.times_s)[:, None]
        return Costed(schedule, float(TravelCosts(schedule, self.trips)(times_s)[0]))

    def stretched(self, schedule: RailwaySchedule, period_s: float) -> Costed | None:
        """A plan that is known at another period, if its order fits this one too."""
        graph = RailwayGraph(schedule.with_least_fleet())
        if (moved := graph.at_period(period_s)) is None:
            return None
        best = Polisher(moved.with_least_fleet(), self.trips).polished()
        return None if best is None or best.schedule.over_s else best

    def with_fewest_sets(self, best: Costed) -> Costed:
        """At that travel time; or at the least longer one that keeps within `max_fleet`."""
        while best.schedule.turns:
            fewer = Polisher(best.schedule, self.trips).with_a_set_less()
            better = [own for own in fewer if own.beats(best) or not best.schedule.within_the_fleet]
            if not better:
                break
            best = min(better, key=lambda own: own.cost_s)
        return best

    def finished(self, schedule: RailwaySchedule) -> RailwaySchedule:
        """With no idle coupling, and spare time shared between the directions."""
        ways = tuple(way.without_idle_couplings() for way in schedule.ways)
        return Polisher(replace(schedule, ways=ways), self.trips).centred()


def no_plan(railway: Railway, proven: bool) -> InfeasibleError:
    if not proven:
        return InfeasibleError(
            "none was found for both directions in time.\nPlan fewer trains a cycle, or give their "
            "tracks."
        )
    if most := railway.patterns.require.max_fleet:
        return InfeasibleError(
            f"these trains cannot be run with {most} train set{'s' * (most > 1)} at any frequency: "
            "a set goes on only as a train of the same stock and units, from where it has "
            "ended.\nRaise max_fleet, or make the trains alike.",
            ("max_fleet",),
        )
    termini = [station.code for station in railway.corridor.stations if station.terminus]
    return InfeasibleError(
        "the trains cannot turn and keep their max_journey_s and tracks"
        + f" at {', '.join(termini)}" * bool(termini)
        + ".\nLeave the tracks open, or raise max_journey_s.",
        ("tracks", "max_journey_s"),
    )
