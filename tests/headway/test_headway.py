import math
import random
from dataclasses import replace

import pytest
from builders import SIMPLE, later, line, loop, path_of, random_line, save
from pytest import approx

import vcplan
from vcplan.checker.check import Checker
from vcplan.headway.levels import level_of
from vcplan.headway.minimum import minimum_headway
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor

# At 20 m/s: 200 m train, 11 s of latencies, 250 m braking, 22.85 m static margin.
MOVING_GAP_M = 200 + 11 * 20 + 250 + 22.85
COUPLED_GAP_M = 200 + 3.02 * 20 + (250 - 200) + 22.85


@pytest.fixture
def headway(tmp_path):
    def find(data, leader="simple:none", follower="simple:none", level="mb", **more):
        return vcplan.minimum_headway(
            save(tmp_path, "c.yaml", data), leader, follower, level, **more
        )

    return find


def test_open_track_under_moving_block(headway):
    found = headway(line(0, 9000))
    assert (found.headway_s, found.manoeuvre) == (approx(MOVING_GAP_M / 20, abs=1e-3), "open track")
    assert found.parts == approx(
        {
            "setup_s": 2, "reaction_s": 1, "approach_s": (250 + 120 + 22.85) / 20,
            "running_s": 0, "clearing_s": 10, "release_s": 2,
        },
        abs=1e-3,
    )  # fmt: skip


def test_open_track_under_virtual_coupling_reports_the_five_terms(headway):
    found = headway(line(0, 9000), level="vc")
    assert found.headway_s == approx(COUPLED_GAP_M / 20, abs=1e-3)
    assert found.margin_m == approx(
        {
            "position_error": 10,
            "communication": 0,
            "control": 0,
            "emergency_braking": 50,
            "fixed": 12.85,
        }
    )


def test_the_leaders_hardest_braking_counts(headway):
    stock = {"simple": {**SIMPLE, "max_emergency_brake_mps2": 2}}
    found = headway(line(0, 9000, stock=stock), level="vc")
    assert found.headway_s == approx((COUPLED_GAP_M + 100) / 20, abs=1e-3)


def test_different_stock_does_not_couple(headway):
    found = headway(line(0, 9000, stock={"simple": SIMPLE, "b": SIMPLE}), "b:none", level="vc")
    assert (found.headway_s, found.coupled) == (approx(MOVING_GAP_M / 20, abs=1e-3), False)


def test_a_coupled_pair_is_never_worse_off(headway):
    data = line(0, 9000, signalling={"vc": {"release_s": 60}})
    assert headway(data, level="vc").headway_s == approx(MOVING_GAP_M / 20, abs=1e-3)


def test_parameters_can_be_overridden(headway):
    data = line(0, 9000, signalling={"moving-block": {"reaction_s": 4}})
    assert headway(data).headway_s == approx(MOVING_GAP_M / 20 + 3, abs=1e-3)


def test_the_headway_follows_the_scheduled_run(headway):
    v = 20 / 1.25
    expected_s = (200 + 11 * v + v * v / 1.6 + 22.85) / v
    assert headway(line(0, 9000), supplement=0.25).headway_s == approx(expected_s, abs=1e-3)


@pytest.mark.parametrize("station", "ABC")
def test_a_sequential_stop_costs_the_same_at_an_end_as_on_the_way(headway, station):
    # The claim reaches its cap 11 s before braking; the leader then has to move 222.85 m.
    local_s = 11 + 25 + 45 + math.sqrt(2 * 222.85 / 0.5)
    trains = f"simple:{station}"
    found = headway(line(0, 9000, 18_000), trains, trains, dwell_s=45)
    assert found.headway_s == approx(local_s, abs=0.01)
    assert (found.manoeuvre, found.station) == ("sequential stop", station)
    assert found.at_m == approx(9000 * "ABC".index(station) + 22.85)
    assert sum(found.parts.values()) == approx(found.headway_s, abs=0.005)


def test_a_fast_train_behind_a_slow_one_binds_at_the_far_end(headway):
    found = headway(line(0, 9000), leader_cruise_kmh=36)
    assert found.headway_s == approx(9200 / 10 - (9000 - (MOVING_GAP_M - 200)) / 20, abs=0.01)
    assert found.at_m == approx(9000)


def test_a_rear_berth_takes_the_dwell_out_of_the_headway(headway):
    data = line(0, {"at_m": 9000, "platform_m": 427.9}, 18_000)
    short, long = (
        headway(data, "simple:B", "simple:B", dwell_s=dwell_s, rear_berths=["B"])
        for dwell_s in (60, 600)
    )
    assert short.headway_s == approx(long.headway_s)
    assert short.manoeuvre == "simultaneous arrival"
    # The leader's tail passes the follower's cap 5.05 m before it halts.
    tail_clear_s = 9000 / 20 + 12.5 - math.sqrt(2 * 5.05 / 0.8)
    claim_capped_s = (9000 - 227.9 - 250) / 20 - 11
    assert short.headway_s == approx(tail_clear_s - claim_capped_s, abs=0.02)


def test_a_simultaneous_departure(headway):
    data = line({"at_m": 0, "platform_m": 500}, 9000)
    found = headway(data, "simple:A", "simple:A", leader_cruise_kmh=20, follower_cruise_kmh=20,
                    rear_berths=["A"], level="vc", dwell_s=0)  # fmt: skip
    assert found.manoeuvre.startswith("simultaneous")


def test_a_rear_berth_needs_room(headway):
    with pytest.raises(vcplan.InputError, match=r"need 427.9 m of platform.*has 427 m"):
        headway(
            line(0, {"at_m": 9000, "platform_m": 427}), "simple:B", "simple:B", rear_berths=["B"]
        )


@pytest.mark.parametrize("level", ["mb", "vc"])
def test_a_switch_is_a_block_at_every_level(headway, level):
    # 13 s fixed; 60 m build-up and 200 m emergency braking; the 90 m block; the train.
    found = headway(line(0, loop(9000), 18_000), level=level, follower_tracks={"B": "loop"})
    assert found.headway_s == approx(13 + (260 + 90 + 200) / 20, abs=1e-3)
    assert (found.manoeuvre, found.block_m) == ("diverge", (8410, 8500))
    assert found.parts == approx(
        {
            "setup_s": 8,
            "reaction_s": 1,
            "approach_s": 13,
            "running_s": 4.5,
            "clearing_s": 10,
            "release_s": 4,
        }
    )


def test_a_merge_from_separate_tracks(headway):
    first = {key: value for key, value in loop(0).items() if key != "entry_switch_m"}
    found = headway(line(first, 9000), "simple:A", "simple:A", "vc", follower_tracks={"A": "loop"})
    # The follower's x + 3 v + v² / 2 is 0.375 t² + 1.5 t, and has to reach 150 m.
    reach_s = (-1.5 + math.sqrt(1.5**2 + 4 * 0.375 * 150)) / 0.75
    assert found.headway_s == approx((40 + 40 / 20) + 13 - reach_s, abs=0.01)
    assert found.manoeuvre == "merge"


@pytest.mark.parametrize("seed", range(40))
def test_the_minimum_is_clear_and_a_second_less_is_not(seed):
    rng = random.Random(seed)
    corridor = Corridor.model_validate(random_line(rng))
    supplement = rng.choice([0, 0.07])
    leader, follower = (
        path_of(
            corridor, [code for code in corridor.codes if rng.random() < 0.5], name, "unit",
            supplement=supplement, units=rng.randint(1, 2),
            tracks={s.code: rng.choice(s.tracks).name for s in corridor.stations},
        )
        for name in ("leader", "follower")
    )  # fmt: skip
    follower = replace(follower, coupled_to="leader")
    found = {}
    for level in ("moving-block", "virtual-coupling"):
        found[level] = minimum_headway(
            Separation(level_of(corridor, level)), leader, follower, True
        )
        clear, close = (
            Checker(corridor, level).conflicts(
                [leader, later(follower, found[level].headway_s - s)], None
            )
            for s in (0, 1)
        )
        assert clear == []
        assert [(conflict.leader, conflict.short_s) for conflict in close] == [
            ("leader", approx(1, abs=0.3))
        ]
        assert sum(found[level].parts.values()) == approx(found[level].headway_s)
    assert found["virtual-coupling"].headway_s <= found["moving-block"].headway_s + 1e-6
