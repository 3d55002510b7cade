"""Today's service is the baseline."""

import pickle

import pandas as pd
import pytest
from builders import cycle, line, save
from feeds import feed, imported, running, stops_at
from pytest import approx

import vcplan

LINE = line(0, 3000, 6000)
LEG_S = 3000 / 20 + 20 / (2 * 0.5) + 20 / (2 * 0.8)  # flat out
WAIT = 1.49


def today(folder, starts_min, leg_s=LEG_S, skipping=(), **more):
    """Patterns with two trains, and a timetable of all-stop trains with dwells of 60 s."""
    rows = [
        {"train": f"t{k}", "station": code, "arrival_s": at_s - 60, "departure_s": at_s}
        for k, start_min in enumerate(starts_min)
        for stop, code in enumerate("ABC")
        for at_s in [60 * start_min + stop * (leg_s + 60)]
        if not (code == "B" and k in skipping)
    ]
    pd.DataFrame(rows).to_csv(folder / "now.csv", index=False)
    trains = cycle("choose", "choose", require={"calls_per_station": 1}, supplement=0, holds="none")
    window = {"timetable": "now.csv", "from": "7:00", "to": "8:00"}
    return save(folder, "p.yaml", trains | {"today": window | more})


def gtt_min(gaps_min, leg_s=LEG_S):
    """Two pairs ride one leg, and the third two legs and a dwell."""
    wait_min = sum(gap**2 for gap in gaps_min) / (2 * sum(gaps_min))
    return (4 * leg_s + 60) / 3 / 60 + WAIT * wait_min


@pytest.mark.parametrize("gaps_min", [[5, 25, 5, 25], [5, 5, 50], [2.5] * 4 + [50]])
def test_bunched_trains_are_beaten_by_as_many_evenly_spaced(tmp_path, gaps_min):
    starts_min = [300, *(420 + sum(gaps_min[:k]) for k in range(len(gaps_min))), 600]
    found = vcplan.study(LINE, today(tmp_path, starts_min), signalling="mb").to_dict()
    count, plan = len(gaps_min), found["same_trains"]["moving-block"]
    assert found["today"]["trains_per_hour"] == plan["trains_per_hour"] == count
    assert found["today"]["gtt_min"] == approx(gtt_min(gaps_min), abs=0.002)
    assert plan["gtt_min"] == approx(gtt_min([60 / count]), abs=0.01)
    assert (plan["variant"], plan["share_gaining"], plan["share_losing"]) == ("base", 1, 0)
    assert all(row["cycles"] * 2 == row["trains_per_hour"] for row in found["frequencies"])


@pytest.mark.parametrize("leg_s", [LEG_S, 1.5 * LEG_S])
def test_today_stands_if_a_plan_would_only_run_faster(tmp_path, leg_s):
    found = vcplan.study(LINE, today(tmp_path, [420, 435, 450, 465], leg_s), signalling="mb")
    assert found.today["gtt_min"] == approx(gtt_min([15], leg_s), abs=0.002)
    assert found.today["levelled_gtt_min"] == approx(gtt_min([15]), abs=0.002)
    own = found.same_trains.loc["moving-block"]
    assert (own.variant, own.gtt_min) == ("today", found.today["gtt_min"])
    assert "keep today's timetable" in " ".join(str(found).split())


def test_without_demand_stations_weigh_by_todays_calls(tmp_path):
    found = vcplan.study(
        LINE, today(tmp_path, [420, 435, 450, 465], skipping={1, 2, 3}), signalling="mb"
    )
    minutes = found.travel_times().gtt_min  # of A-B, A-C and B-C
    assert found.best.gtt_min.item() == approx(minutes @ [4, 16, 4] / 24, abs=0.002)
    assert "weighted by today's calls" in " ".join(found.notes)


def test_a_studys_own_timetable_scores_as_it_did(tmp_path):
    trains = cycle("all", ["A", "C"], holds="all")
    first = vcplan.study(LINE, trains, signalling="mb", cycles=3, demand=(trips := _even()))
    first.write(tmp_path)
    again = trains | {"today": {"timetable": tmp_path / "timetable.csv"}}
    found = vcplan.study(LINE, again, signalling="mb", cycles=3, demand=trips).today
    assert found["gtt_min"] == approx(first.best.gtt_min.item(), abs=0.002)
    assert found["occupancy"]["moving-block"] == approx(first.best.occupancy.item(), abs=0.001)


def _even():
    return {"origin": list("AAB"), "destination": list("BCC"), "trips": [1, 1, 1]}


def test_the_report_leads_with_today_and_every_file_is_a_timetable(tmp_path):
    found = vcplan.study(LINE, today(tmp_path, [420, 425, 430]), signalling="3-aspect,mb")
    pickle.loads(pickle.dumps(found)).write(out := tmp_path / "out")
    summary = (out / "summary.md").read_text(encoding="utf-8")
    assert summary.index("Against today") < summary.index("With any number of trains")
    for level in ("3-aspect", "moving-block"):
        assert vcplan.check(LINE, out / f"timetable-same-trains-{level}.csv", level).ok
    assert list(pd.read_csv(out / "same-trains-stations.csv").calls_per_hour) == [3] * 6


def test_patterns_saved_elsewhere_still_find_todays_timetable(tmp_path):
    patterns = vcplan.Patterns.load(today(tmp_path, [420]))
    moved = vcplan.Patterns.load(patterns.save(tmp_path / "deeper" / "p.yaml"))
    assert moved.today_path.resolve() == tmp_path / "now.csv"


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"timetable": "gone.csv"}, "there is no file"),
        ({"from": "soon"}, "soon"),
        ({"from": "11:00", "to": "12:00"}, "no trains run from 11:00 to 12:00"),
    ],
)
def test_a_bad_today_names_its_line(tmp_path, change, said):
    with pytest.raises(vcplan.InputError, match=rf"p\.yaml:\d+: .*{said}"):
        vcplan.study(LINE, today(tmp_path, [420], **change))


def test_an_import_names_its_busiest_hour_and_fits_its_trains(tmp_path):
    whole = [running(start_min, 3, 3, 3) for start_min in (-120, 0, 20, 40, 180)]
    short = [running(start_min, 3, 3) for start_min in (10, 30, 50)]
    files = imported(feed(tmp_path, *whole, *short, stops=stops_at(0, 3, 6, 9)))[0].files
    patterns = vcplan.Patterns.load(files[1])
    assert (patterns.today.from_time, patterns.today.to_time) == ("07:00", "08:00")
    assert [train.destination for train in patterns.trains] == [None, "C"]
    found = vcplan.study(*files[:2], signalling="mb")
    assert found.today["trains_per_hour"] == 6
    assert found.same_trains.variant.item() == "today"
    late = vcplan.delays(*files[:2], variant="today", signalling="mb", hours=100)
    assert late.levels.trains_per_hour.item() == 6


def test_no_more_trains_means_no_more_train_km_either(tmp_path):
    patterns = today(tmp_path, [420, 422, 424, 426, 428, 430])
    rows = pd.read_csv(tmp_path / "now.csv")
    rows.query("station != 'C' or train < 't2'").to_csv(tmp_path / "now.csv", index=False)
    found = vcplan.study(LINE, patterns, signalling="mb")
    plan = found.same_trains.loc["moving-block"]
    assert found.today["train_km_per_hour"] == plan.train_km_per_hour == 2 * 6 + 4 * 3
    assert plan.trains_per_hour == 4


def test_pairs_that_today_does_not_connect_have_no_weight(tmp_path):
    times = {"t0": {"A": 0, "B": 4}, "t1": {"C": 30, "D": 34}}
    rows = [
        {"train": name, "station": code, "arrival_s": at_s - 60, "departure_s": at_s}
        for name, own in times.items()
        for code, minute in own.items()
        for at_s in [60 * (421 + minute)]
    ]
    patterns = today(tmp_path, [420])
    pd.DataFrame(rows).to_csv(tmp_path / "now.csv", index=False)
    found = vcplan.study(line(0, 2000, 4000, 6000), patterns, signalling="mb")
    assert found.today["gtt_min"] == approx(3 + WAIT * 30, abs=0.002)


def test_a_plan_that_gives_up_the_express_says_so(tmp_path):
    patterns = today(tmp_path, [420, 425, 430, 445])
    rows = pd.read_csv(tmp_path / "now.csv").query("train != 't3' or station != 'B'")
    rows.loc[rows.index[-1], ["arrival_s", "departure_s"]] -= 60 + 32
    rows.to_csv(tmp_path / "now.csv", index=False)
    assert "The quickest train" not in str(vcplan.study(LINE, patterns, signalling="mb"))
    slow = vcplan.Patterns.load(patterns)
    slow = slow.replace(rules=slow.rules.replace(dwell_s=180), require={"calls_per_station": 2})
    said = " ".join(str(vcplan.study(LINE, slow, signalling="mb")).split())
    assert "The quickest train from A to C takes 9 min, against 6 today." in said


def test_like_today_calls_only_where_todays_hour_does(tmp_path):
    peak = [f"A:{start} C:{start + 6} D:{start + 9}" for start in (0, 15, 30, 45)]
    made = feed(tmp_path, *peak, running(600, 3, 3, 3), stops=stops_at(0, 3, 6, 9))
    variant = vcplan.Patterns.load(imported(made)[0].files[1]).variants["like-today"]
    assert {tuple(stops) for stops in variant.values()} == {("A", "C", "D")}
