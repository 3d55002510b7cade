import random
from pathlib import Path

import pytest
from builders import cycle, line, loop, random_cycle, random_line, save
from pytest import approx

import vcplan
from vcplan.formats.output import csv_text
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.patterns import Rules, Weights
from vcplan.model.timetable import Timetable
from vcplan.running.replaying import paths_of
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.score import travel_times

HEAD = "train,station,arrival_s,departure_s"
LINE = line(0, loop(6000, platform_m=430), 12_000)


def through(name, start_s, more=""):
    return f"{name},A,{start_s},{start_s}{more}\n{name},C,{start_s + 600},{start_s + 600}{more}\n"


def stopping(name, start_s, more="", at_b=None):
    """Passes A and C at 20 m/s and dwells 60 s at B."""
    times = [(0, 0), (312.5, 372.5), (692.5, 692.5)]
    ends = [more, at_b or more, more]
    return "".join(
        f"{name},{code},{start_s + a},{start_s + d}{end}\n"
        for code, (a, d), end in zip("ABC", times, ends, strict=True)
    )


@pytest.fixture
def check(cli, tmp_path):
    def run(text, level="mb", corridor=LINE):
        Path("t.csv").write_text(text, encoding="utf-8")
        return cli(
            "check", save(tmp_path, "c.yaml", corridor), "t.csv", "--signalling", level, "--json"
        )

    return run


def test_no_conflict_at_the_minimum_and_one_a_second_closer(check):
    # The sequential stop of test_headway.py: 125.86 s, binding at the stop plus the margin.
    assert check(f"{HEAD}\n{stopping('a', 0)}{stopping('b', 125.86)}").status == 0
    ran = check(f"{HEAD}\n{stopping('a', 0)}{stopping('b', 124.86)}")
    (conflict,) = ran.json["conflicts"]
    assert (ran.status, conflict["leader"], conflict["follower"]) == (1, "a", "b")
    assert (conflict["at_m"], conflict["short_s"]) == (approx(6022.85, abs=5), approx(1, abs=0.15))


def test_assumptions_are_printed(check):
    ran = check(f"{HEAD}\n{through('a', 0)}")
    assert all(words in ran.err for words in ("taken to be simple", "one unit", "runs once"))


@pytest.mark.parametrize(("period_s", "status"), [(34.65, 0), (33.65, 1)])
def test_a_run_of_many_periods_meets_itself(check, period_s, status):
    assert check(f"{HEAD},period_s\n{through('a', 0, f',{period_s}')}").status == status


def test_trains_at_the_very_same_time_conflict(check):
    assert check(f"{HEAD}\n{through('a', 0)}{through('b', 0)}").status == 1


@pytest.mark.parametrize(
    ("level", "ahead", "status"), [("vc", "a", 0), ("vc", "", 1), ("mb", "a", 1)]
)
def test_only_a_coupled_train_may_run_close(check, level, ahead, status):
    text = f"{HEAD},coupled_to\n{through('a', 0, ',')}{through('b', 17, f',{ahead}')}"
    assert check(text, level).status == status


def test_a_coupling_holds_for_one_repeat_only(check):
    text = f"{HEAD},coupled_to,period_s\n{through('a', 0, ',,{0}')}{through('b', 17, ',a,{0}')}"
    assert check(text.format(52), "vc").status == 0
    assert check(text.format(40), "vc").json["conflicts"][0]["leader"] == "b"


def test_passing_needs_another_track(check):
    slow = "a,A,0,0,\na,B,312.5,600,{}\na,C,920,920,\n"
    text = f"{HEAD},track\n{slow}{through('b', 150, ',')}"
    assert check(text.format("loop")).status == 0
    assert check(text.format("main")).status == 1


@pytest.mark.parametrize(("start_s", "rules"), [(40.5, []), (39.5, ["diverge"])])
def test_a_switch_needs_its_time(check, start_s, rules):
    turning = f"b,B,{start_s + 300},{start_s + 300},loop\n"
    text = f"{HEAD},track\n{through('a', 0, ',')}{through('b', start_s, ',')}{turning}"
    assert [conflict["rule"] for conflict in check(text).json["conflicts"]] == rules


def test_a_rear_berth_follows_from_the_train_ahead_and_must_fit(check):
    rear = "b,A,70,70,\nb,B,372,432,rear\nb,C,765,765,\n"
    text = f"{HEAD},berth\n{stopping('a', 0, ',')}{rear}"
    assert check(text).status == 0
    short = line(0, loop(6000, platform_m=400), 12_000)
    assert [conflict["rule"] for conflict in check(text, corridor=short).json["conflicts"]] == [
        "berth"
    ]


def test_times_that_no_train_can_keep_are_a_conflict(check):
    (conflict,) = check(f"{HEAD}\na,A,0,0\na,C,500,500\n").json["conflicts"]
    assert (conflict["rule"], conflict["short_s"]) == ("running time", 100)


@pytest.mark.parametrize(
    ("rows", "number", "words"),
    [
        ("a,A,0,0\na,X,600,600", 3, "unknown station 'X'"),
        ("a,A,0,0\na,C,soon,600", 3, "not a time"),
        ("a,A,0,0\na,A,600,600", 3, "twice"),
        ("a,A,0700,0700\na,C,0710,0710", 2, "not a time"),
        ("a,A,0,0", 2, "only this row"),
        ("a,C,0,0\na,A,600,600", 2, "corridor's direction"),
        ("a,A,10,0\na,C,600,600", 2, "leaves before it arrives"),
        ("a,A,0,0\na,C,600,5,600,5", 3, "6 cells"),
    ],
)
def test_a_bad_timetable(check, rows, number, words):
    ran = check(f"{HEAD}\n{rows}\n")
    assert (ran.status, ran.err.startswith(f"t.csv:{number}: "), words in ran.err) == (
        2,
        True,
        True,
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_timetable_survives_being_written_and_read(tmp_path, seed):
    rng = random.Random(seed)
    data = random_line(rng)
    patterns = random_cycle(rng, data) if seed else cycle("all", "all", dwell_s=0)
    path = save(tmp_path, "c.yaml", data)
    study = vcplan.study(path, save(tmp_path, "p.yaml", patterns), signalling="vc")
    study.write(tmp_path)
    file, corridor = tmp_path / "timetable.csv", read_corridor(path, [])
    assert vcplan.check(path, file, "vc").ok
    first = read_timetable(file, corridor, [])
    for _ in range(3):
        paths, misses = paths_of(corridor, read_timetable(file, corridor, []))
        again = Timetable(tuple(path.timed_train() for path in paths), first.period_s)
        file.write_text(csv_text(timetable_records(corridor, again)), encoding="utf-8")
        assert misses == []
    times = [[v.arrival_s for t in table.trains for v in t.visits] for table in (first, again)]
    assert times[1] == approx(times[0], abs=0.01)
    (scored,) = travel_times(Journeys.of(paths, first.period_s, Rules(), Weights()).minutes())
    if not scored.unreachable_pairs:
        assert scored.mean_min == approx(study.best.gtt_min.item(), abs=0.002)


def test_trains_either_side_of_midnight_meet(check):
    rows = "a,A,,23:59:50\na,C,00:10:30,\nb,A,,00:00:10\nb,C,00:10:50,\n"
    assert [(c["leader"], c["follower"]) for c in check(f"{HEAD}\n{rows}").json["conflicts"]] == [
        ("a", "b")
    ]


def test_passing_times_are_kept(check):
    # At steady speeds they would stay 120 s apart, but b passes B first.
    rows = "a,A,0,0\na,B,601,601\na,C,1000,1000\nb,A,120,120\nb,B,501,501\nb,C,1120,1120\n"
    assert {c["rule"] for c in check(f"{HEAD}\n{rows}").json["conflicts"]} == {"track"}
    (conflict,) = check(f"{HEAD}\na,A,0,0\na,B,250,250\na,C,900,900\n").json["conflicts"]
    assert (conflict["rule"], conflict["station"]) == ("running time", "B")


def test_a_data_frame_can_be_checked(tmp_path):
    path = save(tmp_path, "c.yaml", LINE)
    assert vcplan.check(path, vcplan.study(path).timetable("mb", "base"), "mb").ok
