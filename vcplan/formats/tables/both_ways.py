"""The turns and tracks of a timetable's trains, where they depend on the other trains."""

from collections import Counter
from collections.abc import Mapping, Sequence

from vcplan.formats.tables.table import Row
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.likely import Unsaid, with_likely_tracks, with_likely_turns
from vcplan.model.shared_track import directions_meet
from vcplan.model.timetable import TimedTrain
from vcplan.model.turns import place_of


def completed(
    corridor: Corridor,
    trains: list[TimedTrain],
    period_s: float | None,
    rows: Mapping[str, Sequence[Row]],
    unsaid: Unsaid,
    assumed: Counter[str],
) -> list[TimedTrain]:
    _check_turns(corridor, trains, rows)
    if not (corridor.sections or directions_meet(corridor)):
        return trains
    turned = with_likely_turns(corridor, trains, period_s, unsaid)
    if count := sum(new is not old for old, new in zip(trains, turned, strict=True)):
        assumed[
            "Without a next_train, a set that stays at its platform goes on as the next it can"
        ] = count
    placed = with_likely_tracks(corridor, turned, period_s, unsaid)
    if count := sum(new != old for old, new in zip(turned, placed, strict=True)):
        assumed["Where no track is given, a train takes one that keeps it clear of the others"] = (
            count
        )
    return placed


def _check_turns(
    corridor: Corridor, trains: Sequence[TimedTrain], rows: Mapping[str, Sequence[Row]]
) -> None:
    by_name, earlier = {train.name: train for train in trains}, dict[str, str]()
    for train in trains:
        if (name := train.next_train) is None:
            continue
        place = next(row.place for row in rows[train.name] if row.text("next_train"))
        if name not in by_name:
            raise InputError(
                f"next_train names no train: {name!r}.", suggestion(name, by_name), place
            )
        if earlier.setdefault(name, train.name) != train.name:
            cause = f"both {earlier[name]} and {train.name} go on as {name}."
            raise InputError(cause, "Name each train once as next_train.", place)
        end, start = place_of(corridor, train, -1), place_of(corridor, by_name[name], 0)
        if end != start:
            raise InputError(
                f"{train.name} ends at {corridor.codes[end]}, but its next_train {name} starts at "
                f"{corridor.codes[start]}.",
                "Add the run between the two as a train, or leave next_train empty.",
                place,
            )
