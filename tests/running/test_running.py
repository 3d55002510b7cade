import math
import random

import pytest
from builders import SIMPLE, line, loop, path_of, random_line, save
from pytest import approx

import vcplan
from vcplan.model.corridor import Corridor
from vcplan.running.leg import Stop
from vcplan.running.runner import Runner

BRAKES = {"service_brake_mps2": 0.8, "emergency_brake_mps2": 1.0}
HEAVY = {"length_m": 100, "max_kmh": 200, "mass_t": 200, "tractive_effort_kn": 100, **BRAKES}


def leg(data, stops="all", number=1, **more):
    return path_of(Corridor.model_validate(data), stops, **more).run.legs[number]


def test_stop_to_stop_with_constant_rates():
    # 6000 / 20 cruising, and 20 / (2 × 0.5) + 20 / (2 × 0.8) lost.
    assert leg(line(0, 6000)).running_s == approx(300 + 20 + 12.5)


def test_a_short_leg_never_reaches_the_limit():
    peak_mps = math.sqrt(2 * 400 / (1 / 0.5 + 1 / 0.8))
    assert leg(line(0, 400)).running_s == approx(peak_mps / 0.5 + peak_mps / 0.8)


def test_a_train_that_calls_nowhere_passes_the_ends_at_speed():
    assert leg(line(0, 6000), "none", 0).running_s == approx(300)


def test_a_long_train_holds_a_limit_until_its_tail_has_cleared():
    data = line(0, 6000, speed_limits=[{"from_m": 2000, "to_m": 3000, "kmh": 40}])
    profile = leg(data, "none", 0, units=2).profile
    assert [profile.passing(at_m)[1] for at_m in (2000, 3000, 3400)] == approx([40 / 3.6] * 3)
    assert profile.passing(3500)[1] == approx(math.sqrt((40 / 3.6) ** 2 + 2 * 0.5 * 100))
    assert profile.passing(1900)[1] == approx(math.sqrt((40 / 3.6) ** 2 + 2 * 0.8 * 100))


def test_a_turnout_limit_applies_on_its_own_track_and_span_only():
    data = line(0, loop(6000, 36), 12_000)
    assert leg(data, "none", 0).running_s == approx(600)
    profile = leg(data, "none", 0, tracks={"B": "loop"}).profile
    assert [profile.passing(at_m)[1] for at_m in (5460, 5700, 6200, 6440)] == approx([10] * 4)
    assert profile.passing(5800)[1] == approx(math.sqrt(100 + 100))


def test_gradient_and_rotating_mass():
    stock = {"simple": {**HEAVY, "rotating_mass_factor": 1.25}}
    data = line(0, 9000, stock=stock, gradients=[{"from_m": -200, "to_m": 9000, "permille": 10}])
    rate_mps2 = (100_000 - 200_000 * 9.80665 * 0.010) / 250_000
    assert leg(data).profile.passing(300)[0] == approx(math.sqrt(2 * 300 / rate_mps2))


def test_constant_power():
    # 0.5 m/s² up to 10 m/s after 100 m; from there v³ grows by 3 P / m a metre.
    data = line(0, 9000, kmh=200, stock={"simple": {**HEAVY, "power_kw": 1000}})
    assert leg(data).profile.passing(2100)[1] == approx((1000 + 15 * 2000) ** (1 / 3), rel=1e-4)


def test_air_resistance():
    # v² = F / c × (1 − exp(−2 c x / m))
    data = line(0, 20_000, kmh=200, stock={"simple": {**HEAVY, "resistance": {"c_n_per_mps2": 50}}})
    expected = math.sqrt(2000 * (1 - math.exp(-2 * 50 * 3000 / 200_000)))
    assert leg(data, units=3).profile.passing(3000)[1] == approx(expected, rel=1e-4)


def test_an_effort_table_is_interpolated():
    # dv/dt = 0.5 (1 − v / 40)
    stock = {"simple": {**HEAVY, "tractive_effort_kn": [[0, 100], [144, 0]]}}
    speed_mps = leg(line(0, 20_000, kmh=200, stock=stock)).profile.state(60)[1]
    assert speed_mps == approx(40 * (1 - math.exp(-60 / 80)), rel=1e-4)


def test_every_leg_gets_the_supplement_and_the_legs_add_up(tmp_path):
    path = save(tmp_path, "c.yaml", line(*(400 * k * k for k in range(11)), kmh=140))
    times = vcplan.running_times(path, supplement=0.05)
    assert list(times.legs.running_s) == approx(list(1.05 * times.legs.technical_s), abs=0.002)
    assert times.running_s == approx(1.05 * vcplan.running_times(path).running_s, abs=0.01)
    assert times.running_s == approx(times.legs.running_s.sum())


def test_a_cruise_speed_that_covers_the_supplement_is_not_lowered():
    assert leg(line(0, 6000), cruise_kmh=54, supplement=0.05).running_s == approx(400 + 15 + 9.375)


@pytest.mark.parametrize("seed", range(10))
def test_halving_the_step_moves_no_running_time(seed):
    corridor = Corridor.model_validate(random_line(random.Random(seed)))
    count = len(corridor.stations)
    coarse, fine = (
        Runner(corridor, "unit", step_s=step_s).legs(
            [Stop(station) for station in range(count)], [0] * count, 0, count - 1
        )
        for step_s in (0.5, 0.25)
    )
    assert [leg.running_s for leg in coarse] == approx([leg.running_s for leg in fine], rel=1e-4)


def test_a_gradient_too_steep_names_position_and_cause(tmp_path):
    # From 20 m/s it slows at 0.980665 − 0.5 m/s², and so stands after 416 m.
    slope = {"from_m": 3000, "to_m": 5000, "permille": 100}
    data = line(0, 9000, stock={"x": HEAVY}, gradients=[slope], gradient_at="head")
    path = save(tmp_path, "c.yaml", data)
    with pytest.raises(vcplan.InputError, match=r"c.yaml:\d+: stock x stalls at 341\d m.*100 per"):
        vcplan.running_times(path)


def test_a_short_steep_gradient_is_rushed():
    slope = {"from_m": 3000, "to_m": 3300, "permille": 100}
    data = line(0, 9000, stock={"simple": HEAVY}, gradients=[slope], gradient_at="head")
    assert leg(data).profile.passing(3300)[1] == approx(math.sqrt(400 - 2 * 0.480665 * 300))


def test_traction_feels_the_mean_gradient_under_the_train():
    # It starts at 0.5 m/s². Its centre of gravity rises 4 m as all 200 m pass over the ramp.
    slope = {"from_m": 0, "to_m": 40, "permille": 100}
    data = line(0, 9000, stock={"simple": HEAVY}, gradients=[slope])
    assert leg(data).profile.passing(300)[1] == approx(math.sqrt(300 - 2 * 9.80665 * 4), rel=1e-6)
    with pytest.raises(vcplan.InputError, match="stalls at 0 m"):
        vcplan.running_times(data | {"gradient_at": "head"})


def test_a_limit_may_hold_for_named_stock_only():
    limit = {"from_m": -500, "to_m": 9000, "kmh": 36}
    data = line(0, 9000, stock={"a": SIMPLE, "b": SIMPLE}, speed_limits=[limit | {"stock": "b"}])
    times_s = [vcplan.running_times(data, stock, "none").running_s for stock in "ab"]
    assert times_s == approx([450, 900])
    with pytest.raises(vcplan.InputError, match=r"speed_limits\[0\].stock.*unknown stock 'c'"):
        vcplan.running_times(data | {"speed_limits": [limit | {"stock": ["a", "c"]}]})


def test_a_train_longer_than_its_platform_is_refused(tmp_path):
    path = save(tmp_path, "c.yaml", line(0, {"at_m": 5000, "platform_m": 300}, stock={"x": SIMPLE}))
    with pytest.raises(
        vcplan.InputError, match="2 × x is 400 m long, but the platform at B is 300"
    ):
        vcplan.running_times(path, units=2)
    assert vcplan.running_times(path, stops="A", units=2).running_s == approx(270)
