"""Large studies: twins, bounds by chords, time limits, Ctrl-C and progress."""

import json
import os
import signal
import time
from pathlib import Path

import pytest
from builders import cycle, line, loop, models, save
from pytest import approx

import vcplan
from vcplan.analyses.study import crew, entrants, twins
from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.checker.check import Checker
from vcplan.cli.forecast import Forecast

LINE = line(0, 2500, 6000, 8000, 11_500, 14_000, kmh=120)
LONG = line(*range(0, 24_000, 3000), kmh=120)  # 729 combinations
SERVED = {"calls_per_station": 1}
UNLIKE = cycle("choose", {"stops": "choose", "units": 2}, require=SERVED)


@pytest.fixture
def slow_clock(monkeypatch):
    """Time passes only as variants are planned, each taking half a second."""
    now_s, plan = [time.monotonic()], OneWayAssessor.at_highest

    def slowly(self, variants, thorough):
        found = plan(self, variants, thorough)
        now_s[0] += 0.5 * len(variants)
        return found

    slowly.__name__ = plan.__name__
    monkeypatch.setattr(OneWayAssessor, "at_highest", slowly)
    monkeypatch.setattr(time, "monotonic", lambda: now_s[0])
    monkeypatch.setattr(crew, "_BATCH", 16)
    return now_s


def test_a_twin_has_the_figures_that_it_gets_when_it_is_planned_itself(monkeypatch):
    corridor = line(0, 2500, loop(6000, major=True), {"at_m": 9000, "platform_m": 300}, 12_000)
    trains = cycle("major", "choose", "choose", require=SERVED, overtaking=True)
    quick = vcplan.study(corridor, trains, signalling="vc", cycles=3)
    monkeypatch.setattr(twins.Twins, "planned_for", lambda self, stops: stops)
    whole = vcplan.study(corridor, trains, signalling="vc", cycles=3)
    one, other = (own.variants.set_index("variant").sort_index() for own in (quick, whole))
    assert one.filter(like="stops_").equals(other.filter(like="stops_"))
    assert list(one["cycle_s"]) == approx(list(other["cycle_s"]), abs=0.002)
    assert list(one["gtt_min"]) == approx(list(other["gtt_min"]), rel=0.005)
    findings = quick._findings
    for row in findings.rows:
        drawn = findings.assessors[row.level].in_full(row.outcome)
        assert drawn.schedule.keeps_the_rules
        assert drawn.schedule.timing.plan.stops == row.outcome.stops
        assert drawn.shortest.cycle_s == approx(row.outcome.capacity.cycle_s, abs=0.002)
        assert Checker(findings.corridor, row.level).conflicts(drawn.paths, 1200) == []
        (again,) = findings.assessors[row.level]._outcomes([(row.outcome.capacity, drawn.schedule)])
        assert again.arrangement == row.outcome.arrangement
        assert again.score.gtt_min == approx(row.outcome.score.gtt_min, abs=0.002)


def test_a_bound_lies_above_its_chord():
    corridor, patterns = models(LINE, UNLIKE)
    stops = [((0, 1, 3, 5), (0, 2, 4, 5)), ((0, 5), (0, 1, 2, 3, 4, 5)), ((0, 1, 2, 5), (0, 2, 5))]
    assessor = OneWayAssessor(corridor, patterns, "moving-block")
    for short, middle, long in assessor.bounds(stops, [300, 900, 3600]):
        chord_min = short.mean_min + (long.mean_min - short.mean_min) * 600 / 3300
        assert chord_min <= middle.mean_min < long.mean_min


def test_chords_find_the_same_best_plans_as_every_bound(monkeypatch):
    every = vcplan.study(LINE, UNLIKE, signalling="mb").frequencies
    monkeypatch.setattr(entrants, "_FEW", 0)
    monkeypatch.setattr(entrants, "_FIRST", 2)
    chords = vcplan.study(LINE, UNLIKE, signalling="mb").frequencies
    assert list(chords["gtt_min"]) == approx(list(every["gtt_min"]), rel=0.002)


def test_a_listing_that_would_not_fit_gives_way_to_a_search(slow_clock):
    start_s = slow_clock[0]
    trains = cycle("major", *UNLIKE["trains"], require=SERVED)
    trains["trains"][0]["name"] = "Express"
    study = vcplan.study(LONG, trains, signalling="mb", time_limit_s=150)
    assert slow_clock[0] - start_s <= 150
    assert "Listing all 729 combinations of stops would not fit" in " ".join(study.notes)
    assert "with any of the stops studied" in str(study) or "with the stops studied" in str(study)
    assert len(study.variants) > 100  # the time that the search leaves is used
    assert not study.partial
    assert "base" in set(study.variants["variant"])
    assert set(study.variants["variant"].str[0]) == {"b", "v"}  # as a listing names them


def test_without_a_limit_it_is_listed_however_long_that_takes(slow_clock):
    start_s = slow_clock[0]
    assert len(vcplan.study(LINE, UNLIKE, signalling="mb").variants) == 81
    assert slow_clock[0] - start_s > 40


def test_a_limit_too_short_for_anything_still_gives_a_checked_plan():
    study = vcplan.study(LONG, UNLIKE, cycles=2, time_limit_s=1e-6)
    assert study.partial
    assert set(study.best["variant"]) == {"base"}
    assert set(study.best["trains_per_hour"]) == {4}
    assert any("the time limit was reached" in note for note in study.notes)


def interrupt_after(monkeypatch, batches):
    count, done = crew.Crew._count, []

    def counting(self, answers):
        count(self, answers)
        done.append(answers)
        if len(done) == batches:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(crew.Crew, "_count", counting)


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_ctrl_c_keeps_what_is_finished_and_spares_an_earlier_report(cli, tmp_path, monkeypatch):
    files = save(tmp_path, "c.yaml", LINE), save(tmp_path, "p.yaml", UNLIKE)
    assert not cli("study", *files, "--out", "out", "--json").json["partial"]
    whole = Path("out/variants.csv").read_text()
    interrupt_after(monkeypatch, 5)
    ran = cli("study", *files, "--out", "out", "--json")
    assert (ran.status, ran.json["partial"], ran.json["variants"]) == (130, True, 32)
    assert "it has 32 of 81 variants" in ran.err
    assert Path("out/variants.csv").read_text() == whole
    assert "This study is partial" in Path("out/partial/summary.md").read_text()
    assert "(partial)" in Path("out/partial/report.html").read_text()


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_ctrl_c_before_any_variant_is_done_under_every_level_keeps_nothing(monkeypatch):
    interrupt_after(monkeypatch, 1)
    with pytest.raises(KeyboardInterrupt):
        vcplan.study(LINE, UNLIKE)


def test_two_workers_give_the_same_study(cli, tmp_path):
    files = save(tmp_path, "c.yaml", LINE), save(tmp_path, "p.yaml", UNLIKE)
    for count in (1, 2):
        assert cli("study", *files, "--workers", count, "--out", count).status == 0
    assert Path("1/variants.csv").read_text() == Path("2/variants.csv").read_text()


@pytest.mark.slow
def test_a_cluster_gives_the_same_study():
    from distributed import LocalCluster

    here = vcplan.study(LINE, UNLIKE)
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **local) as cluster:
        spread = vcplan.study(LINE, UNLIKE, cluster=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 12
    assert json.dumps(spread.to_dict()) == json.dumps(here.to_dict())
    assert spread.variants.equals(here.variants)


def test_a_long_wait_is_foretold_once_and_progress_shows_off_a_terminal():
    forecast = Forecast("Planning", "Have a limit.", each_time=True, start_s=0)
    said = [text for s in range(1, 11) for text in forecast.lines(s, 10 * s, 3000)]
    assert said == [
        "This will take about 5 min more. Have a limit.",
        "Planning: 30 of 3,000, about 5 min left",
        "Planning: 80 of 3,000, about 5 min left",
    ]
    short = Forecast("Planning", "", each_time=False, start_s=0)
    assert not [text for s in range(1, 11) for text in short.lines(s, 10 * s, 200)]


def test_a_sweep_ends_at_its_limit_and_says_how_to_carry_on():
    result = vcplan.sweep(LINE, UNLIKE, vary={"rules.dwell_s": [30, 60]}, time_limit_s=1e-6)
    assert result.failed == 4
    assert "Run it again to carry on" in " ".join(result.notes)
    assert "changes no figure" not in " ".join(result.notes)
    assert "no case has a result" in str(result)


def test_a_simulation_of_a_station_says_how_far_it_got():
    result = vcplan.station("amersfoort", hours=200, time_limit_s=1e-6)
    assert "Time ran out after 30 of 200 simulated hours" in " ".join(result.notes)


def test_delays_that_cannot_be_simulated_in_time_are_refused(monkeypatch):
    from vcplan.analyses.delays import run

    trains = cycle("all")
    result = vcplan.delays(LINE, trains, signalling="mb", hours=100, time_limit_s=1e-6)
    assert "time ran out before the curve was complete" in " ".join(result.notes)
    monkeypatch.setattr(run, "_GRACE_S", 0)
    with pytest.raises(vcplan.InputError, match="Lower --hours, or raise --time-limit"):
        vcplan.delays(LINE, trains, signalling="mb", hours=100_000, time_limit_s=1e-6)
