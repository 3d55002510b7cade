"""A pattern file to start from, made to fit today's service."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from vcplan.formats.gtfs.round_trips import round_trip_rules
from vcplan.formats.gtfs.timetable import usual_dwell_s
from vcplan.formats.yaml.writer import Remarked, assumed, yaml_text
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way, return_line
from vcplan.model.patterns import AMPLE_SUPPLEMENT, Patterns
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.window import Window, busiest_hour_s
from vcplan.running.replaying import Replayer

TIMETABLE = "timetable.csv"
_MOST_TRAINS = 4  # in a cycle; the search slows sharply beyond
_RARE_SHARE = 0.1  # of the day's trains
_DIRECT_SHARE = 0.7  # of the station pairs keep a direct train


class _Kind(NamedTuple):
    """What tells today's trains apart."""

    first: int
    last: int
    stock: str
    units: int
    stops: tuple[int, ...]

    @classmethod
    def of(cls, train: TimedTrain) -> "_Kind":
        stops = tuple(visit.station for visit in train.visits if visit.calls and visit.boarding)
        ends = train.visits[0].station, train.visits[-1].station
        return cls(*ends, train.stock, train.units, stops)


def patterns_text(corridor: Corridor, timetable: Timetable, source: str, notes: list[str]) -> str:
    today: dict[str, Any] = {"timetable": TIMETABLE}
    ways = timetable.by_direction()
    trains: Sequence[TimedTrain] = ways[False].trains
    back: Sequence[TimedTrain] = ways[True].trains if timetable.has_returns else ()
    if timetable.period_s is None:
        from_s = busiest_hour_s(corridor, trains)
        window = Window(corridor, ways[False], from_s, from_s + HOUR_S)
        trains = window.at(window.busiest)
        if back:
            window = Window(return_line(corridor), ways[True], from_s, from_s + HOUR_S)
            back = window.at(window.busiest)
        today |= {"from": Remarked(_clock(from_s), "the busiest hour"), "to": _clock(window.to_s)}
    kinds, codes = list(map(_Kind.of, trains)), corridor.codes
    regular = _regular(kinds, ways[False].trains) if timetable.has_returns else kinds
    cycle = dict(zip("ABCDEFGH", _cycle(regular, kinds), strict=False))
    served = {station for kind in kinds for station in kind.stops}
    served |= {
        station
        for station in (other_way(corridor, s) for train in back for s in _Kind.of(train).stops)
        if any(kind.first <= station <= kind.last for kind in cycle.values())
    }
    unserved = {
        codes[station]: 0 for station in corridor.passenger_stations if station not in served
    }
    apart = _without_a_direct_train(corridor, list(cycle.values()))
    if (supplement := _supplement(corridor, [*trains, *back])) > AMPLE_SUPPLEMENT:
        notes.append(
            f"Today's trains take {supplement:.0%} longer than the fitted line needs, and plans "
            "get the same supplement. That is more than timetables usually allow: part of it "
            "likely stands for longer dwells or slow track, which a late train cannot make up."
        )
    data = {
        "today": today,
        "trains": [_entry(corridor, name, kind) for name, kind in cycle.items()],
        "require": {
            "calls_per_station": Remarked(
                {"all": 1, **unserved} if unserved else 1, "wherever a train calls in today's hour"
            ),
            "max_transfer_pairs": assumed(
                max(apart, int((1 - _DIRECT_SHARE) * comb(len(corridor.passenger_stations), 2))),
                f"{_DIRECT_SHARE:.0%} of pairs stay direct, or as many as today",
            ),
        },
        "rules": {
            "dwell_s": Remarked(
                usual_dwell_s(timetable.trains), "today's usual one, assumed if the feed has none"
            ),
            "supplement": assumed(
                supplement, "fitted to today's, so that no plan gains by running tighter"
            ),
            "holds": assumed("none"),
            **(round_trip_rules(corridor, timetable, notes) if timetable.has_returns else {}),
        },
        "variants": _like_today(corridor, cycle, served),
    }
    heading = [
        f"A cycle like today's {len(trains)} train(s), which choose their stops. The feed's own "
        "stopping patterns are in patterns-today.csv."
    ]
    return yaml_text(Patterns, heading, data, source)


def _clock(time_s: float) -> str:
    return f"{time_s // HOUR_S:02.0f}:{time_s // 60 % 60:02.0f}"


def _regular(kinds: Sequence[_Kind], day: Sequence[TimedTrain]) -> Sequence[_Kind]:
    """Without rare runs, as to a depot: as round trips, they would take sets all day."""
    runs = Counter(_Kind.of(train)[:2] for train in day)
    return [kind for kind in kinds if runs[kind[:2]] >= _RARE_SHARE * len(day)] or kinds


def _cycle(kinds: Sequence[_Kind], everyone: Sequence[_Kind]) -> list[_Kind]:
    """A few trains in the mix of `kinds`, that between them reach every station of `everyone`.

    Two at least, as one alone can neither skip a station nor couple.
    """
    by_run = Counter(kind[:4] for kind in kinds)

    def misfit(cycle: list[_Kind]) -> float:
        ours, todays = Counter(cycle), Counter(kinds)
        runs = Counter(kind[:4] for kind in cycle)
        by_ends = sum(abs(runs[run] / len(cycle) - n / len(kinds)) for run, n in by_run.items())
        by_stops = sum(abs(ours[kind] / len(cycle) - n / len(kinds)) for kind, n in todays.items())
        return by_ends + 0.5 * by_stops + 0.1 * bool(len(kinds) % len(cycle)) + 0.03 * len(cycle)

    sizes = range(min(2, len(kinds)), min(_MOST_TRAINS, len(kinds)) + 1)
    cycle = min((_share_out(kinds, size) for size in sizes), key=misfit)
    for kind in everyone:
        for station in kind.stops:
            if not any(own.first <= station <= own.last for own in cycle):
                k = min(range(len(cycle)), key=lambda k: _distance(cycle[k], station))
                first, last = min(cycle[k].first, station), max(cycle[k].last, station)
                cycle[k] = cycle[k]._replace(first=first, last=last)
    return cycle


def _distance(kind: _Kind, station: int) -> int:
    return max(kind.first - station, station - kind.last)


def _share_out(kinds: Sequence[_Kind], size: int) -> list[_Kind]:
    """Each place goes to the run that is furthest below its share, and within that to the stops."""
    cycle: list[_Kind] = []

    def short_of(like: Sequence[_Kind]) -> float:
        return len(like) * size / len(kinds) - sum(kind in like for kind in cycle)

    for _ in range(size):
        longest_first = sorted(kinds, key=lambda kind: kind.first - kind.last)
        runs = ([own for own in kinds if own[:4] == kind[:4]] for kind in longest_first)
        run = max(runs, key=short_of)
        cycle.append(max(run, key=lambda kind: short_of([kind] * run.count(kind))))
    return sorted(cycle, key=kinds.index)


def _entry(corridor: Corridor, name: str, kind: _Kind) -> dict[str, Any]:
    codes = corridor.codes
    return {
        "name": name,
        "stock": kind.stock,
        "units": kind.units if kind.units > 1 else None,
        "from": codes[kind.first] if kind.first else None,
        "to": codes[kind.last] if kind.last < len(codes) - 1 else None,
        "stops": "choose",
    }


def _like_today(
    corridor: Corridor, cycle: dict[str, _Kind], served: set[int]
) -> dict[str, Any] | None:
    """Today's stops as a variant, unless they are all there are."""
    stops = {
        name: tuple(s for s in kind.stops if corridor.stations[s].passengers)
        for name, kind in cycle.items()
    }
    if not any(
        kind.first < station < kind.last
        and not (station in stops[name] or corridor.is_major(station))
        for name, kind in cycle.items()
        for station in corridor.passenger_stations
    ):
        return None
    # What only the other trains of today's hour serve goes to the first that passes it.
    for station in served.intersection(corridor.passenger_stations):
        passing = [name for name, kind in cycle.items() if kind.first <= station <= kind.last]
        if passing and not any(station in own for own in stops.values()):
            stops[passing[0]] = tuple(sorted((*stops[passing[0]], station)))
    return {
        "like-today": {name: tuple(corridor.codes[s] for s in own) for name, own in stops.items()}
    }


def _without_a_direct_train(corridor: Corridor, cycle: Sequence[_Kind]) -> int:
    return sum(
        not any(a in kind.stops and b in kind.stops for kind in cycle)
        for a, b in combinations(corridor.passenger_stations, 2)
    )


def _supplement(corridor: Corridor, trains: Sequence[TimedTrain]) -> float:
    legs = [leg for train in map(Replayer(corridor).path, trains) for leg in train.run.legs]
    share = sum(leg.running_s for leg in legs) / sum(leg.technical_s for leg in legs) - 1
    return round(min(1.0, max(0.0, share)), 3)
