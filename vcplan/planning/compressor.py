"""UIC 406 compression: trains pushed together in their order, and spread out again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from vcplan.headway.minimum import MinimumHeadway, Tie, explain, ties
from vcplan.headway.separation import Separation
from vcplan.model.errors import InputError
from vcplan.planning.graph import Arc, ArcKind, Event, EventGraph, separating
from vcplan.planning.paths import Difference, earliest, impossible_loop, least_parameter
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.run import Path


@dataclass(frozen=True)
class Compressed:
    """A timetable pushed together."""

    occupation_s: float
    chain: list[tuple[Tie, MinimumHeadway]]  # the critical one, with the compressed headways


def arcs_between(
    separation: Separation,
    paths: Sequence[Path],
    order: WrittenOrder,
    from_m: float = -math.inf,
    to_m: float = math.inf,
) -> Iterator[tuple[Arc, Tie]]:
    """For every two legs of neighbouring trains that meet on this stretch, binding or not."""
    for leader, follower in order.pairs:
        one, other = paths[leader], paths[follower]
        coupled = separation.level.coupled is not None and order.in_one_platoon(leader, follower)
        for place, periods in order.periods_apart(leader, follower).items():
            inside = place if place.switch else place.within(from_m, to_m)
            if from_m <= place.from_m < to_m if place.switch else inside.from_m < inside.to_m:
                for tie in ties(separation, one, other, coupled, places=[inside]):
                    ends = Event(leader, tie.leader_leg), Event(follower, tie.follower_leg)
                    yield Arc(separating(tie.coupled), *ends, tie.shift_s, periods), tie


class Compressor:
    """Trains keep their running and dwell times. Only a train that is overtaken may wait longer,
    and only if the overtake does not fit the level otherwise.
    """

    def __init__(
        self,
        separation: Separation,
        paths: Sequence[Path],
        order: WrittenOrder,
        stations: tuple[int, int] | None = None,
    ) -> None:
        """With `stations`, only the track from the one to the other counts."""
        self.separation, self.paths, self.order = separation, paths, order
        self.corridor = self.order.corridor
        waits_s = [
            {
                k: 0.0
                for k, s in enumerate(path.run.stops)
                if (train, s.station) in self.order.overtaken
            }
            for train, path in enumerate(paths)
        ]
        self._graph = EventGraph(paths, waits_s)
        self._ties = self._binding(*self._span_m(stations))
        self._graph = self._with_room(0.0)

    @property
    def longer_dwells_s(self) -> list[float]:
        return [wait_s for waits_s in self._graph.holds_s for wait_s in waits_s.values() if wait_s]

    @property
    def too_close(self) -> set[tuple[str, str]]:
        """Pairs that conflict as written."""
        return {
            (tie.leader.name, tie.follower.name)
            for arc, tie in self._ties.items()
            if arc.least_s - arc.periods * self.order.period_s > 0.1
        }

    def compress(self) -> Compressed:
        binding = self._ties
        arcs = [*binding, *self._graph.within_trains()]
        found = least_parameter(self._graph.nodes, list(map(self._graph.difference, arcs)), 0.0)
        assert found is not None  # _with_room has seen to that
        chain = [binding[arcs[number]] for number in found.loop if arcs[number] in binding]
        start = min(range(len(chain)), key=lambda k: chain[k].leader.starts_s[0], default=0)
        chain = chain[start:] + chain[:start]
        return Compressed(found.value, [(tie, explain(tie, tie.shift_s)) for tie in chain])

    def spread(self, period_s: float, scale: bool = False) -> tuple[list[Path], float]:
        """Over a period, with the same time or the same share added to each headway; and that."""
        graph = self._with_room(period_s)
        widened = [
            Difference(
                graph.node_of(arc.tail),
                graph.node_of(arc.head),
                arc.least_s - arc.periods * period_s,
                self._share(arc, scale),
            )
            for arc in (*self._ties, *graph.within_trains())
        ]
        found = least_parameter(graph.nodes, widened, -period_s)
        assert found is not None
        shifts_s = earliest(graph.nodes, widened, found.value)
        starts_s = [
            [start_s + shifts_s[node] for start_s, node in zip(path.starts_s, nodes, strict=True)]
            for path, nodes in zip(self.paths, graph.node, strict=True)
        ]
        back_s = min(own_s[0] for own_s in starts_s) - min(p.starts_s[0] for p in self.paths)
        moved = [
            replace(path, starts_s=tuple(start_s - back_s for start_s in own_s))
            for path, own_s in zip(self.paths, starts_s, strict=True)
        ]
        return moved, -found.value

    def _share(self, arc: Arc, scale: bool) -> float:
        """Of the spare time. Platoons and the trains of an overtake stay as close as they were."""
        if (
            arc.kind is not ArcKind.HEADWAY
            or {arc.tail.train, arc.head.train} in self.order.passing
        ):
            return 0.0
        return max(1.0, explain(self._ties[arc], 0).local_headway_s) if scale else 1.0

    def _span_m(self, stations: tuple[int, int] | None) -> tuple[float, float]:
        every = self.corridor.stations
        first, last = stations or (0, len(every) - 1)
        from_m = every[first].at_m if first else -math.inf
        return from_m, every[last].at_m if last < len(every) - 1 else math.inf

    def _binding(self, from_m: float, to_m: float) -> dict[Arc, Tie]:
        """The tightest arcs, in order of time so that one pass settles most."""
        every: dict[Arc, Tie] = {}
        for arc, tie in arcs_between(self.separation, self.paths, self.order, from_m, to_m):
            every.setdefault(arc, tie)
        arcs = sorted(self._graph.binding(every), key=lambda arc: every[arc].leader.starts_s[0])
        return {arc: every[arc] for arc in arcs}

    def _with_room(self, least_period_s: float) -> EventGraph:
        """With overtaken trains' dwells lengthened until some period from this one up will do.

        A train that is overtaken by two cycles' trains must wait longer as the period grows.
        """
        waits_s = [dict(own_s) for own_s in self._graph.holds_s]
        while True:
            graph = EventGraph(self.paths, waits_s)
            arcs = [*self._ties, *graph.within_trains()]
            found = impossible_loop(graph.nodes, list(map(graph.difference, arcs)), least_period_s)
            if found is None:
                return graph
            period_s, numbers = found
            loop = [arcs[number] for number in numbers]
            waiting = next((arc.head for arc in loop if arc.kind is ArcKind.HOLD), None)
            if waiting is None:
                names = dict.fromkeys(
                    self._ties[arc].leader.name for arc in loop if arc in self._ties
                )
                near = self.corridor.nearest(self._ties[arcs[min(numbers)]].bound.at_m)
                raise InputError(
                    f"trains {', '.join(list(names)[:8])} cannot keep their order and running "
                    f"times under {self.separation.level.name}, near {near.label}.",
                    "Run check to see their conflicts, and mend those first.",
                )
            short_s = sum(arc.least_s - arc.periods * period_s for arc in loop)
            waits_s[waiting.train][waiting.leg] += short_s + 1e-3
