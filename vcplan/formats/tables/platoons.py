"""The couplings and rear berths of a timetable's trains, which depend on each other."""

from dataclasses import replace

from vcplan.formats.tables.table import Row
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.model.timetable import TimedTrain, Visit

REAR = -1.0  # a rear berth whose distance follows from the train ahead


def check_couplings(trains: list[TimedTrain], rows: dict[str, list[Row]]) -> None:
    ahead = {train.name: train.coupled_to for train in trains}
    for train in trains:
        place, name, seen = rows[train.name][0].place, train.coupled_to, {train.name}
        if name is not None and name not in ahead:
            raise InputError(
                f"coupled_to names no train: {name!r}.", suggestion(name, ahead), place
            )
        while name is not None and name not in seen:
            seen.add(name)
            name = ahead.get(name)
        if name == train.name:
            raise InputError(
                f"the couplings from train {name} lead back to it.",
                "Leave coupled_to empty for the first train of each platoon.",
                place,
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
