"""The comparison with today's service, as rows."""

from collections.abc import Iterable
from typing import Any

from vcplan.analyses.study.changes import PairChanges, boardings, posted_at
from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.today import Baseline
from vcplan.formats.records import Records, rounded
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.timetable import Timetable
from vcplan.scoring.fleet import train_km_per_hour
from vcplan.scoring.score import AS_GOOD, TravelTime

TODAY = "today"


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
        "fleet": today.fleet,
        "energy_kwh_per_hour": today.energy_kwh_per_hour,
    }


def same_trains_record(findings: Findings, today: Baseline, level: str) -> dict[str, Any]:
    row = findings.same_trains[level]
    travel = row.outcome.score.travel if row else today.travel
    changes = _changes(findings, today, level)
    return {
        "signalling": level,
        "variant": row.name if row else TODAY,
        **_service(today.corridor, same_trains_timetable(findings, today, level)),
        "gtt_min": None if travel.unreachable_pairs else travel.mean_min,
        "change_min": rounded(changes.mean_min),
        "share_gaining": round(changes.share_gaining, 4),
        "share_losing": round(changes.share_losing, 4),
        "occupancy": row.outcome.score.occupancy if row else today.occupancy[level],
        "transfer_pairs": row.outcome.score.transfer_pairs if row else today.transfer_pairs,
    }


def station_records(findings: Findings, today: Baseline, level: str) -> Records:
    """The change for those who start or end at each passenger station; None if nobody does."""
    changes = _changes(findings, today, level)
    timetables = today.cycle.timetable, same_trains_timetable(findings, today, level)
    records = []
    for index in today.corridor.passenger_stations:
        station = today.corridor.stations[index]
        calls = [_calls_per_hour(today.corridor, own, index) for own in timetables]
        mean_min = changes.mean_at_min(index)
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


def same_trains_travel(findings: Findings, today: Baseline, level: str) -> TravelTime:
    row = findings.same_trains[level]
    return row.outcome.score.travel if row else min(today.travel, today.levelled)


def best_level(findings: Findings, today: Baseline) -> str:
    """With no more trains than today, the first that is as good as any."""
    by_level = {level: same_trains_travel(findings, today, level) for level in findings.levels}
    most = min(by_level.values()).allowing(AS_GOOD)
    as_good = [level for level, travel in by_level.items() if travel <= most]
    return next((level for level in as_good if findings.same_trains[level]), as_good[0])


def same_trains_timetable(findings: Findings, today: Baseline, level: str) -> Timetable:
    if row := findings.same_trains[level]:
        return findings.detail(row).timetable
    return today.cycle.timetable


def _changes(findings: Findings, today: Baseline, level: str) -> PairChanges:
    row = findings.same_trains[level]
    minutes = findings.detail(row).minutes if row else today.levelled_min
    return PairChanges.between(findings, today.levelled_min, minutes)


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
        1 / len(timetable.by_direction())
        for train in timetable.trains
        for visit in boardings(train)
        if posted_at(corridor, train, visit) == station
    )
    return _per_hour(timetable, calls)


def _per_hour(timetable: Timetable, amounts: Iterable[float]) -> float:
    rate = round(sum(amounts) * HOUR_S / (timetable.period_s or HOUR_S), 3)
    return int(rate) if rate.is_integer() else rate
