"""Trains couple and part on the way."""

import random

import pandas as pd
import pytest
from brute_force import EveryPlan
from builders import SIMPLE, best_cycle, cycle, line, loop, models, random_cycle, random_line, seeds
from pytest import approx

import vcplan
from vcplan.checker.check import Checker
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem

VC = "virtual-coupling"
LINE = line(0, 3000, 6000, 9000, 12_000)
# The stopping train starts just behind the express, and the next express catches up with it.
IN_TURN = cycle(["B", "C", "D"], [], holds="none", platoons="flexible")


def whole_run(patterns):
    return patterns | {"rules": patterns["rules"] | {"platoons": "whole-run"}}


def both_ways(data, patterns):
    planner = Planner(Problem(*models(data, patterns), VC))
    stops = [service.calls for service in planner.problem.services]
    return planner.solved(stops), planner.best(stops)


def test_two_trains_that_lead_in_turn_save_both_buffers():
    found = best_cycle(LINE, IN_TURN, VC)
    assert found.cycle_s == approx(found.occupation_s)
    assert found.cycle_s <= best_cycle(LINE, whole_run(IN_TURN), VC).cycle_s - 30


def test_max_platoon_counts_the_trains_coupled_at_one_moment():
    data = line(*({"at_m": 4000 * k, "platform_m": 250} for k in range(5)))
    trains = "all", {"stops": "all", "to": "B"}, {"stops": "all", "from": "D"}
    three_s = best_cycle(data, cycle(*trains, max_platoon=3), VC).cycle_s
    assert best_cycle(data, cycle(*trains), VC).cycle_s > three_s + 20
    for found in both_ways(data, cycle(*trains, platoons="flexible")):
        assert found.cycle_s == approx(three_s, abs=0.1)


@pytest.mark.parametrize("max_platoon", [2, 3])
def test_trains_that_only_meet_at_a_station_lose_nothing_by_it(max_platoon):
    data = line(*({"at_m": 4000 * k, "platform_m": 700} for k in range(5)))
    trains = "all", {"stops": "all", "to": "C"}, {"stops": "all", "from": "C"}
    patterns = cycle(*trains, max_platoon=max_platoon, platoons="flexible")
    solved, listed = both_ways(data, patterns)
    assert solved.cycle_s == approx(listed.cycle_s, abs=0.1)
    assert solved.cycle_s <= best_cycle(data, whole_run(patterns), VC).cycle_s + 0.1
    paths = solved.timing.paths(solved.occupation_s, buffered=False)
    checker = Checker(solved.problem.corridor, VC, solved.problem.rules)
    assert checker.conflicts(paths, solved.occupation_s) == []


@pytest.mark.parametrize("seed", range(10))
def test_solver_and_listing_equal_brute_force(seed):
    rng = random.Random(seed)
    middle = loop(6000, major=True) if seed % 2 else 6000
    data = line(0, rng.randint(2000, 4000), middle, rng.randint(8000, 11_000), kmh=100)
    trains = [rng.sample("ABCD", 2) for _ in range(2)]
    trains += [{"stops": "all", **rng.choice([{"to": "B"}, {"from": "C"}])}] * (seed % 3 == 0)
    rules = {"platoon_buffer_s": rng.choice([0, 0, 10, 40]), "overtaking": seed in (5, 7)}
    patterns = cycle(*trains, platoons="flexible", **rules)
    expected_s = EveryPlan(*models(data, patterns), VC).shortest_cycle_s()
    for found in both_ways(data, patterns):
        assert (found.cycle_s, found.proven) == (approx(expected_s, abs=0.1), True)


@pytest.mark.parametrize("seed", seeds(range(0, 10, 2), range(1, 10, 2)))
def test_never_worse_than_whole_run_and_the_timetable_passes_the_check(seed):
    rng = random.Random(70 + seed)
    data = random_line(rng, 5)
    patterns = random_cycle(rng, data, 3, platoons="flexible", mixed_platoons=True, buffer_s=30)
    whole_s = best_cycle(data, whole_run(patterns), VC).cycle_s
    solved, listed = both_ways(data, patterns)
    assert solved.cycle_s - 0.1 <= listed.cycle_s <= whole_s + 1e-3
    found = vcplan.study(data, patterns, signalling=VC, prefer="frequency")
    assert vcplan.check(data, found.timetable(), VC, patterns=patterns).ok


def test_couplings_by_row_survive_every_format(tmp_path):
    found = vcplan.study(LINE, IN_TURN, signalling=VC, prefer="frequency")
    found.write(tmp_path)
    table = pd.read_csv(tmp_path / "timetable.csv")
    assert set(table.coupled_to.dropna()) == {"T1", "T2"}
    assert "T1 + T2 from" in found.best.platoons.item()
    assert found.coupling().in_platoon.all()
    vcplan.export_gtfs(LINE, table, tmp_path / "feed.zip")
    back = vcplan.import_gtfs(tmp_path / "feed.zip", tmp_path / "back", "1").files[2]
    assert list(pd.read_csv(back).coupled_to.fillna("")) == list(table.coupled_to.fillna(""))
    occupancy = found.best.occupancy.item()
    assert vcplan.compress(LINE, table, VC).occupancy == approx(occupancy, abs=0.001)
    book = pd.read_excel(tmp_path / "report.xlsx", "timetable book", header=None, engine="calamine")
    book.to_csv(tmp_path / "book.csv", index=False, header=False)
    assert vcplan.compress(LINE, tmp_path / "book.csv", VC).occupancy == approx(
        occupancy, abs=0.001
    )


def through(name, start_s, leaders=None, **more):
    """At 20 m/s, with whom it is coupled to as it leaves each station."""
    return [
        {"train": name, "station": code, "arrival_s": at_s, "departure_s": at_s, **more}
        | {"coupled_to": leader.strip() or None, "coupled_here": leader != " "}
        for k, (code, leader) in enumerate(zip("ABCDE", leaders or " " * 5, strict=True))
        for at_s in [start_s + 150 * k]
    ]


def test_parting_must_be_complete_at_the_moving_block_gap():
    # 17 s is enough in a platoon, and 35 s under moving block.
    assert vcplan.check(LINE, through("a", 0) + through("b", 17, "aaaaa"), VC).ok
    assert vcplan.check(LINE, through("a", 0) + through("b", 35, "aa   "), VC).ok
    found = vcplan.check(LINE, through("a", 0) + through("b", 17, "aa   "), VC).conflicts
    assert (found.rule.item(), found.station.item()) == ("track", "C")
    assert found.short_s.item() == approx(692.85 / 20 - 17, abs=0.1)


@pytest.mark.parametrize(
    ("of_b", "of_c", "stock", "said"),
    [
        ("aa   ", "  bbb", "simple", None),
        ("  aaa", "bb   ", "simple", None),
        ("aaa  ", "  bbb", "simple", "c ends a platoon of 3"),
        ("     ", "aa   ", "simple", "b runs between them"),
        ("cc   ", "     ", "simple", "does not run behind it"),
        ("     ", "bb   ", "other", "cannot couple to simple"),
    ],
)
def test_the_checker_knows_the_rules_on_platoons(of_b, of_c, stock, said):
    data = LINE | {"stock": {"simple": SIMPLE, "other": SIMPLE}}
    rows = through("a", 0) + through("b", 40, of_b) + through("c", 80, of_c, stock=stock)
    found = vcplan.check(data, rows, VC, patterns=cycle("all", platoons="flexible"))
    assert [said in detail for detail in found.conflicts.detail] == [True] * bool(said)
    unruled = vcplan.check(data, rows, VC)
    assert not said or not unruled.ok or said in " ".join(unruled.notes)


def test_a_whole_run_pattern_file_allows_no_parting():
    rows = through("a", 0) + through("b", 40, "aa   ")
    assert vcplan.check(LINE, rows, VC, patterns=cycle("all")).conflicts.rule.item() == "platoon"


def test_a_coupling_on_one_row_is_for_the_whole_run():
    rows = pd.DataFrame(through("a", 0) + through("b", 17, " a   "))
    assert not vcplan.check(LINE, rows, VC).ok
    assert vcplan.check(LINE, rows.drop(columns="coupled_here"), VC).ok
