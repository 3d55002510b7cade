"""The tables of `delays`."""

from collections.abc import Iterator
from typing import Any

from vcplan.analyses.delays.run import Point, Robustness, Trial
from vcplan.analyses.delays.simulation import Measures, counted_events
from vcplan.formats.records import Records, rounded, with_names
from vcplan.model.mirror import DIRECTIONS

CAUSE_COLUMNS = [
    *("signalling", "variant", "cause", "direction", "station"),
    *("lost_s_per_hour", "lost_ci_s_per_hour", "share", "station_name"),
]


def tables(found: Robustness) -> dict[str, Records]:
    names = ["levels", "trains", "stations", "arrivals", "curve"]
    names += ["directions", "causes"] if found.has_returns else []
    made: dict[str, Records] = {name: [] for name in names}
    for trial in found.trials:
        whose = {"signalling": trial.level, "variant": trial.variant}
        made["levels"].append(whose | _point(found, trial.planned))
        for point in trial.curve:
            record = whose | _point(found, point) | {"planned": point.planned}
            made["curve"].append({k: v for k, v in record.items() if "recovery" not in k})
        for name, keys, events in _groups(found, trial):
            made[name].append(whose | keys | _columns(trial.tally.measures(events)))
        for record in _causes(found, trial):
            made["causes"].append(whose | record)
    return {name: with_names(found.corridor, rows, "station") for name, rows in made.items()}


def _groups(found: Robustness, trial: Trial) -> Iterator[tuple[str, dict[str, Any], list[int]]]:
    events, counted = trial.network.events, counted_events(trial.network)
    trains, has_returns = trial.network.trains, found.has_returns
    codes = found.corridor.codes, found.corridor.codes[::-1]  # by whether a train returns
    ways = [{"direction": direction} if has_returns else {} for direction in DIRECTIONS]
    for number, train in enumerate(trains):
        keys = ways[train.returning] | {"train": train.name}
        yield "trains", keys, [k for k in counted if events[k].train == number]
    for back in (False, True):
        own = [k for k in counted if events[k].returning == back]
        if own and has_returns:
            yield "directions", ways[back], own
        for index, code in enumerate(codes[back]):
            if here := [k for k in own if events[k].station == index]:
                yield "stations", ways[back] | {"station": code}, here
    for number, event in enumerate(events):
        if not event.departs:
            back = event.returning
            keys = {"train": trains[event.train].name, "station": codes[back][event.station]}
            yield "arrivals", ways[back] | keys | {"calls": event.calls}, [number]


def _causes(found: Robustness, trial: Trial) -> Iterator[dict[str, Any]]:
    total_s = sum(loss.s_per_hour.mean for loss in trial.losses)
    for loss in trial.losses:
        yield {
            "cause": loss.held_at.hindrance.value,
            "direction": DIRECTIONS[loss.returning],
            "station": found.corridor.codes[loss.held_at.station],
            "lost_s_per_hour": round(loss.s_per_hour.mean, 3),
            "lost_ci_s_per_hour": round(loss.s_per_hour.ci, 3),
            "share": round(loss.s_per_hour.mean / total_s, 5),
        }


def _point(found: Robustness, point: Point) -> dict[str, Any]:
    return {
        "cycles_per_hour": rounded(point.cycles_per_hour),
        "trains_per_hour": rounded(point.cycles_per_hour * found.trains_per_cycle),
        "occupancy": point.occupancy and round(point.occupancy, 4),
        **({"fleet": point.fleet} if found.has_returns else {}),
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
