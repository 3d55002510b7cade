"""A one-way problem for each direction, and what ties them together."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way
from vcplan.model.patterns import Patterns
from vcplan.model.service import services_of
from vcplan.model.shared_track import directions_meet, fouling_notes, require_room_in_loops
from vcplan.model.turns import least_turn_s
from vcplan.planning.deadline import Deadline
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Variant


def needs_railway_planner(corridor: Corridor, patterns: Patterns) -> bool:
    """Whether there is more to plan than one direction of a double track."""
    return patterns.rules.round_trips or 4 in corridor.line_tracks


def needs_the_joint_solver(corridor: Corridor, patterns: Patterns) -> bool:
    """Whether the directions cannot be planned one by one, each by listing its plans."""
    tied = directions_meet(corridor) or patterns.require.max_fleet is not None
    return (patterns.rules.round_trips and tied) or 4 in corridor.line_tracks


def one_way_notes(corridor: Corridor, patterns: Patterns) -> Iterator[str]:
    if directions_meet(corridor) and not patterns.rules.round_trips:
        what = "its single track" if 1 in corridor.line_tracks else "turning at its terminus"
        yield (
            f"Only one direction is planned, so {what} limits nothing and the frequencies are too "
            "high for the real line. Add round_trips: true to the rules."
        )


def siding_notes(corridor: Corridor, patterns: Patterns) -> Iterator[str]:
    """Where a set turns although the corridor shows no track for it."""
    services = services_of(corridor, patterns) if patterns.rules.round_trips else ()
    for index in sorted({end for own in services for end in (own.first, own.last)}):
        station = corridor.stations[index]
        if (
            set(corridor.sides(index)) <= {1, None}
            and len(station.tracks) == 1
            and not station.terminus
        ):
            yield (
                f"Sets are taken to turn at {station.label} in a siding, though it has one track. "
                "If they stay on the line, give it terminus: true."
            )


class Railway:
    """`ways` holds the outward problem and, with round trips, that of the way back.

    Trains are numbered on through both.
    """

    def __init__(self, ways: Sequence[Problem]) -> None:
        self.ways, out = tuple(ways), ways[0]
        self.corridor, self.patterns, self.rules = out.corridor, out.patterns, out.rules
        self.levels = {way.corridor.returning: way.level for way in ways}
        self.separations = {way.corridor.returning: way.separation for way in ways}
        self.round_trips = len(ways) > 1
        self.meets = self.round_trips and directions_meet(self.corridor)
        for service in out.services if self.meets else ():
            way = range(service.first, service.last + 1)
            require_room_in_loops(self.corridor, f"train {service.name}", service.length_m, way)

    @contextmanager
    def until(self, deadline: Deadline) -> Iterator[None]:
        with ExitStack() as stack:
            for way in self.ways:
                stack.enter_context(way.until(deadline))
            yield

    def stops_by_way(self, stops: Variant) -> list[Variant]:
        """A train comes back with the stops that were chosen for it, unless it has its own."""
        if not self.round_trips:
            return [stops]
        back = tuple(
            tuple(
                station
                for station in service.most_stops
                if station in service.calls or other_way(self.corridor, station) in own
            )
            for service, own in zip(self.ways[1].services, stops, strict=True)
        )
        return [stops, back]

    def least_turn_s(self, way: Problem, station: int) -> float:
        return least_turn_s(way.corridor.stations[station], self.rules.turn_s)

    def notes(self) -> Iterator[str]:
        for way in self.ways if self.meets else ():
            for service in way.services:
                stations = range(service.first, service.last + 1)
                yield from fouling_notes(way.corridor, service.name, service.length_m, stations)
