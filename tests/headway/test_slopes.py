"""Separation where braking depends on the gradient and the speed."""

import random
from dataclasses import replace

import numpy as np
import pytest
from braking_by_steps import G, heads_m
from builders import SIMPLE, later, line, loop, path_of, random_line, seeds, with_hills
from pytest import approx

import vcplan
from vcplan.checker.check import Checker
from vcplan.headway.levels import level_of
from vcplan.headway.minimum import minimum_headway
from vcplan.headway.sampling import Moving
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.running.brakes import brakes_of


def sloping(permille, *stations, **more):
    slope = {"from_m": -50_000, "to_m": 60_000, "permille": permille}
    return line(*(stations or (0, 9000)), gradients=[slope], **more)


def headway_s(data, level, **more):
    return vcplan.minimum_headway(data, "simple:none", "simple:none", level, **more).headway_s


@pytest.mark.parametrize("permille", [-40, 15])
def test_every_level_brakes_along_the_slope(permille):
    # At 20 m/s, with a train of 200 m and a static margin of 22.85 m.
    service_m, emergency_m = (200 / (rate + G * permille / 1000) for rate in (0.8, 1.0))
    data, fixed_m = sloping(permille), 222.85
    assert headway_s(data, "mb") == approx((fixed_m + 220 + service_m) / 20, abs=0.002)
    assert headway_s(data, "ohdmb") == approx((fixed_m + 220 + emergency_m) / 20, abs=0.002)
    coupled_m = fixed_m + 3.02 * 20 + service_m - emergency_m
    assert headway_s(data, "vc") == approx(coupled_m / 20, abs=0.002)
    # A block of 1 km, its overlap and its distant signal, and 12 s to release, set and sight it.
    blocks = data | {"signalling": {"2-aspect": {"block_m": 1000}}}
    assert headway_s(blocks, "2-aspect") == approx((1400 + service_m) / 20 + 12, abs=0.002)


def test_a_switch_is_claimed_from_the_emergency_distance_on_the_slope():
    # Its block is 90 m long, the build-up takes 60 m, and freeing and setting it 13 s.
    data = sloping(-40, 0, loop(4500), 9000, signalling={"mb": {"switch_setup_s": 60}})
    found_s = headway_s(data, "mb", follower_tracks={"B": "loop"})
    assert found_s == approx((90 + 200 + 60 + 200 / (1 - G * 0.04)) / 20 + 65, abs=0.002)


def test_stepped_rates_add_up():
    stock = SIMPLE | {"service_brake_mps2": [[0, 1.0], [36, 0.5]]}
    found_s = headway_s(line(0, 9000, stock={"simple": stock}), "mb")
    assert found_s == approx((222.85 + 220 + 300 + 50) / 20, abs=0.002)


def test_blocks_must_be_longer_on_a_descent():
    signals = {"signals_m": list(range(0, 9001, 300))}
    assert headway_s(sloping(0, **signals), "3-aspect") > 0
    with pytest.raises(vcplan.InputError, match="needs 491 m to stop, not 300 m"):
        headway_s(sloping(-40, **signals), "3-aspect")


def test_a_block_need_only_stop_a_train_from_the_speed_that_it_can_have_there():
    # 50 m before a limit of 10 m/s it does 13.4 m/s at most, and stops in 112.5 m.
    data = line(0, 6000, kmh=108, speed_limits=[{"from_m": 3000, "to_m": 3600, "kmh": 36}])
    assert headway_s(data | {"signals_m": [0, 2000, 2950, 3064, 4000, 6000]}, "3-aspect") > 0
    with pytest.raises(vcplan.InputError, match=r"needs 11[23] m to stop, not 110 m"):
        headway_s(data | {"signals_m": [0, 2000, 2950, 3060, 4000, 6000]}, "3-aspect")


@pytest.mark.parametrize("seed", seeds(range(8), range(8, 60)))
def test_the_coupled_gap_keeps_trains_apart_all_through_braking(seed):
    rng = random.Random(seed)
    data = with_hills(rng, random_line(rng, 3))
    corridor, (ahead, behind) = Corridor.model_validate(data), rng.choices(list(data["stock"]), k=2)
    rule, at_m = level_of(corridor, "virtual-coupling").coupled, rng.uniform(-1000, 3000)
    v = rng.uniform(10, 30)
    u, length_m = v * rng.uniform(0.85, 1.05), data["stock"][ahead]["length_m"]
    follower = Moving(brakes_of(corridor, behind), np.array([at_m]), np.array([v]))
    heads = at_m + length_m + np.arange(0, 2000, 0.1)
    leader = Moving(brakes_of(corridor, ahead), heads, np.full_like(heads, u))
    terms = zip(rule.needs_m(follower, leader.brakes), rule.credits_m(leader), strict=True)
    allowed = np.all([at_m + need - own + 22.85 <= heads - length_m for need, own in terms], axis=0)
    leaders_m = heads_m(data, ahead, "emergency_brake_mps2", heads[allowed.argmax()], u)
    followers_m = heads_m(data, behind, "service_brake_mps2", at_m, v, waits_s=3.02)
    leaders_m += leaders_m[-1:] * len(followers_m)
    assert min(np.subtract(leaders_m[: len(followers_m)], followers_m)) - length_m > 22.85 - 0.5


@pytest.mark.parametrize("seed", seeds(range(8), range(8, 80)))
def test_on_hills_the_checker_passes_the_minimum_headway_and_not_a_second_less(seed):
    rng = random.Random(seed)
    data = with_hills(rng, random_line(rng, 3), etcs=True)
    corridor = Corridor.model_validate(data)
    leader, follower = (
        path_of(
            corridor, [code for code in corridor.codes if rng.random() < 0.5], name,
            rng.choice(list(data["stock"])), supplement=rng.choice([0, 0.05]),
            units=rng.randint(1, 2),
            tracks={s.code: rng.choice(s.tracks).name for s in corridor.stations},
        )
        for name in ("leader", "follower")
    )  # fmt: skip
    for level in ("2-aspect", "etcs-l2", "ohdmb", "moving-block", "virtual-coupling"):
        follower = replace(follower, coupled_to="leader" if level == "virtual-coupling" else None)
        separation = Separation(level_of(corridor, level))
        found_s = minimum_headway(separation, leader, follower, True).headway_s
        checker = Checker(corridor, level)
        assert checker.conflicts([leader, later(follower, found_s + 0.001)], None) == [], level
        assert checker.conflicts([leader, later(follower, found_s - 1)], None) != [], level
