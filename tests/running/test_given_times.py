"""Driving to written times, against closed forms and a simulation of its own."""

import random
from itertools import pairwise

import numpy as np
import pytest
from builders import line, rows
from pytest import approx

import vcplan
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.model.corridor import Corridor
from vcplan.running.driver import Driver
from vcplan.running.leg import Stop
from vcplan.running.replaying import Replayer
from vcplan.running.run import Path
from vcplan.running.runner import Runner

BRAKES = {"service_brake_mps2": 0.4, "emergency_brake_mps2": 0.6}
SLUGGISH = {"length_m": 500, "max_kmh": 90, "acceleration_mps2": 0.1, **BRAKES}
HEAVY = {"length_m": 500, "max_kmh": 90, "mass_t": 2000, "tractive_effort_kn": 280, **BRAKES}
# Full power loses 0.0758 m/s² on the bank, so it takes 17.4 m/s at the foot.
BANK = {"gradients": [{"from_m": 6000, "to_m": 8000, "permille": 22}], "gradient_at": "head"}
BANKED = line(0, 20_000, kmh=90, stock={"goods": HEAVY}, **BANK)


def passes(*times_s):
    return rows("G", *((chr(65 + k), time_s, time_s) for k, time_s in enumerate(times_s)))


def conflicts(data, times):
    return list(vcplan.check(data, times, signalling="mb").conflicts.itertuples())


def replayed(data, times):
    corridor = Corridor.model_validate(data)
    (train,) = read_timetable(times, corridor, [], None).trains
    return Replayer(corridor).path(train)


def test_it_gathers_speed_before_a_passing_point():
    data = line(0, 10_000, 20_000, kmh=90, stock={"goods": SLUGGISH})
    assert not conflicts(data, passes(5, 805, 1210))
    # From v it loses (25 - v)² / (2 × 0.1 × 25) s, and has 5 s and the rounding to spare.
    _, speed_mps = replayed(data, passes(5, 805, 1210)).run.legs[0].profile.passing(10_000)
    assert 25 - 35**0.5 <= speed_mps <= 25


def test_it_slows_only_after_a_passing_point():
    data = line(0, 10_000, 12_000, kmh=90, stock={"goods": SLUGGISH})
    assert not conflicts(data, passes(5, 405, 1005))


def test_only_the_time_that_no_run_keeps_is_a_conflict():
    data = line(0, 10_000, 20_000, 30_000, kmh=90, stock={"goods": SLUGGISH})
    (late,) = conflicts(data, passes(5, 805, 1210, 1550))
    assert late.rule == "running time"
    assert "reaches D" in late.detail
    assert float(late.detail.split()[3]) == approx(1210 + 10_000 / 25 - 1550, abs=1.1)


def test_a_span_too_short_to_lose_time_in_is_a_conflict():
    # It cannot lose 60 s in 200 m that it enters and leaves at 25 m/s.
    data = line(0, 5000, 5200, 10_200, kmh=90, stock={"goods": SLUGGISH})
    assert {c.rule for c in conflicts(data, passes(5, 205, 273, 473))} == {"running time"}


def test_a_generous_time_takes_the_bank_with_a_run():
    times = rows("G", ("A", 0, 5), ("B", 2405, 2410))
    assert not conflicts(BANKED, times)
    profile = replayed(BANKED, times).run.legs[1].profile
    assert profile.passing(6000)[1] == approx(17.44, abs=0.05)
    assert profile.passing(15_000)[1] < 10


def test_a_train_that_stalls_flat_out_is_a_conflict_and_the_rest_are_checked():
    data = line(0, 5900, 20_000, kmh=90, stock={"goods": HEAVY}, **BANK)
    times = rows("stuck", ("A", 0, 5), ("B", 900, 960), ("C", 2405, 2410))
    times += rows("hasty", ("A", 9000, 9005), ("C", 9605, 9610))
    stuck, hasty = conflicts(data, times)
    assert (stuck.leader, hasty.leader) == ("stuck", "hasty")
    assert stuck.rule == hasty.rule == "running time"
    assert "stalls at 61" in stuck.detail


@pytest.mark.parametrize("stops", [(), (Stop(0), Stop(1))])
@pytest.mark.parametrize(("supplement", "kmh"), [(1.0, None), (0.05, 40.0)])
def test_a_scheduled_leg_rushes_a_bank_and_replays_alike(stops, supplement, kmh):
    corridor = Corridor.model_validate(BANKED)
    driver = Driver(lambda speed: Runner(corridor, "goods", 1, speed, supplement), None, 40)
    run = driver.run(stops, [0, 0], 0, 1, [None, kmh, None] if stops else [kmh])
    leg = run.legs[bool(stops)]
    if kmh:
        assert leg.profile.passing(15_000)[1] * 3.6 == approx(kmh, abs=0.1)
    else:
        assert leg.running_s == approx(2 * leg.technical_s)
    path = Path("G", run, run.starts_s([30, 30]))
    again = Replayer(corridor).path(path.timed_train())
    for at_m in range(0, 20_001, 500):
        assert again.reaches_s(at_m) == approx(path.reaches_s(at_m), abs=0.01)


def test_a_cruising_speed_too_low_for_the_bank_is_an_error():
    with pytest.raises(vcplan.InputError, match="raise its cruising speed"):
        Runner(Corridor.model_validate(BANKED), "goods", 1, 50).legs([], [0, 0], 0, 1)


def random_run(rng):
    """A hilly line, and the times of a driver who changes his mind. None if he stalls."""
    posts_m = np.cumsum([0, *(rng.choice([300, 1000, 2500]) for _ in range(rng.randint(2, 5)))])
    end_m, effort_kn, rates = int(posts_m[-1]), rng.uniform(200, 500), (0.5, rng.uniform(0.3, 0.6))
    slopes = [rng.choice([0, rng.uniform(-15, 22)]) for _ in range(0, end_m, 700)]
    stock = HEAVY | {"tractive_effort_kn": effort_kn, "power_kw": 5000}
    stock["service_brake_mps2"] = [[0, rates[0]], [54, rates[1]]]
    gradients = [
        {"from_m": 700 * k, "to_m": 700 * (k + 1), "permille": own} for k, own in enumerate(slopes)
    ]
    data = line(*posts_m.tolist(), kmh=90, stock={"goods": stock}, gradients=gradients)
    pulls = [9.81e-3 * slopes[x // 700] for x in range(end_m)]
    starts, ends = rng.random() < 0.5, rng.random() < 0.5
    most = [25.0] * end_m + [0.0 if ends else 25.0]
    for x in reversed(range(end_m)):
        most[x] = min(25, (most[x + 1] ** 2 + 2 * (rates[most[x + 1] >= 15] + pulls[x])) ** 0.5)
    v, times_s, cap, share = 0.0 if starts else rng.uniform(0.3, 1) * most[0], [100.0], 25, 1
    for x in range(end_m):
        if rng.random() < 1 / 600:
            cap, share = rng.choice([25, 25, rng.uniform(2, 25)]), rng.choice([1, 1, rng.random()])
        power = min(effort_kn, 5000 / max(v, 1)) / 2000 - pulls[x]
        gain, loss = min(power, share * power), share * (rates[v >= 15] + pulls[x])
        square = min(v * v + 2 * gain, max(cap**2, v * v - 2 * loss), most[x + 1] ** 2)
        if square < 0 or (square < 1.5 and power < 0.01):
            return None
        times_s.append(times_s[-1] + 2 / (v + square**0.5))
        v = square**0.5
    visits = [[chr(65 + k), *[round(times_s[x])] * 2] for k, x in enumerate(posts_m)]
    visits[0][1] -= 7 * starts
    visits[-1][2] += 7 * ends
    return data | {"gradient_at": "head"}, rows("G", *visits)


@pytest.mark.parametrize("seed", range(20))
def test_any_run_that_a_train_can_make_passes(seed):
    rng = random.Random(seed)
    while not (drawn := random_run(rng)):
        pass
    data, times = drawn
    assert not conflicts(data, times)
    # And the run that it finds is one that the train can make.
    stock, gradients = data["stock"]["goods"], data["gradients"]
    profile = max(replayed(data, times).run.legs, key=lambda leg: leg.running_s).profile
    at_m = np.arange(0, data["stations"][-1]["at_m"], 50)
    for x, (v, then) in zip(at_m, pairwise(profile.passing(x)[1] for x in at_m), strict=False):
        own = (then**2 - v**2) / 100 + 9.81e-3 * gradients[x // 700]["permille"]
        most = min(stock["tractive_effort_kn"], 5000 / max(min(v, then), 1)) / 2000
        assert -max(rate for _, rate in stock["service_brake_mps2"]) - 0.005 < own < most + 0.005
