"""What both directions take of the track that they share: single track and termini."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from vcplan.analyses.compress.selection import Selection
from vcplan.headway.opposing import Site, SiteKind
from vcplan.headway.separation import Separation
from vcplan.model.base import DAY_S, HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import out_index
from vcplan.model.shared_track import SingleTrack, single_tracks
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.turns import place_of
from vcplan.model.window import Window, together
from vcplan.planning.opposing import Opposition
from vcplan.planning.single_track import CompressedSite, SiteCompressor
from vcplan.running.replaying import Replayer
from vcplan.running.run import Path

Held = tuple[float, float]  # from and until


class TerminusUse(NamedTuple):
    """How long one platform track or one throat is held."""

    site: Site
    track: int | None  # None for a throat
    uses: int  # a turn counts once at its platform
    held_s: float


class SharedTrack:
    """For the chosen trains. `separations` are by whether a direction is the way back."""

    def __init__(
        self,
        corridor: Corridor,
        timetable: Timetable,
        chosen: Sequence[Selection],
        separations: Mapping[bool, Separation],
        replayer: Replayer,
    ) -> None:
        self._corridor, self._timetable, self._chosen = corridor, timetable, chosen
        self._separations, self._replayer = separations, replayer
        self._levels = {back: separation.level for back, separation in separations.items()}

    def stretches(self) -> dict[SingleTrack, CompressedSite]:
        """Each with the trains that enter it within the window, from either end."""
        found, compressor = {}, None
        for single in single_tracks(self._corridor):
            if not (trains := [t for own in self._chosen for t in _running_on(own, single)]):
                continue
            if self._chosen[0].window:
                compressor = self._compressor(trains)
            elif compressor is None:
                compressor = self._compressor([t for own in self._chosen for t in own.trains])
            if (own := compressor.compress(Site(SiteKind.SINGLE_TRACK, *single))) is None:
                first, last = (self._corridor.stations[end].label for end in single)
                raise InputError(
                    f"the trains on the single track from {first} to {last} have no order that "
                    "they could keep.",
                    "Run check to see their conflicts, and mend those first.",
                )
            found[single] = own
        return found

    def claims_s(self, paths: Sequence[Path]) -> dict[SingleTrack, float]:
        """How long these trains hold each stretch, if each has the whole of it to itself."""
        return {
            SingleTrack(site.first, site.last): sum(
                b.release.time_s - b.claim.time_s for b in users
            )
            for site, users in Opposition(self._levels, paths, None).by_site.items()
            if site.kind is SiteKind.SINGLE_TRACK
        }

    def termini(self) -> Iterator[TerminusUse]:
        """As written, with the layovers. Time in which two trains hold a throat counts once."""
        stations, period_s = self._corridor.stations, self._timetable.period_s
        if not any(station.terminus for station in stations):
            return
        window = self._chosen[0].window
        from_s, to_s = (window.from_s, window.to_s) if window else (-math.inf, math.inf)
        paths = list(map(self._replayer.path, self._around(window)))
        spans: dict[tuple[Site, int | None], list[Held]] = defaultdict(list)
        for site, users in Opposition(self._levels, paths, period_s).by_site.items():
            if site.kind is SiteKind.SINGLE_TRACK or not stations[site.first].terminus:
                continue
            for own in users:
                until_s = own.release.time_s + own.release.periods * (period_s or 0.0)
                span = max(from_s, own.claim.time_s), min(to_s, until_s)
                track = own.track if site.kind is SiteKind.PLATFORM else None
                spans[site, track] += [span] * (span[0] < span[1])
        for index, station in enumerate(stations):
            platform = Site(SiteKind.PLATFORM, index, index)
            parts: list[tuple[Site, int | None]] = [
                (platform, track) for track in range(len(station.tracks)) if station.terminus
            ]
            throats = ((Site(SiteKind.THROAT, index, index + step), None) for step in (-1, 1))
            for part in [*parts, *(throat for throat in throats if throat in spans)]:
                yield TerminusUse(*part, len(spans[part]), _covered_s(spans[part], period_s))

    def _compressor(self, trains: Sequence[TimedTrain]) -> SiteCompressor:
        paths = list(map(self._replayer.path, trains))
        return SiteCompressor(self._separations, paths, self._timetable.period_s)

    def _around(self, window: Window | None) -> list[TimedTrain]:
        """With a window, also the trains whose sets may stand at a platform during it."""
        if window is None:
            return [train for own in self._chosen for train in own.trains]
        leaves_s = {train.name: train.visits[0].departure_s for train in self._timetable.trains}
        layovers_s = (
            leaves_s[train.next_train] - train.visits[-1].arrival_s
            for train in self._timetable.trains
            if train.next_train
            and self._corridor.stations[place_of(self._corridor, train, -1)].terminus
        )
        margin_s = max([HOUR_S, *layovers_s])
        if self._timetable.by_clock:  # it must not come round to itself
            margin_s = min(margin_s, max(0.0, DAY_S - window.length_s) / 2)
        ends_s, ways = (
            (window.from_s - margin_s, window.to_s + margin_s),
            self._timetable.by_direction(),
        )
        wide = (Window(own.line, ways[own.line.returning], *ends_s) for own in self._chosen)
        return [train for own in wide for train in own.under_way()]


def _running_on(chosen: Selection, single: SingleTrack) -> list[TimedTrain]:
    first, last = sorted(out_index(chosen.line, end) for end in single)
    return together(
        train
        for train in chosen.at(first)
        if train.visits[0].station < last and first < train.visits[-1].station
    )


def _covered_s(spans: Iterable[Held], period_s: float | None) -> float:
    if period_s:
        phased = ((from_s % period_s, until_s - from_s) for from_s, until_s in spans)
        spans = [
            (max(0.0, from_s - lap_s), min(period_s, from_s + length_s - lap_s))
            for from_s, length_s in phased
            for lap_s in (0.0, period_s)
        ]
    covered_s, reached_s = 0.0, -math.inf
    for from_s, until_s in sorted(spans):
        covered_s += max(0.0, until_s - max(from_s, reached_s))
        reached_s = max(reached_s, until_s)
    return covered_s
