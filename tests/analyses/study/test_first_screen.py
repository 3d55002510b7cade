"""The first screen says what the tables and closed forms say."""

import re

import pandas as pd
import pytest
from builders import cycle, line, rows, save
from pytest import approx

import vcplan
from vcplan.report.blocks import Bullets, Cautions, Headline, KeyFigures, LineMap, SideBySide

LINE = line(0, 3000, 6000)
LEG_S = 3000 / 20 + 20 / (2 * 0.5) + 20 / (2 * 0.8)  # flat out
WAIT = 1.49


def part(study, kind):
    return next((block for block in study._brief() if isinstance(block, kind)), None)


def figures(study):
    return {own.title: (own.value, own.other) for own in part(study, KeyFigures).figures}


def losers(study):
    return " ".join(next(b for b in part(study, SideBySide).narrow if isinstance(b, Bullets)).items)


def levels(study):
    return part(study, SideBySide).wide[1].rows


@pytest.fixture(scope="module")
def skipping():
    """The most trains, which takes skipped stops."""
    trains = cycle([], "choose", "choose", require={"calls_per_station": 1}, dwell_s=90)
    return vcplan.study(line(0, 3000, 6000, 9000, 12_000, kmh=100), trains, prefer="frequency")


def test_the_headline_map_and_figures_are_those_of_the_recommended_row(skipping):
    level = skipping.to_dict()["timetable_signalling"]
    best = skipping.best.loc[level]
    base = skipping.variants.query("variant == 'base' and signalling == @level").iloc[0]
    assert part(skipping, Headline).text == (
        f"Run {best.trains_per_hour} trains an hour under {level.replace('-', ' ')}: the average "
        f"trip takes {best.gtt_min:.1f} min, against {base.gtt_min:.1f} min in the base service."
    )
    assert figures(skipping) == {
        "Trains an hour": (str(best.trains_per_hour), str(base.trains_per_hour)),
        "Average trip (min)": (f"{best.gtt_min:.1f}", f"{base.gtt_min:.1f}"),
    }
    drawn = part(skipping, LineMap)
    assert best.description in drawn.title
    for train in drawn.trains:
        calls = [code for code, mark in zip("ABCDE", train.marks, strict=True) if mark == "o"]
        assert calls == best[f"stops_{train.name}"].split()


def test_the_losers_are_those_of_the_travel_times(skipping):
    times = skipping.travel_times().set_index(["origin", "destination"]).gtt_min
    more = times - skipping.travel_times(variant="base").gtt_min.to_numpy()
    said, (origin, destination) = losers(skipping), more.idxmax()
    assert (
        f"{(more >= 0.5).mean():.0%} of trips get slower, and {(more <= -0.5).mean():.0%}" in said
    )
    assert f"{origin} to {destination} loses most: +{more.max():.1f} min." in said
    for code in "ABCDE":
        mean_min = more[[code in pair for pair in more.index]].mean()
        assert (f"{code} (+{mean_min:.1f} min)" in said) == (mean_min >= 0.5)
    best = skipping.best.loc[skipping.to_dict()["timetable_signalling"]]
    assert re.search(rf"\b{best.transfer_pairs} pairs? of stations loses? ", said)


def test_plainer_services_that_are_quicker_are_named_up_front(skipping):
    said, plain = " ".join(part(skipping, Cautions).items), skipping.to_dict()["all_stop"]
    assert "The base service is better for passengers" in said
    assert f"takes {plain['gtt_min']:.1f} min at {plain['trains_per_hour']} trains an hour" in said


def test_a_levels_row_has_its_gain_and_why(skipping):
    found = skipping.to_dict()
    (gain,), (_, why, most, trip) = found["gains"], levels(skipping)[1]
    assert why.startswith(
        f"{gain['gain']:.0%} more from shorter headways ({gain['shorter_headways_s']:.0f} s) and "
        f"waived buffers ({gain['waived_buffers_s']:.0f} s); limited near "
    )
    assert most == str(found["highest"]["virtual-coupling"]["trains_per_hour"])
    assert trip.startswith(f"{found['best']['virtual-coupling']['gtt_min']:.1f} min")


def test_the_summary_opens_with_the_answer_and_the_tables_end_in_a_description(skipping, tmp_path):
    skipping.write(tmp_path)
    headline = part(skipping, Headline).text
    assert (tmp_path / "summary.md").read_text("utf-8").split("\n\n")[1] == f"**{headline}**"
    assert str(skipping).split("\n\n")[1].startswith(headline)
    page = (tmp_path / "report.html").read_text("utf-8")
    marks = headline, "Who loses", "Lowest travel time by frequency", "The answer in full"
    assert sorted(marks, key=page.index) == list(marks)
    for name in ("variants", "frequencies"):
        table = pd.read_csv(tmp_path / f"{name}.csv")
        assert table.columns[-1] == "description"
        assert set(table.query("variant == 'base'").description) == {"T2 and T3 stop everywhere"}


def test_levels_with_equal_results_share_a_row_and_a_closed_station_is_a_loser():
    study = vcplan.study(LINE, cycle(["A", "C"]), signalling="2-aspect,mb,vc", cycles=2)
    assert [row[0] for row in levels(study)] == [  # one train has none to couple to
        "2-aspect signals",
        "Moving block and virtual coupling",
    ]
    assert losers(study) == "No train stops at B."
    assert part(study, LineMap).closed == {1}


def with_today(folder, starts_min, corridor=LINE, back_min=(), **rules):
    """All-stop trains that run flat out and dwell for 60 s."""
    visits = [
        row
        for codes, starts in (("ABC", starts_min), ("CBA", back_min))
        for start in starts
        for k, code in enumerate(codes)
        for at_s in [3600 + 60 * start + k * (LEG_S + 60)]
        for row in rows(f"{codes}{start}", (code, at_s - 60, at_s))
    ]
    pd.DataFrame(visits).drop(columns="track").to_csv(folder / "now.csv", index=False)
    today = {"today": {"timetable": "now.csv", "from": "1:00", "to": "2:00"}}
    trains = cycle("all", supplement=0, holds="none", **rules) | today
    return vcplan.study(corridor, save(folder, "p.yaml", trains), signalling="mb", cycles=6)


def test_with_today_it_leads_with_as_many_trains_and_names_the_other_answer(tmp_path):
    study, ride_min = with_today(tmp_path, [5, 15]), (4 * LEG_S + 60) / 3 / 60
    even, bunched, often = (ride_min + WAIT * wait for wait in (15, (10**2 + 50**2) / 120, 5))
    assert part(study, Headline).text == (
        "Run today's 2 trains an hour to a new timetable under moving block: the average trip "
        f"takes {even:.1f} min, against {bunched:.1f} min today."
    )
    assert f"run 6 trains an hour under moving block, for an average trip of {often:.1f}" in str(
        study
    )
    assert losers(study).startswith("Nobody")
    today = next(own for own in study.figures()["frequencies"].data if own.name == "today")
    assert (today.x, today.y) == ((2,), (approx(bunched, abs=0.01),))
    assert (study.today["fleet"], study.today["energy_kwh_per_hour"]) == (None, None)


def test_it_says_so_if_today_beats_every_plan(tmp_path):
    study = with_today(tmp_path, range(2, 60, 6))
    assert part(study, Headline).text.startswith("Keep today's timetable of 10 trains an hour")
    assert "no better for passengers than today's service" in str(study)
    assert len(part(study, LineMap).trains) == 10


@pytest.mark.parametrize(("back_min", "fleet"), [([20, 50], 1), ([10, 40], 2), ([20], None)])
def test_todays_fleet_is_the_fewest_sets_that_can_work_it(tmp_path, back_min, fleet):
    # A run takes 7 min and a turn 4, so a set that leaves at 5 can be back for 20 but not for 10.
    study = with_today(tmp_path, [5, 35], back_min=back_min, round_trips=True, turn_s=240)
    assert study.today["fleet"] == fleet


@pytest.mark.slow
def test_todays_energy_is_that_of_the_plan_that_it_was_written_from(tmp_path):
    first = vcplan.study("branch", signalling="mb", cycles=1)
    first.timetable().to_csv(tmp_path / "now.csv", index=False)
    again = vcplan.Patterns.load("branch").replace(today={"timetable": str(tmp_path / "now.csv")})
    today = vcplan.study("branch", again, signalling="mb", cycles=1).today
    assert today["energy_kwh_per_hour"] == approx(first.best.energy_kwh_per_hour.item(), rel=0.01)
    assert today["fleet"] == first.best.fleet.item()


def test_a_train_has_a_line_for_its_way_back_only_if_it_stops_elsewhere():
    trains = cycle("all", {"stops": "all", "return_stops": ["A", "D"]}, round_trips=True)
    study = vcplan.study(line(0, 3000, 6000, 9000), trains, signalling="mb", cycles=1)
    assert [(own.name, own.marks) for own in part(study, LineMap).trains] == [
        ("T1", "oooo"),
        ("T2", "oooo"),
        ("T2 return", "o--o"),
    ]
