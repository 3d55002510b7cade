"""The turns and tracks that a timetable for both directions leaves unsaid."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for, out_index
from vcplan.model.shared_track import four_track_sections, shared_stations, usual_track
from vcplan.model.timetable import TimedTrain, Visit
from vcplan.model.turns import ROUNDING_S, place_of, with_next_trains
from vcplan.model.window import enters_s

Unsaid = Collection[tuple[str, int]]  # trains, and their stations for which no track is given
Tracks = dict[tuple[str, int], int]

_LONGEST_STAY_S = 3600  # a set that is not needed sooner goes to the sidings
_STAYS_PUT_S = 15  # elsewhere than at a terminus, the most between leaving and coming back
_NEAR_S = 90  # trains that are this close at a station are better on different tracks
_AMPLE_S = 240  # between two trains on one line


def with_likely_turns(
    corridor: Corridor, trains: Sequence[TimedTrain], period_s: float | None, unsaid: Unsaid
) -> list[TimedTrain]:
    """Only those in which a set stays on its track. Each train takes the latest that is ready."""
    shared = shared_stations(corridor)
    open_ = {place_of(corridor, t, end) for t in trains for end in (0, -1) if _is(t, end, unsaid)}
    open_ = {place for place in open_ if len(corridor.stations[place].tracks) > 1}

    def kind(train: TimedTrain, end: int) -> Hashable:
        place = place_of(corridor, train, end)
        track = None if place in open_ else train.visits[end].track
        came_back = train.returning if end else not train.returning
        return (place, track, came_back, train.stock, train.units) if place in shared else None

    def least_s(train: TimedTrain) -> float:
        place = place_of(corridor, train, -1)
        return (corridor.stations[place].turn_s or 0.0) if place in open_ else 0.0

    by_name = {train.name: train for train in trains}

    def stays(train: TimedTrain) -> bool:
        end, start = train.visits[-1], by_name[train.next_train or train.name].visits[0]
        turn_s = _later_s(end.arrival_s, start.departure_s, period_s)
        if corridor.stations[place_of(corridor, train, -1)].terminus:
            return bool(period_s) or turn_s <= _LONGEST_STAY_S
        dwells_s = end.departure_s - end.arrival_s + start.departure_s - start.arrival_s
        return turn_s <= dwells_s + _STAYS_PUT_S

    matched = with_next_trains(trains, period_s, kind, least_s, last_in_first_out=True)
    return [new if stays(new) else old for old, new in zip(trains, matched, strict=True)]


def with_likely_tracks(
    corridor: Corridor, trains: Sequence[TimedTrain], period_s: float | None, unsaid: Unsaid
) -> list[TimedTrain]:
    """On four tracks and where the directions share a station, those that keep trains apart."""
    tracks: Tracks = {}
    lines = {back: line_for(corridor, back) for back in {False, *(t.returning for t in trains)}}
    for back, line in lines.items():
        own = [train for train in trains if train.returning == back]
        for section in four_track_sections(line):
            tracks |= _lines(line, own, section, period_s, unsaid)
    for place in shared_stations(corridor):
        tracks |= _platforms(lines, trains, place, period_s, unsaid)

    def placed(train: TimedTrain, visit: Visit) -> Visit:
        return replace(visit, track=tracks.get((train.name, visit.station), visit.track))

    return [replace(t, visits=tuple(placed(t, visit) for visit in t.visits)) for t in trains]


def _is(train: TimedTrain, end: int, unsaid: Unsaid) -> bool:
    return (train.name, train.visits[end].station) in unsaid


def _later_s(from_s: float, until_s: float, period_s: float | None) -> float:
    later_s = until_s - from_s
    return (later_s + ROUNDING_S) % period_s - ROUNDING_S if period_s else later_s


def _lines(
    line: Corridor,
    trains: Sequence[TimedTrain],
    section: range,
    period_s: float | None,
    unsaid: Unsaid,
) -> Tracks:
    """The pairs that are closest, or that pass each other, are parted first."""
    there = [
        (t, own)
        for t in trains
        if (own := {k: v for k in section if (v := _visit_at(line, t, out_index(line, k)))})
    ]
    given = [_given_lines(train, section, unsaid) for train, _ in there]
    # Trains in one group have their lines settled against each other. Group -1 is settled outright.
    group = [-1 if lines else k for k, lines in enumerate(given)]
    slow = [max(lines, default=False) for lines in given]
    pairs = (
        (_least_gap_s(there[a][1], there[b][1], period_s), a, b)
        for a, b in combinations(range(len(there)), 2)
    )
    for _, a, b in sorted(pair for pair in pairs if pair[0] < _AMPLE_S):
        kept, moved = sorted((group[a], group[b]), key=lambda own: own != -1)
        flips = slow[a] == slow[b]
        for k in (k for k, own in enumerate(group) if own == moved != kept):
            group[k], slow[k] = kept, slow[k] != flips
    calls = [sum(visit.calls for visit in own.values()) for _, own in there]
    for number in set(group) - {-1}:
        members = [k for k, own in enumerate(group) if own == number]
        if sum(calls[k] if slow[k] else -calls[k] for k in members) < 0 and members[1:]:
            slow = [line != (k in members) for k, line in enumerate(slow)]
    return {
        (train.name, station): int(line)
        for (train, own), line in zip(there, slow, strict=True)
        for station in own
        if (train.name, station) in unsaid
    }


def _given_lines(train: TimedTrain, section: range, unsaid: Unsaid) -> set[bool]:
    """Whether it is on the slow one. With no time there at all, it keeps to the fast line."""
    written = [visit for visit in train.visits if visit.station in section]
    lines = {v.track > 0 for v in written if (train.name, v.station) not in unsaid}
    return lines if written else {False}


def _least_gap_s(one: dict[int, Visit], other: dict[int, Visit], period_s: float | None) -> float:
    """Were they on one line. It is negative if they would have to pass."""
    both = [(one[station], other[station]) for station in one if station in other]
    if not both:
        return _AMPLE_S
    behind_s = min(b.arrival_s - a.departure_s for a, b in both)
    ahead_s = min(a.arrival_s - b.departure_s for a, b in both)
    if period_s is None:
        return max(behind_s, ahead_s)
    start_s = both[0][1].departure_s - both[0][0].departure_s
    lag_s = start_s % period_s - start_s
    return min(behind_s + lag_s, ahead_s - lag_s + period_s)


class _Stay(NamedTuple):
    """A train at a station, or two if the set turns on its track."""

    visits: list[tuple[TimedTrain, Visit]]
    from_s: float
    until_s: float


def _platforms(
    lines: Mapping[bool, Corridor],
    trains: Sequence[TimedTrain],
    place: int,
    period_s: float | None,
    unsaid: Unsaid,
) -> Tracks:
    """In order of time, each takes the track that is in the way least. Passing trains go first."""
    station, chosen = lines[False].stations[place], list[tuple[_Stay, int]]()
    usual = {back: usual_track(line, out_index(line, place)) for back, line in lines.items()}

    def given(stay: _Stay) -> list[int]:
        return [v.track for train, v in stay.visits if (train.name, v.station) not in unsaid]

    def cost(stay: _Stay, track: int) -> float:
        total = 0.01 * (track != usual[stay.visits[0][0].returning])
        for other, its_track in chosen:
            if (overlap_s := _overlap_s(stay, other, period_s)) <= 0:
                continue
            opposing = other.visits[0][0].returning != stay.visits[0][0].returning
            if track == its_track and (opposing or station.terminus):
                total += 10 * overlap_s
            elif station.terminus:
                total += _crossing_s(stay, track, other, its_track, period_s)
        return total

    stays = _stays(lines, trains, place, period_s)
    for stay in sorted(stays, key=lambda s: (not given(s), s.visits[0][1].calls, s.from_s)):
        tracks = given(stay)[:1] or range(len(station.tracks))
        chosen.append((stay, min((cost(stay, track), track) for track in tracks)[1]))
    return {
        (train.name, visit.station): track
        for stay, track in chosen
        for train, visit in stay.visits
        if (train.name, visit.station) in unsaid
    }


def _stays(
    lines: Mapping[bool, Corridor], trains: Sequence[TimedTrain], place: int, period_s: float | None
) -> list[_Stay]:
    visits = ((train, _visit_at(lines[train.returning], train, place)) for train in trains)
    here = {train.name: (train, visit) for train, visit in visits if visit}
    turning = {t.name: t.next_train for t, v in here.values() if v is t.visits[-1] and t.next_train}
    stays, onward = [], set(turning.values())
    for name, (train, visit) in here.items():
        if name in turning:
            then = here[turning[name]]
            turn_s = _later_s(visit.arrival_s, then[1].departure_s, period_s)
            stays.append(_Stay([(train, visit), then], visit.arrival_s, visit.arrival_s + turn_s))
        elif name not in onward:
            stays.append(_Stay([(train, visit)], visit.arrival_s, visit.departure_s))
    return stays


def _visit_at(corridor: Corridor, train: TimedTrain, place: int) -> Visit | None:
    """In `corridor`, which is that of its own direction. A missing time is taken at even speed."""
    station = out_index(corridor, place)
    if not train.visits[0].station <= station <= train.visits[-1].station:
        return None
    if written := next((visit for visit in train.visits if visit.station == station), None):
        return written
    time_s = enters_s(corridor, train, station)
    return Visit(station, time_s, time_s, False, usual_track(corridor, station))


def _overlap_s(one: _Stay, other: _Stay, period_s: float | None) -> float:
    """By how much they are nearer than trains on one track should be."""
    lags_s = [0.0]
    if period_s:
        lag_s = (one.from_s - other.from_s) // period_s * period_s
        lags_s = [lag_s, lag_s + period_s]
    return _NEAR_S + max(
        min(one.until_s, other.until_s + lag_s) - max(one.from_s, other.from_s + lag_s)
        for lag_s in lags_s
    )


def _crossing_s(
    one: _Stay, track: int, other: _Stay, its_track: int, period_s: float | None
) -> float:
    """The same for their moves in the throat, where those are not parallel."""

    def moves(stay: _Stay) -> list[tuple[bool, _Stay]]:
        ends = (stay.visits[0][0], stay.from_s), (stay.visits[-1][0], stay.until_s)
        return [(train.returning, _Stay([], time_s, time_s)) for train, time_s in ends]

    return sum(
        max(0.0, _overlap_s(move, its_move, period_s))
        for back, move in moves(one)
        for its_back, its_move in moves(other)
        if back != its_back and (track > its_track) != back
    )
