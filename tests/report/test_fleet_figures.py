"""The rounds of the sets, and travel time against their number."""

from itertools import pairwise

import pytest
from pytest import approx
from railways import DOUBLE, FOUR, SINGLE

from vcplan.report.blocks import Figure
from vcplan.report.figures.fleet import against_fleet
from vcplan.report.figures.rounds import rounds
from vcplan.report.figures.style import COLOURS
from vcplan.report.page import as_plotly
from vcplan.scoring.fleet import rounds_of


def by_set(corridor, trains, period_s, turn_s=0):
    """Each set's bars in order, as seconds from and until, and their text."""
    spec = rounds(corridor, rounds_of(corridor, trains, period_s, turn_s), period_s)
    assert as_plotly(Figure("", spec)).data
    found = {}
    for trace in spec["data"]:
        for row, base, length, text in zip(
            *map(trace.get, ("y", "base", "x", "text")), strict=True
        ):
            found.setdefault(row, []).append((round(60 * base), round(60 * (base + length)), text))
    return [sorted(found[row]) for row in sorted(found)]


def test_sets_follow_each_other_round_a_period_apart():
    corridor, timetable, _ = SINGLE.read()
    first, second = by_set(corridor, timetable.trains, 1200)
    assert first == [
        (0, 30, "5.3"),
        (30, 930, "Local → E"),
        (930, 1260, "5.5"),
        (1260, 2110, "Local return → A"),
        (2110, 2400, "5.3"),
    ]
    assert (1230, 2130, "Local → E") in second
    assert (60, 910, "Local return → A") in second


@pytest.mark.parametrize(
    ("railway", "turn_s", "sets"), [(DOUBLE, 0, 2), (FOUR, 300, 4), (FOUR, 400, 6)]
)
def test_every_set_is_always_running_or_turning(railway, turn_s, sets):
    corridor, timetable, _ = railway.read()
    rows = by_set(corridor, timetable.trains, railway.period_s, turn_s)
    assert len(rows) == sets
    for bars in rows:
        assert (bars[0][0], bars[-1][1]) == (0, rows[0][-1][1])
        assert all(one[1] == other[0] for one, other in pairwise(bars))


def test_a_timetable_that_runs_once_ends_with_the_last_arrival():
    corridor, timetable, _ = SINGLE.read()
    (bars,) = by_set(corridor, timetable.trains, None)
    assert [bar[:2] for bar in bars] == [(30, 930), (930, 1260), (1260, 2110)]


def test_a_line_joins_the_quickest_plan_of_each_fleet():
    plans = [(4, 30.0, 4, True), (2, 50.0, 1, False), (2, 40.0, 2, False)]
    spec = against_fleet({"3-aspect": [], "moving-block": plans})
    _, others, _, best, _, stars = spec["data"]
    assert (best["x"], best["y"]) == (approx([2, 4], abs=0.1), [40, 30])
    assert (best["name"], best["line"]["color"]) == ("moving block", COLOURS[1])
    assert (others["y"], stars["text"]) == ([50], ["4 sets, moving block, 4 trains an hour"])
    assert as_plotly(Figure("", spec)).data
