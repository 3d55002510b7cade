"""Cruising speed is a decision."""

import random

import pytest
from brute_force import EveryPlan
from builders import best_cycle, cycle, line, loop, models, random_cycle, random_line, seeds
from pytest import approx

import vcplan
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem

MB, VC = "moving-block", "virtual-coupling"
LINE = line(0, 4000, 9000, 13_000, kmh=100)


def test_an_express_drops_to_the_speed_of_the_train_that_it_follows():
    slow, fast = {"stops": [], "cruise_kmh": 50}, {"stops": [], "min_cruise_kmh": 30}
    alike = best_cycle(LINE, cycle(slow, slow, supplement=0), MB).cycle_s
    found = best_cycle(LINE, cycle(slow, fast, supplement=0), MB)
    assert found.cycle_s == approx(alike)
    assert found.plan.sketch.speeds == ((), (50,))


@pytest.mark.parametrize("limit_s", [13_000 / (70 / 3.6) + 1, 13_000 / (100 / 3.6) + 1])
def test_the_journey_limit_caps_the_slowing(limit_s):
    fast = {"stops": [], "min_cruise_kmh": 30, "max_journey_s": limit_s}
    found = best_cycle(LINE, cycle({"stops": [], "cruise_kmh": 50}, fast, supplement=0), MB)
    assert found.plan.runs[1].legs[0].running_s == approx(limit_s - 1)


@pytest.mark.parametrize("seed", range(6))
def test_solver_and_listing_equal_brute_force(seed):
    rng = random.Random(seed)
    data = line(0, rng.randint(3000, 5000), loop(9000), rng.randint(12_000, 15_000), kmh=100)
    fast = {"stops": rng.choice([["B"], ["A", "B", "D"], ["A", "C"]]), "min_cruise_kmh": 90}
    slow = {"stops": rng.choice([["C"], ["A", "D"], "all"]), "cruise_kmh": rng.choice([85, 95])}
    patterns = cycle(fast, slow, holds="none", supplement=0, overtaking=seed == 5)
    level = (MB, VC)[seed % 2]
    expected_s = EveryPlan(*models(data, patterns), level).shortest_cycle_s()
    planner = Planner(Problem(*models(data, patterns), level))
    stops = [service.calls for service in planner.problem.services]
    for found in (planner.solved(stops), planner.best(stops)):
        assert (found.cycle_s, found.proven) == (approx(expected_s, abs=0.1), True)


@pytest.mark.parametrize("seed", seeds(range(3), range(3, 6)))
def test_never_worse_than_one_speed_throughout_and_the_timetable_replays(seed):
    rng = random.Random(40 + seed)
    data = random_line(rng, 5) | {"line_speed_kmh": 120}
    patterns, level = random_cycle(rng, data, 3, holds="major"), (MB, VC)[seed % 2]
    express = min(patterns["trains"], key=lambda train: len(train["stops"]))
    steady_s = []
    for kmh in range(90, 121, 5):
        express["cruise_kmh"] = kmh
        steady_s.append(best_cycle(data, patterns, level).cycle_s)
    express["min_cruise_kmh"] = 90
    found = vcplan.study(data, patterns, signalling=level, prefer="frequency")
    assert found.best.cycle_s.item() <= min(steady_s) + 0.01
    assert vcplan.check(data, found.timetable(), level).ok


def test_a_train_is_slowed_only_for_a_gain():
    trains = cycle({"stops": ["A", "D"], "min_cruise_kmh": 60}, "all", holds="none")
    free = vcplan.study(LINE, trains, signalling="mb").frequencies.set_index("cycles")
    del trains["trains"][0]["min_cruise_kmh"]
    own = vcplan.study(LINE, trains, signalling="mb").frequencies.set_index("cycles")
    assert free.index.max() > own.index.max()
    assert not free.speeds[1]
    for cycles, row in own.iterrows():
        assert free.gtt_min[cycles] <= row.gtt_min + 0.01
        assert not free.speeds[cycles] or free.gtt_min[cycles] < row.gtt_min


def test_slowing_the_intercity_of_saal_gives_ten_cycles_an_hour():
    saal = vcplan.Patterns.load("saal")
    stops = {"IC": "Lls Alm", "RE1": "Lls Almo Alm Almm Wp", "RE2": "Lls Almb Alm Ampo Wp"}
    trains = [train.replace(stops=stops[train.name].split()) for train in saal.trains]
    trains[0] = trains[0].replace(min_cruise_kmh=105)
    found = vcplan.optimise("saal", saal.replace(trains=trains, variants={}), signalling="vc")
    assert found.to_dict()["status"] == "optimal"
    assert found.to_dict()["cycle_s"] <= 360


def test_the_least_speed_cannot_be_above_the_usual():
    with pytest.raises(vcplan.InputError, match="above what its stock can run"):
        vcplan.study(LINE, cycle({"stops": "all", "min_cruise_kmh": 400}))
    with pytest.raises(vcplan.InputError, match=r"min_cruise_kmh \(90\) is above"):
        vcplan.study(LINE, cycle({"stops": "all", "cruise_kmh": 80, "min_cruise_kmh": 90}))
