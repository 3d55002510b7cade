"""The event graph of both directions, with the order in which a schedule has them meet."""

from collections.abc import Iterator
from typing import NamedTuple

from vcplan.headway.opposing import Site
from vcplan.planning.graph import Arc, ArcKind, Event
from vcplan.planning.opposing import Opposition
from vcplan.planning.paths import Difference, earliest, least_parameter
from vcplan.planning.railway.schedule import RailwaySchedule


class Tied(NamedTuple):
    """An arc between the directions, with every train on its own clock."""

    arc: Arc
    site: Site | None  # None for a turn
    station: int  # of the corridor file
    binds: bool  # if not, it is a turn clear of the line, which only keeps the fleet as it is


class RailwayGraph:
    """Its times are those of the schedule's nodes."""

    def __init__(self, schedule: RailwaySchedule) -> None:
        self.schedule, self.rules = schedule, schedule.railway.rules
        self.nodes = schedule.first_nodes[-1]
        self.tied = list(self._tied()) if schedule.railway.round_trips else []

    def arcs(self, buffered: bool, same_fleet: bool = False) -> list[Difference]:
        """Each direction's own, and then those of `tying`."""
        own = [
            arc._replace(tail=first + arc.tail, head=first + arc.head)
            for way, first in zip(self.schedule.ways, self.schedule.first_nodes, strict=False)
            for arc in way.timing.arcs(buffered)
        ]
        return own + [self._difference(tied.arc, buffered) for tied in self.tying(same_fleet)]

    def tying(self, same_fleet: bool = False) -> list[Tied]:
        return [tied for tied in self.tied if tied.binds or same_fleet]

    def buffer_s(self, arc: Arc) -> float:
        return 0.0 if arc.kind is ArcKind.TURN else self.rules.buffer_s

    def shortest(self, buffered: bool) -> RailwaySchedule | None:
        """At the least period for this order; None if rounding has left it none."""
        arcs = self.arcs(buffered)
        if (found := least_parameter(self.nodes, arcs, 0.0)) is None:
            return None
        return self.schedule.at(earliest(self.nodes, arcs, found.value), found.value)

    def at_period(self, period_s: float) -> RailwaySchedule | None:
        """None if this order does not fit it, as may be even if it is longer."""
        arcs = self.arcs(buffered=True)
        found = least_parameter(self.nodes, arcs, period_s)
        if found is None or found.value > period_s + 1e-6:
            return None
        return self.schedule.at(earliest(self.nodes, arcs, period_s), period_s)

    def _difference(self, arc: Arc, buffered: bool) -> Difference:
        least_s = arc.least_s + buffered * self.buffer_s(arc)
        return Difference(self._node(arc.tail), self._node(arc.head), least_s, arc.periods)

    def _node(self, event: Event) -> int:
        return self.schedule.node[event.train][event.leg]

    def _tied(self) -> Iterator[Tied]:
        schedule, railway = self.schedule, self.schedule.railway
        opposition = Opposition(railway.levels, schedule.timed_paths, schedule.period_s)
        times_s, limited = schedule.times_s, railway.patterns.require.max_fleet is not None

        def on_own_clocks(arc: Arc) -> Arc:
            later_s = times_s[self._node(arc.head)] - times_s[self._node(arc.tail)]
            return arc._replace(least_s=arc.least_s + later_s)

        for arc, site in opposition.arcs():
            yield Tied(on_own_clocks(arc), site, site.first, True)
        for arc, station in opposition.turn_arcs(self.rules.turn_s):
            binds = limited or railway.corridor.stations[station].terminus
            yield Tied(on_own_clocks(arc), None, station, binds)
