"""A timetable that fails its check is told which assumption binds."""

import pytest
from builders import line

import vcplan

NAMED = line(
    {"code": "1001", "name": "Aston", "at_m": 0},
    {"code": "1002", "name": "Brook", "at_m": 3000},
    6000,
)


def train(name, start_s, dwell_s=20, running_s=200):
    times_s = [start_s - 20, start_s, start_s + running_s, start_s + running_s + dwell_s]
    times_s += [times_s[-1] + running_s, times_s[-1] + running_s + 20]
    return [
        {
            "train": name,
            "station": code,
            "arrival_s": times_s[2 * k],
            "departure_s": times_s[2 * k + 1],
        }
        for k, code in enumerate(("1001", "1002", "C"))
    ]


@pytest.mark.parametrize(
    ("timetable", "level", "binds"),
    [
        (train("a", 100) + train("b", 202), "3-aspect", "the length of the blocks"),
        (train("a", 100, 200) + train("b", 300, 200), "mb", "the dwell at the platform"),
        (train("a", 100, 600) + train("b", 300), "mb", "the number of tracks"),
    ],
)
def test_the_assumption_that_binds_is_named(timetable, level, binds):
    found = vcplan.check(NAMED, timetable, level)
    assert f"an assumption must be wrong. What binds is {binds}" in " ".join(found.notes)


def test_running_times_are_counted_apart_from_separation():
    found = vcplan.check(
        NAMED, train("a", 100) + train("b", 130) + train("c", 2000, running_s=100), "mb"
    )
    assert (found.separation_conflicts, found.trains_in_conflict) == (1, 2)
    assert found.running_time_conflicts == 2
    assert "near Brook" in " ".join(str(found).split())
    assert "1002" not in str(found)


def test_more_than_the_whole_window_says_why():
    trains = [row for k in range(4) for row in train(f"t{k}", 100 + 200 * k, 200)]
    found = vcplan.compress(NAMED, trains, "mb", from_time=0, to_time=800)
    assert found.occupancy > 1
    assert "What binds is the dwell" in " ".join(found.notes)
    assert list(found.sections.from_name) == ["Aston"]
