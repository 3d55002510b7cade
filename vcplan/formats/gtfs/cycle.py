"""A few trains that stand for those of today's busiest hour."""

from collections import Counter
from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from vcplan.model.timetable import TimedTrain

_MOST_TRAINS = 4  # in a cycle; the search slows sharply beyond
_MOST_FIXED = 5  # if they do not choose their stops
_RARE_SHARE = 0.1  # of the day's trains


class TrainKind(NamedTuple):
    """What tells today's trains apart."""

    first: int
    last: int
    stock: str
    units: int
    stops: tuple[int, ...]

    @classmethod
    def of(cls, train: TimedTrain) -> "TrainKind":
        stops = tuple(visit.station for visit in train.visits if visit.calls and visit.boarding)
        ends = train.visits[0].station, train.visits[-1].station
        return cls(*ends, train.stock, train.units, stops)


def without_rare_runs(kinds: Sequence[TrainKind], day: Sequence[TimedTrain]) -> Sequence[TrainKind]:
    """Without rare runs, as to a depot: as round trips, they would take sets all day."""
    runs = Counter(TrainKind.of(train)[:2] for train in day)
    return [kind for kind in kinds if runs[kind[:2]] >= _RARE_SHARE * len(day)] or kinds


def usual_mix(kinds: Sequence[TrainKind]) -> list[TrainKind]:
    """A few trains in today's mix.

    Two at least, as one alone can neither skip a station nor couple.
    """
    by_run = Counter(kind[:4] for kind in kinds)

    def misfit(cycle: list[TrainKind]) -> float:
        ours, todays = Counter(cycle), Counter(kinds)
        runs = Counter(kind[:4] for kind in cycle)
        by_ends = sum(abs(runs[run] / len(cycle) - n / len(kinds)) for run, n in by_run.items())
        by_stops = sum(abs(ours[kind] / len(cycle) - n / len(kinds)) for kind, n in todays.items())
        return by_ends + 0.5 * by_stops + 0.1 * bool(len(kinds) % len(cycle)) + 0.03 * len(cycle)

    sizes = range(min(2, len(kinds)), min(_MOST_TRAINS, len(kinds)) + 1)
    return min((_share_out(kinds, size) for size in sizes), key=misfit)


def fixed_mix(kinds: Sequence[TrainKind]) -> list[TrainKind]:
    """The fewest in just today's mix, if those are few: single track may take no larger share."""
    whole = _once_over(kinds)
    return whole if len(whole) <= _MOST_FIXED else _once_over(usual_mix(kinds))


def _once_over(kinds: Sequence[TrainKind]) -> list[TrainKind]:
    counts = Counter(kinds)
    repeats = gcd(*counts.values())
    return [kind for kind, count in counts.items() for _ in range(count // repeats)]


def reaching(mix: Sequence[TrainKind], kinds: Sequence[TrainKind]) -> list[TrainKind]:
    """With runs made longer, until they reach every station that today's trains serve."""
    cycle = list(mix)
    for kind in kinds:
        for station in kind.stops:
            if not any(own.first <= station <= own.last for own in cycle):
                k = min(range(len(cycle)), key=lambda k: _distance(cycle[k], station))
                first, last = min(cycle[k].first, station), max(cycle[k].last, station)
                cycle[k] = cycle[k]._replace(first=first, last=last)
    return cycle


def _distance(kind: TrainKind, station: int) -> int:
    return max(kind.first - station, station - kind.last)


def _share_out(kinds: Sequence[TrainKind], size: int) -> list[TrainKind]:
    """Each place goes to the run that is furthest below its share, and within that to the stops."""
    cycle: list[TrainKind] = []

    def short_of(like: Sequence[TrainKind]) -> float:
        return len(like) * size / len(kinds) - sum(kind in like for kind in cycle)

    for _ in range(size):
        longest_first = sorted(kinds, key=lambda kind: kind.first - kind.last)
        runs = ([own for own in kinds if own[:4] == kind[:4]] for kind in longest_first)
        run = max(runs, key=short_of)
        cycle.append(max(run, key=lambda kind: short_of([kind] * run.count(kind))))
    return sorted(cycle, key=kinds.index)
