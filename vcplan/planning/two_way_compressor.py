"""A timetable for both directions at another period, on one event graph.

Trains keep their order on every track, and sets their turns. Rigid trains that cross at several
loops fit only one period, so a train is cut wherever it stops to cross or to be passed, and its
wait there may change. Longest paths give the least period. At a given period, a linear program
changes the waits as little as it can; the trains are then rigid again, and share the spare time.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from vcplan.headway.minimum import local_headway_s
from vcplan.headway.opposing import SiteKind
from vcplan.headway.separation import Separation
from vcplan.model.shared_track import crossing_places, shared_stations
from vcplan.planning.compressor import arcs_between
from vcplan.planning.graph import Arc, ArcKind, Event, EventGraph
from vcplan.planning.opposing import Opposition
from vcplan.planning.paths import Difference, earliest, least_parameter
from vcplan.planning.written_order import WrittenOrder, long_period_s
from vcplan.running.arrivals import USUAL_DWELL_S
from vcplan.running.run import Path

_ROUNDING_S = 0.005  # by which a timetable that just fits may miss once it is written down

StopOf = tuple[int, int]  # a train, and the number of one of its stops


class TwoWayCompressor:
    """`separations` are by whether a direction is the way back."""

    def __init__(
        self,
        separations: Mapping[bool, Separation],
        paths: Sequence[Path],
        period_s: float | None,
        turn_s: float,
        shut: Mapping[str, Sequence[int]],
    ) -> None:
        """A layover may shrink to `turn_s`. `shut` has, by train, its stops without boarding."""
        self.paths, self._period_s = paths, period_s or long_period_s(paths)
        self._shares: dict[Arc, float] = {}  # of the spare time, if it goes by their headways
        self._spare_s = dict(self._crossing_waits(shut))  # by which each wait may shrink
        arcs = [arc for back in separations for arc in self._following(separations[back], back)]
        levels = {back: separation.level for back, separation in separations.items()}
        opposition = Opposition(levels, paths, self._period_s)
        arcs += [*self._opposing(opposition), *self._turns(opposition, turn_s)]
        holds_s: list[dict[int, float]] = [{} for _ in paths]
        for train, stop in self._spare_s:
            holds_s[train][stop] = 0.0
        self._graph = graph = EventGraph(paths, holds_s)
        self._between = graph.binding(arcs)
        self._waits = [
            Arc(ArcKind.DWELL, Event(train, stop, True), Event(train, stop + 1), -spare_s)
            for (train, stop), spare_s in self._spare_s.items()
        ]
        # In order of time, so that one pass settles most.
        self._between.sort(key=lambda arc: graph.written_s(arc.tail))
        self._differences = [
            graph.difference(arc, 0.0 if arc.kind is ArcKind.DWELL else -_ROUNDING_S)
            for arc in sorted([*self._between, *self._waits], key=lambda a: graph.written_s(a.tail))
        ]

    def least_period_s(self, from_s: float) -> float | None:
        """From this one up; None if there is none."""
        found = least_parameter(self._graph.nodes, self._differences, from_s)
        return found.value if found else None

    def spread(self, period_s: float, scale: bool = False) -> tuple[list[Path], float] | None:
        """As for one direction, with the least that a headway gains. None if they do not fit."""
        if found := self._spread([0.0] * self._graph.nodes, period_s, scale):
            return found
        shifts_s = self._least_change_s(period_s)
        return self._spread(shifts_s, period_s, scale) if shifts_s else None

    def _crossing_waits(self, shut: Mapping[str, Sequence[int]]) -> Iterator[tuple[StopOf, float]]:
        """A call keeps the station's dwell, or else that which is usual where no train waits."""
        lines = {path.returning: path.corridor for path in self.paths}
        places = {b: {*crossing_places(own), *shared_stations(own)} for b, own in lines.items()}
        waits_s, others_s = {}, []
        for train, path in enumerate(self.paths):
            for number, stop in enumerate(path.run.stops):
                arrival_s, departure_s = path.standing_s(number)
                if not path.run.first < stop.station < path.run.last:
                    continue
                if stop.station in places[path.returning]:
                    waits_s[train, number] = departure_s - arrival_s
                else:
                    others_s.append(departure_s - arrival_s)
        calls_s = [
            wait_s
            for (train, number), wait_s in waits_s.items()
            if self._station(train, number) not in shut.get(self.paths[train].name, ())
        ]
        usual_s = median_low(others_s) if others_s else min([USUAL_DWELL_S, *calls_s])
        for (train, number), wait_s in waits_s.items():
            path, station = self.paths[train], self._station(train, number)
            calls = station not in shut.get(path.name, ())
            least_s = path.corridor.dwells_s(usual_s)[station] if calls else 0.0
            # A stop of no length at all would read back as a passing.
            yield (train, number), max(0.0, wait_s - max(least_s, 1.0))

    def _station(self, train: int, stop: int) -> int:
        return self.paths[train].run.stops[stop].station

    def _following(self, separation: Separation, back: bool) -> Iterator[Arc]:
        numbers = [k for k, path in enumerate(self.paths) if path.returning == back]
        own = [self.paths[number] for number in numbers]
        order = WrittenOrder(own, self._period_s)
        for train, path in enumerate(own):
            for number, stop in enumerate(path.run.stops):
                if (train, stop.station) in order.overtaken:
                    self._spare_s.setdefault((numbers[train], number), 0.0)
        for arc, tie in arcs_between(separation, own, order):
            tail, head = (end._replace(train=numbers[end.train]) for end in (arc.tail, arc.head))
            joint = arc._replace(tail=tail, head=head)
            if not arc.coupled and {arc.tail.train, arc.head.train} not in order.passing:
                self._shares[joint] = max(1.0, local_headway_s(tie))
            yield joint

    def _opposing(self, opposition: Opposition) -> list[Arc]:
        """Two trains that cross on their way get no spare time, as both would have to wait it."""
        held_s = {
            (site, own.claim.event.train): own.release.time_s - own.claim.time_s
            for site, users in opposition.by_site.items()
            for own in users
        }
        arcs = list(opposition.arcs())
        crossings = [(arc, site) for arc, site in arcs if site.kind is SiteKind.SINGLE_TRACK]
        before = {(arc.tail.train, arc.head.train, arc.periods) for arc, _ in crossings}
        for arc, site in crossings:
            if (arc.head.train, arc.tail.train, -arc.periods) not in before:
                self._shares[arc] = held_s[site, arc.tail.train]
        return [arc for arc, _ in arcs]

    def _turns(self, opposition: Opposition, turn_s: float) -> Iterator[Arc]:
        """Of sets that stay on their track. Any other can wait for a later cycle."""
        bookings = (own for users in opposition.by_site.values() for own in users)
        staying = {b.claim.event.train for b in bookings if b.claim.event[0] != b.release.event[0]}
        for arc, _ in opposition.turn_arcs(0.0):
            path = self.paths[arc.tail.train]
            station = path.corridor.stations[path.run.last]
            if station.terminus or arc.tail.train in staying:
                written_s = arc.periods * self._period_s - arc.least_s
                more_s = min(turn_s, written_s) if station.turn_s is None else 0.0
                yield arc._replace(least_s=arc.least_s + more_s)

    def _least_change_s(self, period_s: float) -> list[float] | None:
        """By node, how much later than written, for the least change of all waits together."""
        from ortools.linear_solver import pywraplp  # slow to import, and seldom needed

        solver = pywraplp.Solver.CreateSolver("GLOP")
        far = solver.infinity()
        shifts_s = [solver.NumVar(-far, far, "") for _ in range(self._graph.nodes)]

        def row(arc: Difference, least_s: float, most_s: float) -> "pywraplp.Constraint":
            added = solver.Constraint(least_s, most_s)
            if arc.head != arc.tail:
                added.SetCoefficient(shifts_s[arc.head], 1)
                added.SetCoefficient(shifts_s[arc.tail], -1)
            return added

        for arc in self._differences:
            row(arc, arc.least_s - arc.periods * period_s, far)
        for wait in self._waits:
            change = row(self._graph.difference(wait), 0, 0)
            for sign in (-1, 1):
                by_s = solver.NumVar(0, far, "")
                change.SetCoefficient(by_s, sign)
                solver.Objective().SetCoefficient(by_s, 1)
        if solver.Solve() != solver.OPTIMAL:
            return None
        return [shift_s.solution_value() for shift_s in shifts_s]

    def _spread(
        self, shifts_s: Sequence[float], period_s: float, scale: bool
    ) -> tuple[list[Path], float] | None:
        """With each train rigid, once its nodes have been moved by `shifts_s`."""
        graph, tightest = self._graph, dict[tuple[int, int, float], float]()
        own_s = [[shifts_s[node] - shifts_s[nodes[0]] for node in nodes] for nodes in graph.node]
        for arc in self._between:
            (tail, tail_leg, _), (head, head_leg, _) = arc.tail, arc.head
            least_s = arc.least_s + own_s[tail][tail_leg] - own_s[head][head_leg]
            least_s -= arc.periods * period_s + _ROUNDING_S + 1e-5  # the last for the solver's own
            key = tail, head, self._shares.get(arc, 0.0) if scale else float(arc in self._shares)
            tightest[key] = max(least_s, tightest.get(key, least_s))
        arcs = [Difference(tail, head, s, share) for (tail, head, share), s in tightest.items()]
        found = least_parameter(len(self.paths), arcs, -period_s)
        if found is None or found.value > 0:
            return None
        later_s = earliest(len(self.paths), arcs, found.value)
        back_s = min(p.starts_s[0] + s for p, s in zip(self.paths, later_s, strict=True))
        back_s -= min(path.starts_s[0] for path in self.paths)
        return [
            replace(
                path,
                starts_s=tuple(
                    start_s + own_s[train][leg] + later_s[train] - back_s
                    for leg, start_s in enumerate(path.starts_s)
                ),
            )
            for train, path in enumerate(self.paths)
        ], -found.value
