"""Both directions of a plan set in time, with the turns between them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from vcplan.model.mirror import out_index
from vcplan.model.timetable import TimedTrain
from vcplan.model.turns import with_least_fleet
from vcplan.planning.plan import Sketch
from vcplan.planning.railway.problem import Railway
from vcplan.planning.schedule import Hold, Schedule
from vcplan.planning.single_track import single_track_occupations_s
from vcplan.planning.timing import Timing
from vcplan.running.run import Path
from vcplan.scoring.fleet import SetRound, fleet_of, rounds_of

_OVER_S = 1e-3  # by which rounding may exceed the occupancy limit

Turns = tuple[str | None, ...]  # by train, the one as which its set goes on


class RailwaySketch(NamedTuple):
    """All it takes to redraw a schedule. The first three are by direction."""

    sketches: tuple[Sketch, ...]
    routes: tuple[tuple[tuple[int, ...], ...], ...]
    times_s: tuple[tuple[float, ...], ...]
    period_s: float
    turns: Turns


@dataclass(frozen=True)
class RailwaySchedule:
    """The times of all `ways` are on one clock. Its nodes are theirs, end to end."""

    railway: Railway
    ways: tuple[Schedule, ...]
    turns: Turns = ()

    @classmethod
    def drawn(cls, railway: Railway, sketch: RailwaySketch) -> "RailwaySchedule":
        ways = tuple(
            Schedule(Timing(way, way.drawn(own, routes)), sketch.period_s, times_s)
            for way, own, routes, times_s in zip(railway.ways, *sketch[:3], strict=True)
        )
        return cls(railway, ways, sketch.turns)

    @property
    def sketch(self) -> RailwaySketch:
        plans = [way.timing.plan for way in self.ways]
        return RailwaySketch(
            tuple(plan.sketch for plan in plans),
            tuple(tuple(run.tracks for run in plan.runs) for plan in plans),
            tuple(way.times_s for way in self.ways),
            self.period_s,
            self.turns,
        )

    @property
    def period_s(self) -> float:
        return self.ways[0].period_s

    @property
    def times_s(self) -> list[float]:
        return [time_s for way in self.ways for time_s in way.times_s]

    @cached_property
    def first_nodes(self) -> list[int]:
        """By direction, and then the number of nodes."""
        return list(accumulate((way.timing.nodes for way in self.ways), initial=0))

    @cached_property
    def node(self) -> list[list[int]]:
        """By train and leg."""
        return [
            [first + node for node in nodes]
            for way, first in zip(self.ways, self.first_nodes, strict=False)
            for nodes in way.timing.node
        ]

    def at(self, times_s: Sequence[float], period_s: float | None = None) -> "RailwaySchedule":
        ways = tuple(
            Schedule(
                way.timing, period_s or way.period_s, tuple(times_s[first:][: way.timing.nodes])
            )
            for way, first in zip(self.ways, self.first_nodes, strict=False)
        )
        return replace(self, ways=ways)

    @cached_property
    def timed_paths(self) -> list[Path]:
        """At the nodes' very times, which need not lie within one period."""
        paths = [path for way in self.ways for path in way.timing.paths_on_its_clock(way.times_s)]
        turns = self.turns or (None,) * len(paths)
        return [replace(path, next_train=name) for path, name in zip(paths, turns, strict=True)]

    @cached_property
    def paths(self) -> tuple[Path, ...]:
        """Every train starts within the period, the first of the pattern file at zero."""
        zero_s, period_s = self.timed_paths[0].starts_s[0], self.period_s
        return tuple(
            path.later(
                -zero_s - period_s * math.floor((path.starts_s[0] - zero_s) / period_s + 1e-9)
            )
            for path in self.timed_paths
        )

    @cached_property
    def trains(self) -> list[TimedTrain]:
        return [path.timed_train() for path in self.paths]

    def with_least_fleet(self) -> "RailwaySchedule":
        """Turns at a terminus stay as they are, since each holds a track."""
        if not self.railway.round_trips:
            return self
        kept = [
            train
            if path.corridor.stations[path.run.last].terminus
            else replace(train, next_train=None)
            for train, path in zip(self.trains, self.paths, strict=True)
        ]
        railway = self.railway
        turned = with_least_fleet(railway.corridor, kept, self.period_s, railway.rules.turn_s)
        return replace(self, turns=tuple(train.next_train for train in turned))

    @cached_property
    def rounds(self) -> list[SetRound]:
        if not self.turns:
            return []
        return rounds_of(
            self.railway.corridor, self.trains, self.period_s, self.railway.rules.turn_s
        )

    @property
    def fleet(self) -> int | None:
        return fleet_of(self.rounds) if self.turns else None

    @cached_property
    def occupation_s(self) -> float:
        """That of the fuller direction, or of a stretch of single track if that is fuller still."""
        occupations_s = [way.occupation_s for way in self.ways]
        if self.railway.meets and 1 in self.railway.corridor.line_tracks:
            found = single_track_occupations_s(self.railway.separations, self.paths, self.period_s)
            occupations_s += [math.inf if own_s is None else own_s for own_s in found.values()]
        return max(occupations_s)

    @property
    def occupancy(self) -> float:
        return self.occupation_s / self.period_s

    @property
    def over_s(self) -> float:
        """By how much it exceeds the occupancy limit; zero if it does not."""
        over_s = self.occupation_s - self.railway.rules.max_occupancy * self.period_s
        return over_s if over_s > _OVER_S else 0.0

    @property
    def within_the_fleet(self) -> bool:
        return (self.fleet or 0) <= (self.railway.patterns.require.max_fleet or math.inf)

    @property
    def hold_s(self) -> float:
        return sum(way.hold_s for way in self.ways)

    def holds(self) -> Iterator[Hold]:
        """At the stations of the corridor file."""
        for way in self.ways:
            line = way.timing.problem.corridor
            yield from (own._replace(station=out_index(line, own.station)) for own in way.holds())
