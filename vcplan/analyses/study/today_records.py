"""The comparison with today's service, as rows."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.today import Baseline
from vcplan.formats.records import Records, rounded
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.running.profile import FloatArray
from vcplan.scoring.fleet import train_km_per_hour

TODAY = "today"
FELT_MIN = 0.5  # a smaller change counts as none
_LOST_MIN, _LOST_SHARE = 2, 0.1  # a quickest ride that grows by both is worth telling


class Ride(NamedTuple):
    """The quickest direct train between two stations."""

    stations: tuple[int, int]
    today_min: float
    plan_min: float


def today_record(today: Baseline) -> dict[str, Any]:
    return {
        "window": today.cycle.when or None,
        **_service(today.corridor, today.cycle.timetable),
        "gtt_min": today.gtt_min,
        "levelled_gtt_min": None if today.gtt_min is None else today.levelled.mean_min,
        "unreachable_pairs": today.travel.unreachable_pairs,
        "transfer_pairs": today.transfer_pairs,
        "occupancy": dict(today.occupancy),
        "conflicts": dict(today.conflicts),
    }


def same_trains_record(findings: Findings, today: Baseline, level: str) -> dict[str, Any]:
    row = findings.same_trains[level]
    travel = row.outcome.score.travel if row else today.travel
    change_min, trips = change_by_pair(findings, today, level)
    return {
        "signalling": level,
        "variant": row.name if row else TODAY,
        **_service(today.corridor, same_trains_timetable(findings, today, level)),
        "gtt_min": None if travel.unreachable_pairs else travel.mean_min,
        "change_min": rounded(_mean(change_min, trips) or 0.0),
        "share_gaining": round(_mean(change_min <= -FELT_MIN, trips) or 0.0, 4),
        "share_losing": round(_mean(change_min >= FELT_MIN, trips) or 0.0, 4),
        "occupancy": row.outcome.score.occupancy if row else today.occupancy[level],
        "transfer_pairs": row.outcome.score.transfer_pairs if row else today.transfer_pairs,
    }


def station_records(findings: Findings, today: Baseline, level: str) -> Records:
    """The change for those who start or end at each passenger station; None if nobody does."""
    change_min, trips = change_by_pair(findings, today, level)
    timetables = today.cycle.timetable, same_trains_timetable(findings, today, level)
    records = []
    for index in today.corridor.passenger_stations:
        station, here = today.corridor.stations[index], np.zeros_like(trips)
        here[index], here[:, index] = trips[index], trips[:, index]
        calls = [_calls_per_hour(today.corridor, own, index) for own in timetables]
        mean_min = _mean(change_min, here)
        records.append(
            {
                "signalling": level,
                "station": station.code,
                "station_name": station.label,
                "today_calls_per_hour": calls[0],
                "calls_per_hour": calls[1],
                "change_min": None if mean_min is None else rounded(mean_min),
            }
        )
    return records


def longest_lost_ride(findings: Findings, today: Baseline, level: str) -> Ride | None:
    """A mean hides that a plan gives up today's expresses."""
    now = _quickest_min(today.corridor, today.cycle.timetable)
    planned = _quickest_min(today.corridor, same_trains_timetable(findings, today, level))
    lost = [
        Ride(pair, now[pair], plan_min)
        for pair, plan_min in planned.items()
        if pair in now and plan_min - now[pair] >= max(_LOST_MIN, _LOST_SHARE * now[pair])
    ]
    return max(lost, key=lambda ride: ride.plan_min - ride.today_min, default=None)


def _quickest_min(corridor: Corridor, timetable: Timetable) -> dict[tuple[int, int], float]:
    quickest: dict[tuple[int, int], float] = {}
    for train in timetable.trains:
        for start, end in combinations((v for v in train.visits if v.calls and v.boarding), 2):
            pair = _place(corridor, train, start), _place(corridor, train, end)
            ride_min = (end.arrival_s - start.departure_s) / 60
            quickest[pair] = min(ride_min, quickest.get(pair, ride_min))
    return quickest


def same_trains_timetable(findings: Findings, today: Baseline, level: str) -> Timetable:
    if row := findings.same_trains[level]:
        return findings.detail(row).timetable
    return today.cycle.timetable


def change_by_pair(
    findings: Findings, today: Baseline, level: str
) -> tuple[FloatArray, FloatArray]:
    """The minutes more than today's levelled, and the trips, of pairs with a journey in both."""
    row, demand = findings.same_trains[level], findings.assessors.demand
    minutes = findings.detail(row).minutes if row else today.levelled_min
    both = np.isfinite(minutes) & np.isfinite(today.levelled_min)
    change_min = np.where(both, minutes, 0) - np.where(both, today.levelled_min, 0)
    return change_min, np.where(both, 1.0 if demand is None else demand, 0.0)


def _mean(values: Any, trips: FloatArray) -> float | None:
    return float((values * trips).sum() / trips.sum()) if trips.any() else None


def _service(corridor: Corridor, timetable: Timetable) -> dict[str, float]:
    """The trains of the direction that has more, and the train-kilometres of all."""
    trains = max(len(own.trains) for own in timetable.by_direction().values())
    return {
        "trains_per_hour": _per_hour(timetable, [trains]),
        "train_km_per_hour": _per_hour(
            timetable, [train_km_per_hour(corridor, timetable.trains, HOUR_S)]
        ),
    }


def _calls_per_hour(corridor: Corridor, timetable: Timetable, station: int) -> float:
    """In one direction, or the mean of both."""
    calls = (
        (visit.calls and visit.boarding) / len(timetable.by_direction())
        for train in timetable.trains
        for visit in train.visits
        if _place(corridor, train, visit) == station
    )
    return _per_hour(timetable, calls)


def _place(corridor: Corridor, train: TimedTrain, visit: Visit) -> int:
    return other_way(corridor, visit.station) if train.returning else visit.station


def _per_hour(timetable: Timetable, amounts: Iterable[float]) -> float:
    rate = round(sum(amounts) * HOUR_S / (timetable.period_s or HOUR_S), 3)
    return int(rate) if rate.is_integer() else rate
