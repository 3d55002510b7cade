"""The tables of `delays`."""

from collections.abc import Iterator
from typing import Any

from vcplan.analyses.delays.run import Point, Robustness, Trial
from vcplan.analyses.delays.simulation import Measures, counted_events
from vcplan.formats.records import Records, rounded, with_names


def tables(found: Robustness) -> dict[str, Records]:
    made: dict[str, Records] = {
        name: [] for name in ("levels", "trains", "stations", "arrivals", "curve")
    }
    for trial in found.trials:
        whose = {"signalling": trial.level, "variant": trial.variant}
        made["levels"].append(whose | _point(found, trial.planned))
        for point in trial.curve:
            record = whose | _point(found, point) | {"planned": point.planned}
            made["curve"].append({k: v for k, v in record.items() if "recovery" not in k})
        for name, keys, events in _groups(found, trial):
            made[name].append(whose | keys | _columns(trial.tally.measures(events)))
    return {name: with_names(found.corridor, rows, "station") for name, rows in made.items()}


def _groups(found: Robustness, trial: Trial) -> Iterator[tuple[str, dict[str, Any], list[int]]]:
    events, counted = trial.network.events, counted_events(trial.network)
    names, stations = found.trains, found.corridor.stations
    for train, name in enumerate(names):
        yield "trains", {"train": name}, [k for k in counted if events[k].train == train]
    for index, station in enumerate(stations):
        if here := [k for k in counted if events[k].station == index]:
            yield "stations", {"station": station.code}, here
    for number, event in enumerate(events):
        if not event.departs:
            keys = {"train": names[event.train], "station": stations[event.station].code}
            yield "arrivals", keys | {"calls": event.calls}, [number]


def _point(found: Robustness, point: Point) -> dict[str, Any]:
    return {
        "cycles_per_hour": rounded(point.cycles_per_hour),
        "trains_per_hour": rounded(point.cycles_per_hour * len(found.trains)),
        "occupancy": point.occupancy and round(point.occupancy, 4),
        "settles": point.settles,
        **_columns(point.measures),
    }


def _columns(measures: Measures) -> dict[str, float | None]:
    return {
        key: None if value is None else round(value, 3 if name.endswith("_s") else 5) + 0.0
        for name, estimate in measures._asdict().items()
        for key, value in zip((name, interval_key(name)), estimate or (None, None), strict=True)
    }


def interval_key(name: str) -> str:
    return f"{name[:-2]}_ci_s" if name.endswith("_s") else f"{name}_ci"
