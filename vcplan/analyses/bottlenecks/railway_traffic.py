"""Trains in both directions, or on four tracks, at the times that they were given."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace

from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.shared_places import SharedPlace, shared_places
from vcplan.analyses.bottlenecks.traffic import Spot, Traffic, WrittenTraffic
from vcplan.headway.opposing import SiteKind
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import directions_meet
from vcplan.model.turns import least_turn_s
from vcplan.planning.single_track import SiteCompressor
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.run import Path


class RailwayTraffic(Traffic):
    """Each direction is a written timetable, and they meet at the places that they share."""

    def __init__(
        self,
        corridor: Corridor,
        paths: Sequence[Path],
        level: str,
        periods_s: tuple[float | None, float],
        turn_s: float,
        planned_s: float | None = None,
    ) -> None:
        """`periods_s` are their own period, and that at which they are taken to repeat.

        `planned_s` is the shortest cycle, if they come from a plan.
        """
        self.corridor, self._is_planned, self._planned_s = corridor, bool(planned_s), planned_s
        self._turns_s = {
            index: least_turn_s(station, turn_s)
            for index, station in enumerate(corridor.stations)
            if station.terminus
        }
        ways = {}
        for back in sorted({path.returning for path in paths}):
            own = [replace(path, next_train=None) for path in paths if path.returning == back]
            ways[back] = WrittenTraffic(own, WrittenOrder(own, periods_s[0]), level)
        self._take(ways)
        self._sites = None
        # A window's trains pass a stretch at other times each way, and interleave once it repeats.
        for period_s in periods_s[::-1] if len(ways) > 1 and directions_meet(corridor) else ():
            self._sites = sites = SiteCompressor(self._separations, self.paths, period_s)
            if all(map(sites.compress, sites.sites(SiteKind.SINGLE_TRACK))):
                break

    @property
    def is_written(self) -> bool:
        return not self._is_planned

    @property
    def cycle_s(self) -> float | None:
        """A plan has none on a changed line, as it would have to be made anew."""
        if self._is_planned:
            return self._planned_s
        parts_s = [way.cycle_s for way in self._ways.values()]
        if sites := self._sites:
            stretches = map(sites.compress, sites.sites(SiteKind.SINGLE_TRACK))
            parts_s += [own.occupation_s if own else None for own in stretches]
        return None if None in parts_s else max(filter(None, parts_s))

    def at(self, spot: Spot) -> Traffic:
        return self._ways[spot.line.returning] if isinstance(spot, Location) else self

    def on(self, corridor: Corridor, replan: bool = False) -> Traffic:
        """`corridor` is that of either direction."""
        way = self._ways.get(corridor.returning)
        before = way.corridor if way else self.corridor
        ways = {}
        for back, own in self._ways.items():
            line = corridor if own is way else _alike(own.corridor, before, corridor)
            ways[back] = own if line is own.corridor else own.on(line, replan)
        changed = copy(self)
        changed._planned_s = None
        changed._take(ways)
        changed._sites = self._sites and self._sites.retimed(changed._separations, changed.paths)
        return changed

    def locations(self, only: Spot | None = None) -> list[Spot]:
        if isinstance(only, Location):
            return self.at(only).locations(only)
        spots = [*self._shared(only)]
        own_ways = (spot for way in self._ways.values() if not only for spot in way.locations())
        return sorted([*spots, *own_ways], key=lambda spot: -round(spot.headway_s, 3))

    def _shared(self, only: SharedPlace | None) -> Iterator[SharedPlace]:
        if self._sites:
            site = only.site if only else None
            yield from shared_places(self.corridor, self._sites, self.paths, self._turns_s, site)

    def _take(self, ways: Mapping[bool, WrittenTraffic]) -> None:
        self._ways, self.separation = ways, next(iter(ways.values())).separation
        self.paths = [path for way in ways.values() for path in way.paths]

    @property
    def _separations(self) -> dict[bool, Separation]:
        return {back: way.separation for back, way in self._ways.items()}


def _alike(line: Corridor, before: Corridor, after: Corridor) -> Corridor:
    """With what a change to the other direction means for this one. Signals and limits stay."""
    changes: dict[str, object] = {
        key: getattr(after, key)
        for key in ("stock", "line_speed_kmh")
        if getattr(after, key) != getattr(before, key)
    }
    if after.stations != before.stations:
        changes["stations"] = tuple(
            own.model_copy(
                update={
                    "dwell_s": other.dwell_s,
                    "tracks": tuple(
                        track.model_copy(
                            update={"entry_kmh": track.exit_kmh, "exit_kmh": track.entry_kmh}
                        )
                        for track in other.tracks
                    ),
                }
            )
            for own, other in zip(line.stations, reversed(after.stations), strict=True)
        )
    return line.model_copy(update=changes) if changes else line
