"""Which trains of a timetable are compressed, and how much time they are given."""

import math
from typing import NamedTuple

from vcplan.model.base import DAY_S, HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import line_for
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.window import Window, runs_on_from, section_ends, together


class Selection(NamedTuple):
    """The trains of one direction that count for the line as a whole."""

    line: Corridor  # as they meet it
    trains: list[TimedTrain]
    window_s: float
    ends: list[int]  # of the sections
    window: Window | None = None  # if each section has trains of its own

    def at(self, station: int) -> list[TimedTrain]:
        """Those that count there, whether or not they run there."""
        return self.window.at(station) if self.window else self.trains

    def entering(self, station: int) -> list[TimedTrain]:
        return together(train for train in self.at(station) if runs_on_from(train, station))


def select(
    corridor: Corridor,
    timetable: Timetable,
    from_s: float | None,
    to_s: float | None,
    notes: list[str],
) -> list[Selection]:
    """For each direction, the way out first. Within a window, one of the two may have no trains."""
    if timetable.period_s is not None:
        if (from_s, to_s) != (None, None):
            raise InputError(
                "a timetable with a period_s is its own window.", "Drop --from and --to."
            )
        trains, window_s = list(timetable.trains), timetable.period_s
    elif from_s is None or to_s is None:
        trains, window_s = _by_their_starts(timetable, from_s, to_s, notes)
    else:
        return _in_the_window(corridor, timetable, from_s, to_s)
    ways = Timetable(tuple(trains), None).by_direction()
    lines = ((line_for(corridor, back), list(own.trains)) for back, own in ways.items())
    return [Selection(line, own, window_s, section_ends(line, own)) for line, own in lines]


def _in_the_window(
    corridor: Corridor, timetable: Timetable, from_s: float, to_s: float
) -> list[Selection]:
    ways = timetable.by_direction().items()
    windows = [Window(line_for(corridor, back), own, from_s, to_s) for back, own in ways]
    # A direction whose trains all start later has taken the window to be on the next day.
    first_s = min(window.from_s for window in windows)
    found = [
        Selection(own.corridor, own.at(own.busiest), own.length_s, own.ends, own)
        for own in windows
        if own.from_s == first_s
    ]
    if not any(own.trains for own in found):
        raise InputError("no train starts within the window.", "Check --from and --to.")
    return found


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
    start_s = leaves_s(trains[0]) if from_s is None else from_s
    if to_s is not None:
        return trains, to_s - start_s
    notes.append(
        "The window ends one mean interval (for one train, an hour) after the last starts; "
        "set it with --from and --to."
    )
    # Each direction has intervals of its own, so the one that takes longer sets the window.
    lengths_s = []
    for back in (False, True):
        own_s = [leaves_s(train) for train in trains if train.returning == back]
        if own_s and (span_s := own_s[-1] - own_s[0]):
            lengths_s.append(
                own_s[-1] + span_s / (len(own_s) - 1) - (own_s[0] if from_s is None else from_s)
            )
    until_last_s = leaves_s(trains[-1]) - start_s
    if not lengths_s:
        lengths_s = [HOUR_S + leaves_s(trains[0]) - start_s]
    return trains, max(until_last_s, *lengths_s)
