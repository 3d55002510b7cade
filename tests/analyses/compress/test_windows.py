"""Each section counts the trains that are on it within the window."""

import pytest
from builders import line
from pytest import approx

import vcplan
from vcplan.model.corridor import Corridor
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.model.window import busiest_hour_s

FAR = line(0, 60_000, 63_000, 66_000)
MINUTES = {"A": 0, "B": 60, "C": 64, "D": 68}


def rows(name, start_min, codes):
    return [
        {"train": name, "station": code, "arrival_s": at_s - 30, "departure_s": at_s}
        for code in codes
        for at_s in [60 * (start_min + MINUTES[code] - MINUTES[codes[0]])]
    ]


def by_norms(timetable, from_min):
    """Every train takes the headway of 180 s and its dwell of 30 s."""
    window = {"from_time": 60 * from_min, "to_time": 60 * from_min + 3600}
    return vcplan.compress(FAR, timetable, "norms", **window)


def test_trains_that_started_earlier_count_where_they_are():
    far = [row for k in range(6) for row in rows(f"far {k}", 360 + 10 * k, "ABCD")]
    near = [row for k in range(6) for row in rows(f"near {k}", 425 + 10 * k, "BCD")]
    before, peak = by_norms(far + near, 360), by_norms(far + near, 420)
    assert before.sections[["from", "trains"]].values.tolist() == [["A", 6]]
    assert peak.sections[["from", "trains"]].values.tolist() == [["B", 12]]
    assert (peak.trains, peak.occupancy) == (12, approx(12 * 210 / 3600, abs=0.001))


def test_a_section_holds_only_the_trains_that_run_over_it():
    short = [row for k in range(1, 10) for row in rows(f"short {k}", 420 + 5 * k, "BC")]
    found = by_norms(rows("long", 420, "BCD") + short, 420)
    assert list(found.sections.trains) == [10, 1]
    assert list(found.sections.occupation_s) == approx([2100, 210], abs=1)


@pytest.mark.parametrize(
    ("starts_min", "busiest_min"),
    [
        ([360, 420, 430, 440, 450, 460, 470, 510], 420),
        ([360, 433, 443, 453, 463, 473, 483, 560], 430),
        # Seven trains within 60 minutes, but the first and the last are the same beat.
        ([421, 430, 440, 450, 460, 470, 480, 490], 420),
        ([500], 480),
    ],
)
def test_the_busiest_hour(starts_min, busiest_min):
    def train(at_s):
        visits = Visit(0, at_s, at_s, True), Visit(1, at_s + 300, at_s + 300, True)
        return TimedTrain(str(at_s), "simple", 1, None, visits)

    trains = [train(60 * start_min) for start_min in starts_min]
    assert busiest_s(line(0, 4000), trains) == 60 * busiest_min


def busiest_s(data, trains):
    return busiest_hour_s(Corridor.model_validate(data), Timetable(tuple(trains), None))


def test_the_busiest_hour_counts_both_directions():
    def train(start_min, back):
        visits = (Visit(k, at_s := 60 * (start_min + 5 * k), at_s, True) for k in (0, 1))
        return TimedTrain(f"{start_min}{back}", "simple", 1, None, tuple(visits), returning=back)

    early = [train(start_min, False) for start_min in range(300, 360, 12)]
    peak = [train(start_min, back) for start_min in range(420, 480, 15) for back in (False, True)]
    assert busiest_s(line(0, 4000), early + peak) == 60 * 420


def test_an_odd_run_to_the_depot_makes_no_peak():
    def train(start_min, last):
        visits = (Visit(k, at_s := 60 * (start_min + 4 * k), at_s, True) for k in range(last + 1))
        return TimedTrain(str(start_min), "simple", 1, None, tuple(visits))

    trains = [*(train(start_min, 3) for start_min in range(420, 720, 20)), train(690, 1)]
    assert busiest_s(line(0, 3000, 6000, 9000), trains) == 60 * 420
