"""A pattern file to start from, made to fit today's service."""

from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import Any

from vcplan.formats.gtfs.cycle import TrainKind, fixed_mix, reaching, usual_mix, without_rare_runs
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
_DIRECT_SHARE = 0.7  # of the station pairs keep a direct train


def patterns_text(corridor: Corridor, timetable: Timetable, source: str, notes: list[str]) -> str:
    today: dict[str, Any] = {"timetable": TIMETABLE}
    ways = timetable.by_direction()
    trains: Sequence[TimedTrain] = ways[False].trains
    back: Sequence[TimedTrain] = ways[True].trains if timetable.has_returns else ()
    if timetable.period_s is None:
        from_s = busiest_hour_s(corridor, timetable)
        window = Window(corridor, ways[False], from_s, from_s + HOUR_S)
        trains = window.at(window.busiest)
        if back:
            window = Window(return_line(corridor), ways[True], from_s, from_s + HOUR_S)
            back = window.at(window.busiest)
        today |= {"from": Remarked(_clock(from_s), "the busiest hour"), "to": _clock(window.to_s)}
    kinds, codes = list(map(TrainKind.of, trains)), corridor.codes
    regular = without_rare_runs(kinds, ways[False].trains) if timetable.has_returns else kinds
    # On single or four tracks every variant takes the solver, so the stops are today's.
    choose = not (timetable.has_returns and corridor.sections)
    mix = usual_mix(regular) if choose else fixed_mix(regular)
    if not choose and reaching(mix, kinds) != mix:  # or too many would run on to the far end
        mix = fixed_mix(kinds)
    cycle = dict(zip("ABCDEFGH", reaching(mix, kinds), strict=False))
    served = {station for kind in kinds for station in kind.stops}
    served |= {
        station
        for station in (other_way(corridor, s) for train in back for s in TrainKind.of(train).stops)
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
    stops = _todays_stops(corridor, cycle, served)
    data = {
        "today": today,
        "trains": [
            _entry(corridor, name, kind, None if choose else stops[name])
            for name, kind in cycle.items()
        ],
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
        "variants": _like_today(corridor, cycle, stops) if choose else None,
    }
    which = "which choose their stops" if choose else "with their stops; choose would free those"
    heading = [
        f"A cycle like today's {len(trains)} train(s), {which}. The feed's own "
        "stopping patterns are in patterns-today.csv."
    ]
    return yaml_text(Patterns, heading, data, source)


def _clock(time_s: float) -> str:
    return f"{time_s // HOUR_S:02.0f}:{time_s // 60 % 60:02.0f}"


def _entry(
    corridor: Corridor, name: str, kind: TrainKind, stops: tuple[int, ...] | None
) -> dict[str, Any]:
    """Without `stops`, it chooses them."""
    codes, word = corridor.codes, "all" if stops else "choose"
    every = tuple(s for s in corridor.passenger_stations if kind.first <= s <= kind.last)
    return {
        "name": name,
        "stock": kind.stock,
        "units": kind.units if kind.units > 1 else None,
        "from": codes[kind.first] if kind.first else None,
        "to": codes[kind.last] if kind.last < len(codes) - 1 else None,
        "stops": tuple(codes[s] for s in stops) if stops and stops != every else word,
    }


def _todays_stops(
    corridor: Corridor, cycle: dict[str, TrainKind], served: set[int]
) -> dict[str, tuple[int, ...]]:
    """What only the other trains of today's hour serve goes to the first that passes it."""
    stops = {
        name: tuple(s for s in kind.stops if corridor.stations[s].passengers)
        for name, kind in cycle.items()
    }
    for station in served.intersection(corridor.passenger_stations):
        passing = [name for name, kind in cycle.items() if kind.first <= station <= kind.last]
        if passing and not any(station in own for own in stops.values()):
            stops[passing[0]] = tuple(sorted((*stops[passing[0]], station)))
    return stops


def _like_today(
    corridor: Corridor, cycle: dict[str, TrainKind], stops: dict[str, tuple[int, ...]]
) -> dict[str, Any] | None:
    """Today's stops as a variant, unless they are all there are."""
    if not any(
        kind.first < station < kind.last
        and not (station in kind.stops or corridor.is_major(station))
        for kind in cycle.values()
        for station in corridor.passenger_stations
    ):
        return None
    return {
        "like-today": {name: tuple(corridor.codes[s] for s in own) for name, own in stops.items()}
    }


def _without_a_direct_train(corridor: Corridor, cycle: Sequence[TrainKind]) -> int:
    return sum(
        not any(a in kind.stops and b in kind.stops for kind in cycle)
        for a, b in combinations(corridor.passenger_stations, 2)
    )


def _supplement(corridor: Corridor, trains: Sequence[TimedTrain]) -> float:
    legs = [leg for train in map(Replayer(corridor).path, trains) for leg in train.run.legs]
    share = sum(leg.running_s for leg in legs) / sum(leg.technical_s for leg in legs) - 1
    return round(min(1.0, max(0.0, share)), 3)
