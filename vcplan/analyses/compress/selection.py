"""Which trains of a timetable are compressed, and how much time they are given."""

import math
from typing import NamedTuple

from vcplan.model.base import DAY_S, HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.window import Window, runs_on_from, section_ends, together


class Selection(NamedTuple):
    """The trains that count for the line as a whole."""

    trains: list[TimedTrain]
    window_s: float
    ends: list[int]  # of the sections
    window: Window | None = None  # if each section has trains of its own

    def entering(self, station: int) -> list[TimedTrain]:
        if self.window:
            return self.window.entering(station)
        return together(train for train in self.trains if runs_on_from(train, station))


def select(
    corridor: Corridor,
    timetable: Timetable,
    from_s: float | None,
    to_s: float | None,
    notes: list[str],
) -> Selection:
    if timetable.period_s is not None:
        if (from_s, to_s) != (None, None):
            raise InputError(
                "a timetable with a period_s is its own window.", "Drop --from and --to."
            )
        trains, window_s = list(timetable.trains), timetable.period_s
    elif from_s is None or to_s is None:
        trains, window_s = _by_their_starts(timetable, from_s, to_s, notes)
    else:
        window = Window(corridor, timetable, from_s, to_s)
        if not (trains := window.at(window.busiest)):
            raise InputError("no train starts within the window.", "Check --from and --to.")
        return Selection(trains, window.length_s, window.ends, window)
    return Selection(trains, window_s, section_ends(corridor, trains))


def _by_their_starts(
    timetable: Timetable, from_s: float | None, to_s: float | None, notes: list[str]
) -> tuple[list[TimedTrain], float]:
    """For a window with an open end, which the trains then give."""

    def leaves_s(train: TimedTrain) -> float:
        return train.visits[0].departure_s

    first_s, last_s = min(map(leaves_s, timetable.trains)), max(map(leaves_s, timetable.trains))
    one_day = timetable.by_clock and last_s - first_s < DAY_S
    if one_day and from_s and from_s + DAY_S <= last_s:
        from_s += DAY_S
    elif one_day and to_s is not None and to_s <= first_s:
        to_s += DAY_S
    low_s, high_s = -math.inf if from_s is None else from_s, math.inf if to_s is None else to_s
    if not (trains := together(t for t in timetable.trains if low_s <= leaves_s(t) < high_s)):
        raise InputError("no train starts within the window.", "Check --from and --to.")
    span_s = leaves_s(trains[-1]) - leaves_s(trains[0])
    gap_s = span_s / (len(trains) - 1) if span_s else HOUR_S
    start_s = leaves_s(trains[0]) if from_s is None else from_s
    end_s = leaves_s(trains[-1]) + gap_s if to_s is None else to_s
    if to_s is None:
        notes.append(
            "The window ends one mean interval (for one train, an hour) after the last starts; "
            "set it with --from and --to."
        )
    return trains, end_s - start_s
