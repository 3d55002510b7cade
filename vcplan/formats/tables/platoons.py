"""The couplings and rear berths of a timetable's trains, which depend on each other."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from vcplan.formats.tables.table import Row
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.platoons import leader_on
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.model.timetable import TimedTrain, Visit

REAR = -1.0  # a rear berth whose distance follows from the train ahead


def with_couplings(
    corridor: Corridor,
    train: TimedTrain,
    placed: Sequence[tuple[int, Row]],
    rows: Sequence[Row],
    assumed: set[str],
) -> TimedTrain:
    """A row's coupling lasts until the next row. One that stands alone is for the whole run."""
    names = [name for row in rows if (name := row.text("coupled_to"))]
    if not names:
        return train
    by_row = any(row.flag("coupled_here") is not None for row in rows)
    if len(names) == 1 and not by_row:
        assumed.add("A coupled_to on one row holds for the whole run, unless coupled_here says yes")
        return replace(train, coupled_to=names[0])
    changes = [
        (station, None if row.flag("coupled_here") is False else row.text("coupled_to") or None)
        for station, row in placed
    ]
    train = train.coupled_from(changes, len(corridor.stations) - 1)
    if train.leaders and not by_row:
        assumed.add("Where coupled_to is empty on some rows, the train is not coupled from there")
    return train


def check_couplings(
    corridor: Corridor, trains: list[TimedTrain], rows: dict[str, list[Row]]
) -> None:
    by_name = {train.name: train for train in trains}
    for row in (row for own in rows.values() for row in own):
        if (name := row.text("coupled_to")) and name not in by_name:
            cause = f"coupled_to names no train: {name!r}."
            raise InputError(cause, suggestion(name, by_name), row.place)
    stretches = len(corridor.stations) - 1 if any(train.leaders for train in trains) else 1
    for train, stretch in product(trains, range(stretches)):
        ahead, seen = leader_on(train, stretch), {train.name}
        while ahead is not None and ahead not in seen:
            seen.add(ahead)
            ahead = leader_on(by_name[ahead], stretch)
        if ahead == train.name:
            after = f" after {corridor.codes[stretch]}" * (stretches > 1)
            raise InputError(
                f"the couplings from train {ahead} lead back to it{after}.",
                "Leave coupled_to empty for the first train of each platoon.",
                rows[train.name][0].place,
            )


def with_rear_berths(
    corridor: Corridor, trains: list[TimedTrain], period_s: float | None, rows: dict[str, list[Row]]
) -> list[TimedTrain]:
    gap_m = corridor.parameters(MOVING_BLOCK).berth_gap_m

    def berth_m(train: TimedTrain, visit: Visit, depth: int = 0) -> float:
        if visit.berth_m != REAR:
            return visit.berth_m
        earlier = [
            (since_s % period_s if period_s else since_s, k, call)
            for k, other in enumerate(trains)
            for call in other.visits
            if other is not train
            and call.calls
            and (call.station, call.track) == (visit.station, visit.track)
            if (since_s := visit.arrival_s - call.arrival_s) >= 0 or period_s
        ]
        if earlier and depth < 20:
            _, k, call = min(earlier, key=lambda found: found[0])
            length_m = corridor.stock[trains[k].stock].length_m * trains[k].units
            behind_m = berth_m(trains[k], call, depth + 1) + length_m + gap_m
            if behind_m < corridor.room_m(visit.station):
                return behind_m
        raise InputError(
            f"train {train.name} has a rear berth at {corridor.codes[visit.station]}, "
            "but no train ahead leaves it one.",
            "Write front, or give berth_m.",
            rows[train.name][0].place,
        )

    return [
        replace(train, visits=tuple(replace(v, berth_m=berth_m(train, v)) for v in train.visits))
        if any(visit.berth_m == REAR for visit in train.visits)
        else train
        for train in trains
    ]
