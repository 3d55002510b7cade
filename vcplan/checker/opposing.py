"""Head-on conflicts, the throats and platforms of termini, and turns, straight from the method."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from vcplan.checker.claims import claims_of
from vcplan.checker.conflict import HEAD_ON, PLATFORM, THROAT, TURN, Conflict
from vcplan.checker.replay import STEP_S, Replay
from vcplan.checker.track import TOLERANCE_M, TOLERANCE_S
from vcplan.model.mirror import out_index
from vcplan.model.patterns import Rules
from vcplan.model.shared_track import shared_stations, single_tracks
from vcplan.model.signalling import NORMS, aspects_of
from vcplan.running.blocks import blocks_of
from vcplan.running.run import Path

_Site = tuple[str, int, int]  # the rule, and two stations of the corridor file


class _Held(NamedTuple):
    """A train holds a site. In a turn, its set holds it on as the next train."""

    path: Path
    station: int  # in its own direction
    from_s: float
    until_s: float
    turns: bool = False

    @property
    def track(self) -> int:
        return self.path.run.tracks[self.station]


def opposing_conflicts(
    level: str, paths: Sequence[Path], period_s: float | None, rules: Rules | None
) -> Iterator[Conflict]:
    lines = {path.returning: path for path in paths}
    signals = cache(lambda back: _Signals(lines[back], level))
    holds = {path.name: dict(_Holds(path, signals(path.returning)).all()) for path in paths}
    by_name = {path.name: path for path in paths}
    for path in paths:
        if onward := by_name.get(path.next_train or ""):
            yield from _turn(path, onward, period_s, rules, holds)
    by_site: dict[_Site, list[_Held]] = defaultdict(list)
    for own in holds.values():
        for site, held in own.items():
            by_site[site].append(held)
    worst: dict[frozenset[str], Conflict] = {}
    for site, users in by_site.items():
        for first, second, short_s in _overlaps(users, period_s):
            pair = frozenset((first.path.name, second.path.name))
            known_s = (worst[pair].short_s or 0.0) if pair in worst else 0.0
            head_on = pair in worst and worst[pair].rule == HEAD_ON
            if (site[0] == HEAD_ON, short_s) > (head_on, known_s) and _clash(site, first, second):
                worst[pair] = _conflict(site, first, second, short_s)
    yield from worst.values()


class _Signals:
    """When the trains of one direction need a route, under one level."""

    def __init__(self, path: Path, level: str) -> None:
        self.corridor, self.level = path.corridor, level
        p = self.p = self.corridor.parameters(level)
        self.set_s = p.headway_s if level == NORMS else p.switch_setup_s + p.switch_reaction_s
        self.free_s = 0.0 if level == NORMS else p.switch_release_s
        self._claims = claims_of(self.corridor, level)[-1]
        self._blocks = blocks_of(self.corridor, level) if aspects_of(level) else None
        self.singles, self.shared = single_tracks(self.corridor), shared_stations(self.corridor)

    def needed_s(self, train: Replay, at_m: float) -> float:
        """For a signal at this point. No train claims past a stop before it has left that."""
        legs, starts_s = train.path.run.legs, train.path.starts_s
        number = next(k for k, leg in enumerate(legs) if at_m < leg.to_m)
        profile, start_s = legs[number].profile, starts_s[number]
        if self.level == NORMS:
            return start_s + profile.passing(at_m)[0]
        if blocks := self._blocks:
            block = int(np.searchsorted(blocks.signals_m, at_m, side="right")) - 1
            warned_m = at_m - (blocks.signals_m[block] - blocks.warnings_m[block])
            return start_s + profile.passing(warned_m)[0] - self.p.sighting_s
        from_s, until_s = (
            profile.passing(m)[0] for m in (at_m - self._claims.reach_m(train), at_m)
        )
        times_s = start_s + np.arange(from_s + 1e-6, until_s + 2 * STEP_S, STEP_S)
        state = train.at(times_s)
        standing = state._replace(speed_mps=0 * times_s)
        claimed_m = self._claims.claimed_m(train, state, train, standing, False)
        return float(times_s[(claimed_m >= at_m + TOLERANCE_M).argmax()])


class _Holds:
    """Everything that one train holds."""

    def __init__(self, path: Path, signals: _Signals) -> None:
        self.path, self.train, self.signals = path, Replay(path), signals
        self.corridor, self.length_m = path.corridor, path.run.runner.length_m
        self.standing_s = {s.station: path.standing_s(k) for k, s in enumerate(path.run.stops)}

    def all(self) -> Iterator[tuple[_Site, _Held]]:
        run, stations = self.path.run, self.corridor.stations
        for start, end in self.signals.singles:
            first, last = max(start, run.first), min(end, run.last)
            if first < last:
                from_s, until_s = self.leaving_s(first), self.inside_s(last)
                if first > start and not stations[first].terminus:
                    from_s = self.standing_s[first][0]
                if last < end and not stations[last].terminus:
                    until_s = self.standing_s[last][1]
                low, high = sorted(self._number(station) for station in (start, end))
                yield (HEAD_ON, low, high), self._held(first, from_s, until_s)
        for index in (k for k in self.signals.shared if run.first <= k <= run.last):
            here, (before, after) = self._number(index), self.corridor.sides(index)
            stands_s = self.standing_s.get(index)
            from_s = stands_s[0] if stands_s and index == run.first else self.entering_s(index)
            until_s = stands_s[1] if stands_s and index == run.last else self.outside_s(index)
            yield (PLATFORM, here, here), self._held(index, from_s, until_s)
            if stations[index].terminus and index > run.first and before != 1:
                held = self._held(index, from_s, self.inside_s(index))
                yield (THROAT, here, self._number(index - 1)), held
            if stations[index].terminus and index < run.last and after != 1:
                held = self._held(index, self.leaving_s(index), until_s)
                yield (THROAT, here, self._number(index + 1)), held

    def entering_s(self, index: int) -> float:
        station, behind = self.corridor.stations[index], self.corridor.stations[:index]
        at_m = station.at_m - (station.platform_m or self.length_m)
        at_m = station.entry_switch_m[0] if station.entry_switch_m else at_m
        return self.signals.needed_s(self.train, max(at_m, behind[-1].at_m) if behind else at_m)

    def leaving_s(self, index: int) -> float:
        if index in self.standing_s:
            return self.standing_s[index][1]
        station = self.corridor.stations[index]
        at_m = station.exit_switch_m[0] if station.exit_switch_m else station.at_m
        return self.signals.needed_s(self.train, at_m)

    def inside_s(self, index: int) -> float:
        station = self.corridor.stations[index]
        if station.entry_switch_m:
            return self.path.reaches_s(station.entry_switch_m[1] + self.length_m)
        stands_s = self.standing_s.get(index)
        return stands_s[0] if stands_s else self.path.reaches_s(station.at_m)

    def outside_s(self, index: int) -> float:
        station = self.corridor.stations[index]
        end_m = station.at_m + (0.0 if station.platform_m else self.length_m)
        end_m = station.exit_switch_m[1] if station.exit_switch_m else end_m
        return self.path.reaches_s(end_m + self.length_m)

    def _number(self, station: int) -> int:
        return out_index(self.corridor, station)

    def _held(self, station: int, from_s: float, until_s: float) -> _Held:
        return _Held(self.path, station, from_s - self.signals.set_s, until_s + self.signals.free_s)


def _turn(
    path: Path,
    onward: Path,
    period_s: float | None,
    rules: Rules | None,
    holds: dict[str, dict[_Site, _Held]],
) -> Iterator[Conflict]:
    """Also joins the two trains' holds into one, if the set stays at its platform."""
    station, here = path.corridor.stations[path.run.last], out_index(path.corridor, path.run.last)
    arrival_s = path.timed_train().visits[-1].arrival_s
    turn_s = onward.timed_train().visits[0].departure_s - arrival_s
    lag_s = -math.floor((turn_s + TOLERANCE_S) / period_s) * period_s if period_s else 0.0
    least_s = station.turn_s if station.turn_s is not None else rules.turn_s if rules else 0.0
    ends, starts = (holds[own.name].get((PLATFORM, here, here)) for own in (path, onward))
    faults = []
    if path.run.runner.kind[:2] != onward.run.runner.kind[:2]:
        faults.append("which has other stock or units")
    # Clear of the line, a set of a repeating timetable can wait for a later cycle.
    if turn_s + lag_s < least_s - TOLERANCE_S and (station.terminus or not period_s):
        faults.append(f"after {turn_s + lag_s:.0f} s, but needs {least_s:g} s to turn")
    if ends and starts and ends.track != starts.track:
        faults += ["which leaves from another track"] * station.terminus
    elif ends and starts and (station.terminus or starts.from_s + lag_s < ends.until_s):
        until_s = starts.until_s + lag_s
        holds[path.name][PLATFORM, here, here] = ends._replace(until_s=until_s, turns=True)
        del holds[onward.name][PLATFORM, here, here]
    for fault in faults[:1]:
        detail = f"{path.name} goes on as {onward.name}, {fault}"
        at_m = path.corridor.post_m(station.at_m)
        yield Conflict(path.name, onward.name, TURN, arrival_s, at_m, station.code, None, detail)


def _overlaps(
    users: Sequence[_Held], period_s: float | None
) -> Iterator[tuple[_Held, _Held, float]]:
    """Each with those that claim before it has released, and by how much."""
    from_s = np.array([held.from_s for held in users])
    for number, held in enumerate(users):
        later_s = from_s - held.from_s
        if period_s:
            later_s %= period_s
        later_s[number] = period_s or math.inf
        short_s = held.until_s - held.from_s - later_s
        for other in np.flatnonzero((later_s >= 0) & (short_s > TOLERANCE_S)).tolist():
            yield held, users[other], float(short_s[other])


def _clash(site: _Site, one: _Held, other: _Held) -> bool:
    opposing = one.path.returning != other.path.returning
    if site[0] == PLATFORM:
        at_terminus = one.path.corridor.stations[one.station].terminus
        turning = at_terminus and (one.turns or other.turns)
        return one.track == other.track and (opposing or turning)
    out, back = sorted((one, other), key=lambda held: held.path.returning)
    return opposing and (site[0] == HEAD_ON or out.track >= back.track)


def _conflict(site: _Site, first: _Held, second: _Held, short_s: float) -> Conflict:
    corridor, names = second.path.corridor, (first.path.name, second.path.name)
    station = corridor.stations[second.station]
    if site[0] == HEAD_ON:
        ends = (corridor.stations[out_index(corridor, end)].label for end in site[1:])
        detail = f"{names[1]} and {names[0]} meet head-on between {' and '.join(ends)}"
    elif site[0] == THROAT:
        detail = f"the routes of {names[1]} and {names[0]} cross in the throat"
    else:
        track = station.tracks[second.track].name
        detail = f"{names[1]} needs track {track} while {names[0]} holds it"
        detail += " for its turn" * first.turns
    at_m = corridor.post_m(station.at_m)
    return Conflict(*names, site[0], second.from_s, at_m, station.code, short_s, detail)
