"""Where the day of a timetable in clock times begins."""

from collections.abc import Mapping
from itertools import pairwise

from vcplan.formats.tables.table import Row
from vcplan.formats.tables.times import from_the_first_day
from vcplan.model.base import DAY_S
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain

_SMALL_HOURS_S = 6 * 3600


def in_one_day(trains: list[TimedTrain], notes: list[str]) -> list[TimedTrain]:
    """The day opens after its longest lull, so that the hour on the clock makes no difference."""
    starts_s = sorted(map(_start_s, trains))
    if starts_s[-1] - starts_s[0] >= DAY_S:
        # 0:10 beside 24:30 is one night written in two ways. Anything else is several days.
        past_midnight_s = starts_s[-1] - DAY_S
        if past_midnight_s >= _SMALL_HOURS_S or any(
            _SMALL_HOURS_S <= s < DAY_S / 2 for s in starts_s
        ):
            return trains
    starts_s = sorted(start_s % DAY_S for start_s in starts_s)
    lulls = [(b - a, b % DAY_S) for a, b in pairwise([starts_s[-1] - DAY_S, *starts_s])]
    _, opens_s = max(lulls, key=lambda lull: lull[0])
    days = [(_start_s(train) - opens_s) // DAY_S for train in trains]
    if len(set(days)) == 1:
        return trains
    early = [train.name for train, day in zip(trains, days, strict=True) if day == min(days)]
    notes.append(
        f"{len(early)} train(s), the first being {early[0]}, are taken to run after midnight."
    )
    return [train.later(-day * DAY_S) for train, day in zip(trains, days, strict=True)]


def on_their_dates(trains: list[TimedTrain], rows: Mapping[str, list[Row]]) -> list[TimedTrain]:
    """A train starts on the earliest date that its rows give."""
    days_s = from_the_first_day({row.text("date") for own in rows.values() for row in own})
    moved = []
    for train in trains:
        dated = [row for row in rows[train.name] if row.text("date")] or rows[train.name]
        for row in (row for row in dated if row.text("date") not in days_s):
            raise InputError(f"{row.text('date')!r} is not a date.", "Write YYYY-MM-DD.", row.place)
        moved.append(train.later(min(days_s[row.text("date")] for row in dated)))
    return moved


def _start_s(train: TimedTrain) -> float:
    return train.visits[0].arrival_s
