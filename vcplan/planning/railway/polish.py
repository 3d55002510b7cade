"""The exact travel time, lowered by moving trains within the order that they have.

As in `passengers/descent.py`, a move shifts some nodes by a step and pushes along those in its
way, so every candidate keeps all arcs. The best move of a round is kept; if none gains, the step
shrinks. Arrays of times are by [node, candidate].
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.graph import ArcKind
from vcplan.planning.passengers.descent import Moves, moved_s
from vcplan.planning.paths import Closure, Difference, least_parameter
from vcplan.planning.railway.network import RailwayGraph
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.running.profile import FloatArray
from vcplan.scoring.both_ways import RailwayJourneys
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.score import THE_SAME

_SPARE_S = 0.05  # for each change, which rounding cannot use up
_PER_HOLD = 0.002  # so that a hold which gains nothing is not kept
_LEAST_GAIN_S, _LAST_STEP_S = 0.002, 0.2
_MOST_MOVES, _MOST_ROUNDS = 24, 60
_CELLS = 60_000_000  # trains² × stations² of all candidates in one search
_MOST_SAVINGS = 2  # turns that are tried a period shorter


class Costed(NamedTuple):
    """A schedule, and its mean generalized travel time with a little for its holds."""

    schedule: RailwaySchedule
    cost_s: float

    def beats(self, other: "Costed") -> bool:
        own, its = (schedule.fleet or 0 for schedule, _ in (self, other))
        return self.cost_s * (1 + THE_SAME * ((own > its) - (own < its))) < other.cost_s


class TravelCosts:
    """For one plan at any times. `trips` are by the corridor's stations, in both directions."""

    def __init__(self, schedule: RailwaySchedule, trips: FloatArray) -> None:
        self._schedule, self._trips = schedule, trips
        self._unheld = [
            CallTimes.of([(way.timing.graph.paths, way.period_s)]) for way in schedule.ways
        ]
        self._nodes = []  # by direction, and then by [arriving or leaving, train, station]
        for way, first, times in zip(
            schedule.ways, schedule.first_nodes, self._unheld, strict=False
        ):
            self._nodes.append(nodes := np.zeros((2, *times.track.shape[:2]), np.intp))
            for train, run in enumerate(way.timing.plan.runs):
                for number, stop in enumerate(run.stops):
                    nodes[:, train, stop.station] = way.timing.node[train][number : number + 2]
            nodes += first
        self._ends = np.array([(own[0], own[-1]) for own in schedule.node]).T
        self.cells = sum(own.track.size**2 for own in self._unheld)

    def journeys(self, times_s: FloatArray) -> RailwayJourneys:
        railway, same = self._schedule.railway, np.zeros(times_s.shape[1], np.intp)
        times = [
            own._replace(
                arrival_s=own.arrival_s + times_s[comes],
                departure_s=own.departure_s + times_s[goes],
            )
            for own, (comes, goes) in zip(
                (own.take(same) for own in self._unheld), self._nodes, strict=True
            )
        ]
        lines = [way.corridor for way in railway.ways]
        return RailwayJourneys(lines, times, railway.rules, railway.patterns.weights, _SPARE_S)

    def __call__(self, times_s: FloatArray) -> FloatArray:
        minutes = self.journeys(times_s).minutes()
        trips = np.isfinite(minutes[0]) * self._trips  # the same at any times
        total_min = (np.where(trips > 0, minutes, 0.0) * trips).sum(axis=(1, 2))
        holds_s = (times_s[self._ends[1]] - times_s[self._ends[0]]).sum(axis=0)
        return np.asarray(60 * total_min / max(trips.sum(), 1e-300) + _PER_HOLD * holds_s)


class Polisher:
    """For one schedule, whose times may be a little off."""

    def __init__(self, schedule: RailwaySchedule, trips: FloatArray) -> None:
        self.schedule, self.graph = schedule, RailwayGraph(schedule)
        self._costs, self._moves = TravelCosts(schedule, trips), _moves(schedule)

    def fitted(self) -> Costed | None:
        """At the nearest times that keep every arc; None if there are none."""
        return self._searched(self.graph.arcs(True, True), 0) or self._searched(
            self.graph.arcs(True), 0
        )

    def polished(self) -> Costed | None:
        """The lowest travel time found, unless one as good takes fewer sets."""
        free = self._searched(self.graph.arcs(True), _MOST_ROUNDS)
        if free is None or free.schedule.over_s:
            return self.fitted()
        if (free.schedule.fleet or 0) <= (self.schedule.fleet or 0):
            return free
        held = self._searched(self.graph.arcs(True, same_fleet=True), _MOST_ROUNDS)
        return held if held and held.beats(free) and not held.schedule.over_s else free

    def with_a_set_less(self) -> list[Costed]:
        """For each of the turns that miss an earlier train most narrowly, if it can be made."""
        arcs, tying = self.graph.arcs(True, same_fleet=True), self.graph.tying(same_fleet=True)
        times_s, period_s = self.schedule.times_s, self.schedule.period_s
        stations = self.schedule.railway.corridor.stations
        missed_s = {
            number: period_s - arcs[number].slack_s(times_s, period_s)
            for number, tied in enumerate(tying, len(arcs) - len(tying))
            if tied.arc.kind is ArcKind.TURN and not stations[tied.station].terminus
        }
        found = []
        for number in sorted(missed_s, key=missed_s.__getitem__):
            sooner = arcs[number]._replace(periods=arcs[number].periods - 1)
            tried = self._searched([*arcs, sooner], _MOST_ROUNDS)
            found += [tried] if tried else []
            if len(found) == _MOST_SAVINGS:
                break
        return [own for own in found if not own.schedule.over_s]

    def centred(self) -> RailwaySchedule:
        """With the way back moved as a whole to share out spare time, if no journey feels that."""
        schedule, times_s = self.schedule, np.array(self.schedule.times_s)
        if (
            not schedule.railway.round_trips
            or self._costs.journeys(times_s[:, None]).some_turn_back
        ):
            return schedule
        back, slacks_s = (
            schedule.first_nodes[1],
            {False: [schedule.period_s], True: [schedule.period_s]},
        )
        for arc in self.graph.arcs(True, same_fleet=True):
            if (arc.tail >= back) != (arc.head >= back):
                slacks_s[arc.tail >= back].append(arc.slack_s(schedule.times_s, schedule.period_s))
        times_s[back:] += (min(slacks_s[True]) - min(slacks_s[False])) / 2
        return schedule.at(times_s.tolist())

    def _searched(self, arcs: Sequence[Difference], rounds: int) -> Costed | None:
        period_s = self.schedule.period_s
        fits = least_parameter(self.graph.nodes, arcs, period_s)
        if fits is None or fits.value > period_s + 1e-6:
            return None
        least_s = Closure(self.graph.nodes, arcs, fits.value).least_s
        times_s = (np.array(self.schedule.times_s)[:, None] + least_s).max(axis=0)[:, None]
        cost_s, step_s, rng = (
            float(self._costs(times_s)[0]),
            period_s / 16,
            np.random.default_rng(0),
        )
        affordable = _CELLS // (2 * min(_MOST_MOVES, len(self._moves) or 1) * self._costs.cells)
        for _ in range(min(rounds, affordable) if len(self._moves) else 0):
            if step_s < _LAST_STEP_S:
                break
            moves = self._moves[rng.permutation(len(self._moves))[:_MOST_MOVES]]
            tried_s = moved_s(least_s[..., None], times_s, moves, np.array([step_s]))[..., 0].T
            costs_s = self._costs(tried_s)
            if costs_s[best := int(costs_s.argmin())] < cost_s - _LEAST_GAIN_S:
                times_s, cost_s = tried_s[:, best : best + 1], float(costs_s[best])
            else:
                step_s /= 2
        return Costed(self.schedule.at(times_s[:, 0].tolist()).with_least_fleet(), cost_s)


def _moves(schedule: RailwaySchedule) -> Moves:
    """Each train, its parts before and after each hold on its way, and the way back as a whole."""
    numbers = np.arange(schedule.first_nodes[-1])
    moves = [numbers >= first for first in schedule.first_nodes[1:-1]]
    for nodes in schedule.node:
        own = (nodes[0] <= numbers) & (numbers <= nodes[-1])
        moves.append(own)
        for node in range(nodes[0] + 1, nodes[-1] + 1):
            moves += [own & (numbers >= node), own & (numbers < node)]
    return np.array([move for move in moves if not move.all()], dtype=bool).reshape(
        -1, len(numbers)
    )
