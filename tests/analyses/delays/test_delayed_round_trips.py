"""Plans of round trips under delays."""

import pytest
from builders import cycle, line, loop, models, platforms, single_track
from pytest import approx

import vcplan
from vcplan.analyses.study.crew import Assessors
from vcplan.formats.tables.timetable_writer import timetable_records

ENDS = [platforms(at_m, terminus=True) for at_m in (0, 24_000)]
SINGLE = single_track(ENDS[0], loop(12_000), ENDS[1])
FIGURES = ["trains_per_hour", "fleet", "punctuality", "delay_s", "knock_on_s"]


@pytest.fixture(scope="module")
def planned():
    trains = cycle("all", round_trips=True, turn_s=240, holds="all")
    return trains, vcplan.delays(SINGLE, trains, signalling="mb", prefer="frequency", hours=100)


def test_a_written_round_trip_fares_as_its_plan_does(planned):
    trains, found = planned
    corridor, patterns = models(SINGLE, trains)
    plan = Assessors(corridor, patterns, None)["moving-block"].of_stops(((0, 1, 2),))
    table = timetable_records(corridor, plan.timetable)
    written = vcplan.delays(SINGLE, table, signalling="mb", hours=100, turn_s=240)
    assert list(written.levels.loc[0, FIGURES]) == approx(
        list(found.levels.loc[0, FIGURES]), rel=0.01
    )
    assert found.levels.fleet.item() == plan.outcome.score.fleet


def test_the_hours_of_a_round_trip_pass_the_check(planned):
    trains, found = planned
    assert set(found.trains.direction) == {"out", "return"}
    assert "crossing" in set(found.causes.cause)
    assert vcplan.check(SINGLE, found.hour(number=7), "mb", patterns=trains).ok


def test_each_frequency_has_the_sets_that_its_round_takes():
    """A round is 2 × (232.5 s of running + 300 s to turn), or 1,065 s."""
    trains = cycle("all", round_trips=True, supplement=0)
    on_time = {"entry_share": 0, "dwell_share": 0, "hours": 100, "signalling": "mb"}
    curve = vcplan.delays(line(0, 4000), trains, cycles=4, **on_time).curve
    assert len(curve) > 2
    assert list(curve.fleet) == list(-(-1065 * curve.cycles_per_hour.round() // 3600))
    assert curve.delay_s.max() == 0


def test_a_plan_takes_its_turning_time_from_its_rules():
    with pytest.raises(vcplan.InputError, match=r"rules\.turn_s"):
        vcplan.delays(SINGLE, cycle("all", round_trips=True), turn_s=120)
