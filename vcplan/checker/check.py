"""Every conflict in a timetable."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product

from vcplan.checker.claims import claims_of
from vcplan.checker.conflict import PLATOON, Conflict
from vcplan.checker.glances import Glances
from vcplan.checker.meetings import meetings
from vcplan.checker.norms import worst_shortfall
from vcplan.checker.opposing import opposing_conflicts
from vcplan.checker.platoons import Platoons
from vcplan.checker.replay import Replay
from vcplan.checker.stations import Switches, Use, off_platform, platform_uses
from vcplan.checker.track import (
    TOLERANCE_M,
    TOLERANCE_S,
    CoupledAt,
    shared_track,
    steps_within_reach,
    worst_overlap,
)
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for
from vcplan.model.patterns import Rules
from vcplan.model.shared_track import directions_meet, on_different_lines
from vcplan.model.signalling import NORMS, VIRTUAL_COUPLING
from vcplan.running.run import Path

Lags = Callable[[float, float], Iterable[float]]  # at least those of a follower within a range


class Checker:
    """Replays timetables on one corridor and its way back, under one level."""

    def __init__(self, corridor: Corridor, level: str, rules: Rules | None = None) -> None:
        """With `rules`, it checks turning times, and the stock and length of platoons too."""
        self.corridor, self.level, self.rules = corridor, level, rules
        self.parameters = corridor.parameters(level)
        self.claims = claims_of(corridor, level)
        self.glances, self.switches = list(map(Glances, self.claims)), Switches(corridor, level)

    def conflicts(self, paths: Sequence[Path], period_s: float | None) -> list[Conflict]:
        """For each leader and follower the worst, in order of time."""
        found = [conflict for check in self._checks(paths, period_s) for conflict in check.all()]
        found += self._opposing(paths, period_s)
        return sorted(found, key=lambda conflict: conflict.time_s)

    def first_conflict(self, paths: Sequence[Path], period_s: float) -> Conflict | None:
        """Of a planned timetable. It is far quicker than `conflicts` where there is none."""
        clear = all(check.is_clear(period_s) for check in self._checks(paths, period_s))
        found = self._opposing(paths, period_s) if clear else self.conflicts(paths, period_s)
        return next(iter(found), None)

    def platoon_conflicts(self, paths: Sequence[Path], period_s: float | None) -> list[Conflict]:
        """Only the couplings that may not be made."""
        return [own for check in self._checks(paths, period_s) for own in check.of_platoons()]

    def _opposing(self, paths: Sequence[Path], period_s: float | None) -> list[Conflict]:
        if self._directions_meet or any(path.next_train for path in paths):
            return list(opposing_conflicts(self.level, paths, period_s, self.rules))
        return []

    @cached_property
    def _directions_meet(self) -> bool:
        return directions_meet(self.corridor)

    @cached_property
    def _other_way(self) -> "Checker":
        return Checker(line_for(self.corridor, True), self.level, self.rules)

    def _checks(self, paths: Sequence[Path], period_s: float | None) -> Iterator["_Check"]:
        for back in (False, True):
            if own := [path for path in paths if path.returning == back]:
                yield _Check(
                    self if back == self.corridor.returning else self._other_way, own, period_s
                )


class _Check:
    def __init__(self, checker: Checker, paths: Sequence[Path], period_s: float | None) -> None:
        self.corridor, self.claims, self.period_s = checker.corridor, checker.claims, period_s
        self.level, self.parameters = checker.level, checker.parameters
        self.trains = [Replay(path) for path in paths]
        by_station = enumerate(zip(*(path.run.tracks for path in paths), strict=True))
        forks = {
            station
            for station, tracks in by_station
            if len(set(tracks)) > 1 and self.level != NORMS
        }
        self.switches = {train: checker.switches.uses(train, forks) for train in self.trains}
        coupled = self.level == VIRTUAL_COUPLING and any(path.coupled_to for path in paths)
        self.platoons = Platoons(self.corridor, self.trains, period_s) if coupled else None
        self.rules, self.glances = checker.rules, checker.glances

    @cached_property
    def platforms(self) -> dict[Replay, dict[int, Use]]:
        return {train: platform_uses(train) for train in self.trains}

    def is_clear(self, period_s: float) -> bool:
        """False if `all` may find anything."""
        if self.level == NORMS or any(self.of_platoons()):
            return False
        if any(any(off_platform(self.corridor, train)) for train in self.trains):
            return False
        # Two trains at one stop mark together would clash on the track as well.
        rear = any(stop.berth_m for train in self.trains for stop in train.path.run.stops)
        for leader, follower in product(self.trains, repeat=2):
            lags = partial(_repeats_s, period_s, leader is follower)
            if any(self._at_switches(leader, follower, lags)) or (
                rear and any(self._at_platforms(leader, follower, lags))
            ):
                return False
        return all(self._track_is_clear(own, period_s) for own in self.glances)

    def _track_is_clear(self, glances: Glances, period_s: float) -> bool:
        if (close := glances.close(self.trains, period_s)) is None:
            return False
        for leader, follower, lag_s, times_s in close:
            shared = shared_track(self.corridor, leader, follower)
            coupled = self._coupled(leader, follower, lag_s)
            if worst_overlap(glances.claims, leader, follower, times_s, lag_s, shared, coupled):
                return False
        return True

    def all(self) -> Iterator[Conflict]:
        for train in self.trains:
            for station, detail in off_platform(self.corridor, train):
                use = self.platforms[train][station]
                yield self._conflict(train, None, "berth", use.from_s, use.head_m, None, detail)
        yield from self.of_platoons()
        worst: dict[tuple[Replay, Replay, float], Conflict] = {}
        for leader, follower, lags_s in meetings(
            self.claims[0], self.parameters, self.trains, self.period_s
        ):
            found = [
                *self._on_track(leader, follower, lags_s),
                *self._at_switches(leader, follower, partial(_any_of, lags_s)),
                *self._at_platforms(leader, follower, partial(_any_of, lags_s)),
            ]
            if found:
                lag_s, conflict = max(found, key=lambda pair: pair[1].short_s or 0)
                # Trains that run through each other clash both ways round, which is one conflict.
                mirror = worst.get((follower, leader, -lag_s))
                if mirror is not None:
                    nearer = min(mirror, conflict, key=lambda found: found.short_s or 0)
                    detail = f"{leader.name} and {follower.name} run into each other"
                    key = (
                        (follower, leader, -lag_s)
                        if nearer is mirror
                        else (leader, follower, lag_s)
                    )
                    del worst[follower, leader, -lag_s]
                    worst[key] = replace(nearer, detail=detail, short_s=None)
                else:
                    worst[leader, follower, lag_s] = conflict
        yield from worst.values()

    def of_platoons(self) -> Iterator[Conflict]:
        breaches = self.platoons.breaches(self.rules) if self.platoons else ()
        for leader, follower, stretch, detail in breaches:
            at_m = self.corridor.link_m(stretch)
            yield self._conflict(
                leader, follower, PLATOON, follower.passes_s(at_m), at_m, None, detail
            )

    def _on_track(
        self, leader: Replay, follower: Replay, lags_s: list[float]
    ) -> Iterator[tuple[float, Conflict]]:
        if self.level == NORMS:
            shared, headway_s = (
                shared_track(self.corridor, leader, follower),
                self.parameters.headway_s,
            )
            for lag_s in lags_s:
                if short := worst_shortfall(headway_s, leader, follower, lag_s, shared):
                    detail = f"{follower.name} is less than {headway_s:g} s behind {leader.name}"
                    yield lag_s, self._conflict(leader, follower, "track", *short, detail)
            return
        steps = steps_within_reach(self.claims[0], leader, follower, lags_s)
        for lag_s, times_s in zip(lags_s, steps, strict=True):
            if not len(times_s):
                continue
            shared = shared_track(self.corridor, leader, follower)
            coupled = self._coupled(leader, follower, lag_s)
            for claims in self.claims:
                if not (
                    overlap := worst_overlap(
                        claims, leader, follower, times_s, lag_s, shared, coupled
                    )
                ):
                    continue
                ahead = f"the run of {leader.name} before it" if leader is follower else leader.name
                detail = f"{follower.name} claims track that {ahead} has not released"
                yield lag_s, self._conflict(leader, follower, "track", *overlap, detail)

    def _at_switches(
        self, leader: Replay, follower: Replay, lags: Lags
    ) -> Iterator[tuple[float, Conflict]]:
        for (station, side), use in self.switches[follower].items():
            before = self.switches[leader].get((station, side))
            if before is None or before.track == use.track:
                continue
            routes = leader.path.run.tracks, follower.path.run.tracks
            if on_different_lines(self.corridor, station - (side == "diverge"), *routes):
                continue
            for lag_s in lags(before.until_s - use.until_s, before.until_s - use.from_s):
                if use.from_s + TOLERANCE_S < before.until_s - lag_s <= use.until_s:
                    short_s = before.until_s - lag_s - use.from_s
                    detail = f"{follower.name} and {leader.name} need the switch set both ways"
                    yield (
                        lag_s,
                        self._conflict(
                            leader, follower, side, use.from_s, use.head_m, short_s, detail
                        ),
                    )

    def _at_platforms(
        self, leader: Replay, follower: Replay, lags: Lags
    ) -> Iterator[tuple[float, Conflict]]:
        for station, use in self.platforms[follower].items():
            before = self.platforms[leader].get(station)
            if before is None or before.track != use.track:
                continue
            ahead_m = before.head_m - use.head_m
            gap_m = max(ahead_m - leader.length_m, -ahead_m - follower.length_m)
            if gap_m >= self.parameters.berth_gap_m - TOLERANCE_M:
                continue
            for lag_s in lags(before.from_s - use.from_s, before.until_s - use.from_s):
                if before.from_s <= use.from_s + lag_s < before.until_s - TOLERANCE_S:
                    short_s = before.until_s - lag_s - use.from_s
                    detail = f"{follower.name} and {leader.name} stand too close at the platform"
                    yield (
                        lag_s,
                        self._conflict(
                            leader, follower, "berth", use.from_s, use.head_m, short_s, detail
                        ),
                    )

    def _coupled(self, leader: Replay, follower: Replay, lag_s: float) -> bool | CoupledAt:
        if self.platoons is None:
            return False
        on = self.platoons.on_stretches(leader, follower, lag_s)
        return on[0] if len(on) == 1 else partial(self.platoons.coupled, on, leader)

    def _conflict(
        self,
        leader: Replay,
        follower: Replay | None,
        rule: str,
        time_s: float,
        at_m: float,
        short_s: float | None,
        detail: str,
    ) -> Conflict:
        station = self.corridor.nearest(at_m).code
        names = leader.name, follower.name if follower else None
        return Conflict(*names, rule, time_s, self.corridor.post_m(at_m), station, short_s, detail)


def _any_of(lags_s: list[float], least_s: float, most_s: float) -> list[float]:
    return lags_s


def _repeats_s(period_s: float, itself: bool, least_s: float, most_s: float) -> list[float]:
    cycles = range(math.ceil(least_s / period_s - 1e-9), math.floor(most_s / period_s + 1e-9) + 1)
    return [cycle * period_s for cycle in cycles if cycle or not itself]
