import math
import random
from itertools import pairwise

import pytest
from builders import (
    cycle,
    later,
    line,
    loop,
    models,
    path_of,
    random_cycle,
    random_line,
    save,
    seeds,
)
from pytest import approx

import vcplan
from vcplan.analyses.study.crew import assessor_for
from vcplan.checker.check import Checker
from vcplan.headway.pair import pair_headway
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import LADDER
from vcplan.running.train_spec import TrainSpec

CLAIM_M = 11 * 20 + 250 + 22.85  # of moving block at 20 m/s


@pytest.fixture
def headway(tmp_path):
    def find(level, leader="none", follower="none", stations=(0, 9000, 18_000), **more):
        path = save(tmp_path, "c.yaml", line(*stations, **more))
        return vcplan.minimum_headway(path, f"simple:{leader}", f"simple:{follower}", level)

    return find


@pytest.mark.parametrize(
    ("aspects", "blocks_m"), [(2, 250 + 250), (3, 2 * 250), (4, 3 * 125), (7, 6 * 50)]
)
def test_lineside_signals_on_open_track(headway, aspects, blocks_m):
    # 12 s of setup, sighting and release; the blocks; 200 m each of overlap and train.
    found = headway(f"{aspects}-aspect")
    assert found.headway_s == approx(12 + (blocks_m + 400) / 20, abs=1e-3)
    assert "worst braking distance" in found.notes[0]
    assert sum(found.parts.values()) == approx(found.headway_s, abs=0.01)


@pytest.mark.parametrize(("level", "block_m"), [("etcs-l2", 900), ("hybrid-l3", 200)])
def test_etcs_adds_a_block_to_the_moving_block_gap(headway, level, block_m):
    found = headway(level, signalling={level: {"block_m": 900}})
    assert found.headway_s == approx((CLAIM_M + block_m + 200) / 20, abs=1e-3)
    assert found.block_m[1] - found.block_m[0] == approx(block_m)


def test_ohdmb_brakes_at_the_emergency_rate_on_open_track(headway):
    assert headway("ohdmb").headway_s == approx((CLAIM_M - 50 + 200) / 20, abs=1e-3)


def test_a_stop_under_lineside_signals(headway):
    # From the warning signal 2000 m before the stop; the leader clears 10 + 200 + 200 m.
    found = headway("3-aspect", "B", "B", signals_m=[k * 1005 - 35 for k in range(19)])
    assert found.headway_s == approx(12 + (100 + 12.5) + 60 + (40 + 10 / 20), abs=0.01)
    assert (found.block_m, found.manoeuvre) == ((8005, 9010), "sequential stop")
    assert "the corridor's signals_m" in found.notes[0]


def test_a_levels_own_blocks_come_first(headway):
    found = headway("3-aspect", signals_m=[0, 5000], signalling={"3-aspect": {"block_m": 600}})
    assert found.headway_s == approx(12 + 1600 / 20, abs=1e-3)


def test_a_line_with_a_single_block_names_it(headway):
    found = headway("3-aspect", signals_m=[0, 18_000])
    assert (found.headway_s, found.block_m) == (approx(12 + (250 + 18_000 + 400) / 20), (0, 18_000))


def test_a_block_too_short_to_stop_in_names_the_signal(headway):
    with pytest.raises(
        vcplan.InputError, match=r"c.yaml:\d+: .*signal at 3000 m.*250 m to stop, not 200"
    ):
        headway("3-aspect", signals_m=[0, 3000, 3200, 6000])
    assert headway("4-aspect", signals_m=[0, 3000, 3200, 6000]).headway_s > 0
    slow = [{"from_m": 2900, "to_m": 3300, "kmh": 60}]
    assert headway("3-aspect", signals_m=[0, 3000, 3200, 6000], speed_limits=slow).headway_s > 0


@pytest.mark.parametrize(
    ("leader", "follower", "expected_s"), [("B", "B", 240), ("B", "none", 300), ("none", "B", 180)]
)
def test_norms(headway, leader, follower, expected_s):
    assert headway("norms", leader, follower).headway_s == approx(expected_s, abs=1e-3)


@pytest.mark.parametrize("level", LADDER)
def test_every_level_follows_the_scheduled_run(tmp_path, level):
    fast, slow = (
        vcplan.minimum_headway(
            save(
                tmp_path, "c.yaml", line(0, 9000, kmh=72, signalling={"etcs-l2": {"block_m": 300}})
            ),
            "simple:none",
            "simple:none",
            level,
            **how,
        ).headway_s
        for how in ({"supplement": 0.25}, {"leader_cruise_kmh": 57.6, "follower_cruise_kmh": 57.6})
    )
    assert fast == approx(slow, abs=0.01)


def test_a_train_in_a_loop_leaves_the_main_line_free():
    corridor = Corridor.model_validate(
        line(0, loop(9000), 18_000, signalling={"3-aspect": {"block_m": 4000}})
    )
    waiting = path_of(corridor, "B", "local", dwell_s=1200, tracks={"B": "loop"})
    passing = later(path_of(corridor, "none", "express"), 500)
    assert Checker(corridor, "3-aspect").conflicts([waiting, passing], None) == []


def drawn_pair(rng, data):
    codes = [station["code"] for station in data["stations"]]
    return tuple(
        TrainSpec(
            "unit",
            [code for code in codes if rng.random() < 0.5],
            rng.randint(1, 2),
            tracks={
                s["code"]: rng.choice(s["tracks"])["name"]
                for s in data["stations"]
                if "tracks" in s
            },
        )
        for _ in range(2)
    )


@pytest.mark.parametrize("seed", range(25))
def test_each_step_up_the_ladder_and_each_split_block_is_no_worse(seed):
    rng = random.Random(seed)
    data = random_line(rng)
    specs, end_m = drawn_pair(rng, data), data["stations"][-1]["at_m"]
    signals_m = {-9000, end_m + 12_000, *(rng.randrange(-3000, end_m + 3000) for _ in range(12))}
    signals_m.add(rng.choice(data["stations"])["at_m"] + 10)

    def headway_s(level, extra_m=()):
        same = {"vc": {"release_s": 2, "setup_s": 2, "communication_s": 2}}
        corridor = Corridor.model_validate(
            {**data, "signals_m": sorted({*signals_m, *extra_m}), "signalling": same}
        )
        return pair_headway(corridor, level, specs, 45, 0.03)[0].headway_s

    ladder_s = list(map(headway_s, ("virtual-coupling", "moving-block", "hybrid-l3", "etcs-l2")))
    assert all(better <= worse + 1e-6 for better, worse in pairwise(ladder_s))
    assert headway_s("etcs-l2", [rng.uniform(0, end_m) for _ in range(3)]) <= ladder_s[-1] + 1e-6


@pytest.mark.parametrize("seed", seeds(range(6), range(6, 12)))
def test_plans_of_every_level_pass_the_checker_and_not_a_second_sooner(seed):
    rng = random.Random(seed)
    data = random_line(rng, 3 + seed % 2)
    corridor, patterns = models(data, random_cycle(rng, data, 2, overtaking=seed % 4 == 0))
    for level in LADDER:
        assessor = assessor_for(corridor, patterns, level)
        found = assessor.of_stops(
            tuple(service.calls for service in assessor.problem.services)
        ).shortest
        compressed, checker = (
            found.timing.paths(found.occupation_s, buffered=False),
            Checker(corridor, level),
        )
        assert checker.conflicts(compressed, found.occupation_s) == [], level
        assert checker.conflicts(compressed, found.occupation_s - 1) != [], level


def test_all_levels_side_by_side(cli, tmp_path):
    corridor = save(
        tmp_path, "c.yaml", line(0, 3000, 7000, 12_000, signals_m=list(range(0, 12_001, 200)))
    )
    ran = cli("study", corridor, "--signalling", "all", "--out", "out")
    assert "3-aspect is left out" in ran.err
    for level in set(LADDER) - {"3-aspect"}:
        assert f"\n{level} " in ran.out
        assert (
            cli("check", corridor, f"out/timetable-{level}.csv", "--signalling", level).status == 0
        )


@pytest.mark.parametrize("level", ["norms", "3-aspect", "etcs-l2", "hybrid-l3", "ohdmb"])
def test_optimise_agrees_with_study_under_each_level(tmp_path, level):
    corridor = save(tmp_path, "c.yaml", line(0, 1500, 4000, 5200, 9000, kmh=120))
    patterns = save(
        tmp_path, "p.yaml", cycle("major", "choose", "choose", require={"calls_per_station": 1})
    )
    best = vcplan.optimise(corridor, patterns, signalling=level)
    listed_s = vcplan.study(corridor, patterns, signalling=level).variants.cycle_s.min()
    assert (best.status, best.cycle_s) == ("optimal", approx(listed_s, abs=1))


def test_bottlenecks_finds_the_long_dwell_and_what_each_lever_gives(cli, tmp_path):
    corridor = save(tmp_path, "c.yaml", line(0, {"at_m": 6000, "dwell_s": 120}, 12_000))
    patterns = save(tmp_path, "p.yaml", cycle("all", "all", supplement=0))
    found = cli("bottlenecks", corridor, patterns, "--signalling", "mb", "--json").json
    moving_s = 11 + 25 + math.sqrt(2 * 222.85 / 0.5)
    assert [(spot["station"], spot["headway_s"]) for spot in found["locations"]] == [
        (code, approx(moving_s + dwell_s, abs=0.02))
        for code, dwell_s in (("B", 120), ("A", 60), ("C", 60))
    ]
    levers = {lever["lever"]: lever for lever in found["levers"]}
    assert levers["dwell"]["headway_s"] == approx(moving_s + 90, abs=0.02)
    assert levers["train length"]["headway_s"] == approx(
        36 + 120 + math.sqrt(2 * 172.85 / 0.5), abs=0.02
    )
    assert levers["block length"]["change"] == "does not apply"


def test_capacity_peaks_where_braking_distance_equals_train_and_margin(tmp_path):
    paths = (
        save(tmp_path, "c.yaml", line(0, 9000, kmh=140)),
        save(tmp_path, "p.yaml", cycle([], supplement=0)),
    )
    peak_kmh = vcplan.bottlenecks(*paths, signalling="mb").to_dict()["peak_kmh"]
    assert peak_kmh == approx(3.6 * math.sqrt(2 * 0.8 * 222.85), abs=1)


def test_the_best_change_is_feasible_and_gives_what_it_promises(tmp_path):
    signals_m = [10, 1000, 2000, 3000, 4000, 6010, 7000, 8000, 9010]
    patterns = save(tmp_path, "p.yaml", cycle("all", supplement=0))

    def diagnosis(signals_m):
        path = save(tmp_path, "c.yaml", line(0, 6000, 9000, signals_m=signals_m))
        return vcplan.bottlenecks(path, patterns, signalling="3-aspect").to_dict()

    before = diagnosis(signals_m)
    assert (before["blocks"][0]["from_m"], before["blocks"][0]["to_m"]) == (4000, 6010)
    lever = next(lever for lever in before["levers"] if lever["lever"] == "block length")
    assert lever["change"].startswith("add a signal at ")
    after = diagnosis(sorted([*signals_m, float(lever["change"].split()[4])]))
    assert after["trains_per_hour"] == approx(lever["trains_per_hour"], abs=0.01)
    assert (
        before["best_change"]["headway_s"]
        <= lever["headway_s"]
        < before["locations"][0]["headway_s"]
    )
