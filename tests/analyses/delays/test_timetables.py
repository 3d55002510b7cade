"""One plan through every command."""

import pytest
from builders import cycle, line, loop
from pytest import approx

import vcplan
from vcplan.analyses.study.names import VariantNames
from vcplan.model.limits import MAX_VARIANTS
from vcplan.planning.requirements import Requirements
from vcplan.planning.variants import count_variants

LINE = line(0, 3000, loop(6500), 9000, 12_000)
FIGURES = ["trains_per_hour", "occupancy", "punctuality", "delay_s", "knock_on_s"]


@pytest.mark.parametrize(
    "trains",
    [
        cycle("all", ["A", "E"], holds="none"),
        cycle("all", "all", "all", holds="none", buffer_s=0),
        cycle("all", ["A", "E"], {"stops": "all", "to": "C"}, overtaking=True, holds="all"),
    ],
)
def test_a_written_plan_fares_as_the_plan_does(trains):
    given = {"signalling": "vc", "hours": 200}
    study = vcplan.study(LINE, trains, signalling="vc", prefer="frequency")
    planned = vcplan.delays(LINE, trains, prefer="frequency", **given).levels
    written = vcplan.delays(LINE, study.timetable(), **given).levels
    assert list(written.loc[0, FIGURES]) == approx(list(planned.loc[0, FIGURES]), rel=0.03)


def test_a_written_plan_has_the_bottleneck_of_the_plan():
    trains = cycle({"stops": "all", "dwell_s": 90}, ["A", "C", "E"], holds="none")
    plain = line(0, 3000, 6500, 9000, 12_000)
    table = vcplan.study(plain, trains, signalling="3-aspect").timetable()
    planned, written = (
        vcplan.bottlenecks(plain, t, signalling="3-aspect") for t in (trains, table)
    )
    assert list(written.locations.headway_s) == approx(list(planned.locations.headway_s), abs=0.1)
    assert list(written.levers.headway_s) == approx(list(planned.levers.headway_s), abs=0.5)
    assert written.peak_kmh == approx(planned.peak_kmh, abs=1)


def test_a_day_is_tried_in_its_busiest_hour_or_the_window_given():
    starts_min = [300, 420, 435, 450, 465, 600]
    day = [
        {"train": f"t{k}", "station": code, "arrival_s": 60 * at - 30, "departure_s": 60 * at}
        for k, start_min in enumerate(starts_min)
        for code, at in (("A", start_min), ("E", start_min + 13))
    ]
    given = {"signalling": "mb", "hours": 100, "entry_share": 0, "dwell_share": 0}
    assert list(vcplan.delays(LINE, day, **given).trains.train) == ["t1", "t2", "t3", "t4"]
    late = vcplan.delays(LINE, day, from_time="9:30", **given)
    assert (list(late.trains.train), late.levels.punctuality[0]) == (["t5"], 1)
    with pytest.raises(vcplan.InputError, match="only for a timetable"):
        vcplan.delays(LINE, cycle("all"), from_time="9:30")


def test_a_name_gives_the_plan_that_the_study_lists_under_it():
    # Without weight on waiting, the fewest trains are advised, and not the most.
    trains = cycle("choose", "choose", require={"calls_per_station": 1}) | {"weights": {"wait": 0}}
    short = line(0, 3000, 6000)
    for row in vcplan.study(short, trains, signalling="mb").variants.itertuples():
        found = vcplan.delays(short, trains, signalling="mb", variant=row.variant, hours=100)
        assert list(found.levels.loc[0, FIGURES[:2]]) == [row.trains_per_hour, row.occupancy]


def test_the_name_of_a_searched_variant_spells_its_stops():
    long, trains = line(*range(0, 24_000, 2000)), cycle("choose", "choose", holds="none")
    corridor, patterns = vcplan.Corridor(**long), vcplan.Patterns(**trains)
    wanted = Requirements(corridor, patterns)
    assert count_variants(wanted) > MAX_VARIANTS
    stops = (0, 1, 4, 5, 11), (0, 2, 3, 6, 7, 8, 9, 10, 11)
    (name,) = VariantNames(wanted).searched([stops], {}).values()
    found = vcplan.delays(long, trains, signalling="mb", variant=name, cycles=2, hours=100)
    calls = found.arrivals.query("calls").groupby("train").station.agg("".join)
    assert list(calls) == ["ABEFL", "ACDGHIJKL"]


def test_a_timetable_that_does_not_fit_is_not_taken_at_its_word():
    rows = [
        {"train": f"t{k}", "station": code, "arrival_s": at_s - 30, "departure_s": at_s}
        for k in range(2)
        for code, at_s in (("A", 100 + 40 * k), ("E", 1100 + 40 * k))
    ]
    crowded = [row | {"period_s": 80} for row in rows]
    late = vcplan.delays(LINE, crowded, signalling="mb", hours=100)
    assert "these figures are too good" in " ".join(str(late).split())
    assert "lower --recoverable" in " ".join(late.notes)
    assert "an assumption must be wrong" in " ".join(
        vcplan.bottlenecks(LINE, crowded, signalling="mb").notes
    )
