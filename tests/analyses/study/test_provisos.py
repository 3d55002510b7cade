"""What the first screen must tell a client before they act on the answer."""

import json

import pytest
from builders import cycle, line, save
from pytest import approx

import vcplan
from vcplan.model.errors import Caution

LINE = line(0, 3000, 6000, 9000, kmh=120)
SERVED = {"calls_per_station": 1}


def first_screen(study):
    return " ".join(str(study).partition("The answer in full")[0].split())


def test_a_variant_that_is_asked_for_leads_its_page_though_the_base_is_better():
    trains = cycle("choose", "choose", require=SERVED)
    study = vcplan.study(LINE, trains, signalling="mb", variants="v5", cycles=4)
    by_name = study.variants.set_index("variant")["gtt_min"]
    assert by_name["base"] < by_name["v5"]
    assert list(study.best["variant"]) == ["v5"]
    assert f"takes {by_name['v5']:.1f} min, against {by_name['base']:.1f} min" in first_screen(
        study
    )
    assert "The base service is better for passengers" in first_screen(study)


def test_it_says_if_all_stop_wins_without_the_new_signalling():
    close = line(0, 2000, 4000, 6000, 8000, kmh=120)
    study = vcplan.study(close, cycle("major", "all", require=SERVED), signalling="3-aspect,vc")
    (best,) = study.variants.query("recommended and signalling == 'virtual-coupling'").itertuples()
    plain = vcplan.study(
        close, cycle("all", "all"), signalling="3-aspect", cycles=best.applied_cycles
    )
    all_stop_min = plain.best["gtt_min"].item()
    assert all_stop_min < best.gtt_min
    told = f"does not need virtual coupling: under 3-aspect signals it takes {all_stop_min:.1f} min"
    assert told in first_screen(study)


@pytest.mark.parametrize(("late_min", "warned"), [(0, False), (4, False), (20, True)])
def test_a_slow_train_makes_todays_hour_untypical(tmp_path, late_min, warned):
    rows = ["train,station,arrival,departure"]
    for hour in range(6, 12):
        end_min = 12 + late_min * (hour == 8)
        rows += [f"T{hour},A,,{hour:02}:00:00", f"T{hour},D,{hour:02}:{end_min}:00,"]
    (tmp_path / "day.csv").write_text("\n".join(rows))
    today = {"today": {"timetable": "day.csv", "from": "08:00", "to": "09:00"}}
    study = vcplan.study(LINE, save(tmp_path, "p.yaml", cycle("major") | today), signalling="mb")
    assert ("train T8 takes 32 min where most take 12" in first_screen(study)) == warned
    assert ("not typical" in first_screen(study)) == warned


def test_the_same_trains_are_drawn_against_today(tmp_path):
    (tmp_path / "day.csv").write_text(
        "train,station,arrival,departure\nX,A,,08:00:00\nX,D,08:09:00,\nY,A,,08:06:00\nY,D,08:15:00,"
    )
    today = {"today": {"timetable": "day.csv", "from": "08:00", "to": "09:00"}}
    study = vcplan.study(LINE, save(tmp_path, "p.yaml", cycle("major") | today), signalling="mb")
    assert study.same_trains["trains_per_hour"].item() == approx(2)
    study.write(tmp_path / "out")
    assert "against today; blue is quicker" in (tmp_path / "out" / "report.html").read_text()


def test_marked_comments_reach_the_first_screen_and_stay_comments(tmp_path):
    comment = Caution("Route 7 is left out.\ntrains: []").comment
    path = tmp_path / "p.yaml"
    path.write_text(f"{json.dumps(cycle('all'))}  # assumed\n{comment}")
    told = first_screen(vcplan.study(LINE, path, signalling="mb", cycles=2))
    assert "Route 7 is left out. trains: []" in told
    assert "mark 1 value as assumed" in told
    assert "may well run without moving block; lineside signals were not studied" in told
