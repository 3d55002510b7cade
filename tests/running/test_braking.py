import random

import numpy as np
import pytest
from braking_by_steps import G, heads_m
from builders import SIMPLE, line, random_line, save, with_hills
from pytest import approx

import vcplan
from vcplan.model.corridor import Corridor
from vcplan.running.brakes import brakes_of
from vcplan.running.train_spec import TrainSpec, run_of

STEPPED = SIMPLE | {"service_brake_mps2": [[0, 1.0], [36, 0.5]], "rotating_mass_factor": 1.1}


def sloping(permille, stock=STEPPED):
    slope = {"from_m": -20_000, "to_m": 30_000, "permille": permille}
    return line(0, 9000, stock={"simple": stock}, gradients=[slope])


@pytest.mark.parametrize("permille", [0, -30, 20])
def test_a_train_is_driven_by_its_stepped_rates_and_the_slope(permille):
    # 40 s and 400 m to reach 20 m/s; then from there to 10 m/s, and from that to rest.
    fast, slow = (rate + G * permille / 1100 for rate in (0.5, 1.0))
    braking_m, braking_s = 150 / fast + 50 / slow, 10 / fast + 10 / slow
    found = vcplan.running_times(sloping(permille))
    assert found.running_s == approx(40 + (8600 - braking_m) / 20 + braking_s, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_distances_on_hills_equal_those_stepped_through_time(seed):
    rng = random.Random(seed)
    data = with_hills(rng, random_line(rng, 3))
    brake = brakes_of(Corridor.model_validate(data), "unit").service
    for _ in range(3):
        at_m, speed_mps = rng.uniform(-1500, 4000), rng.uniform(5, 35)
        rest_m = heads_m(data, "unit", "service_brake_mps2", at_m, speed_mps)[-1]
        assert brake.reaches_m(at_m, speed_mps, 0.0) == approx(rest_m, abs=0.5)
        assert brake.reaches_m(rest_m, 0.0, speed_mps) == approx(at_m, abs=0.5)


@pytest.mark.parametrize("seed", range(6))
def test_a_train_never_runs_faster_than_lets_it_stop_at_its_mark(seed):
    rng = random.Random(seed)
    data = with_hills(rng, random_line(rng, 3))
    profile = run_of(Corridor.model_validate(data), TrainSpec("unit", "all"), 0).legs[1].profile
    nodes = np.linspace(0.8, 1, 4) * (len(profile.nodes_m) - 3)
    rests_m = [
        heads_m(data, "unit", "service_brake_mps2", profile.nodes_m[k], profile.nodes_mps[k])[-1]
        for k in nodes.astype(int)
    ]
    assert max(rests_m) == approx(profile.nodes_m[-1], abs=0.5)


def test_a_descent_that_the_brake_cannot_hold_is_named(tmp_path):
    slopes = [
        {"from_m": 1000, "to_m": 2000, "permille": -5},
        {"from_m": 3000, "to_m": 4000, "permille": -40},
    ]
    data = line(0, 9000, stock={"x": SIMPLE | {"service_brake_mps2": 0.3}}, gradients=slopes)
    cause = r"c.yaml:\d+: stock x cannot be held on the descent of 40 per mille from 3000 m"
    with pytest.raises(vcplan.InputError, match=cause):
        vcplan.running_times(save(tmp_path, "c.yaml", data))


def test_a_rate_that_is_weak_only_above_the_limit_holds_the_train():
    weak = SIMPLE | {"service_brake_mps2": [[0, 0.8], [50, 0.3]]}
    data = line(
        0, 9000, stock={"x": weak}, gradients=[{"from_m": 3000, "to_m": 4000, "permille": -40}]
    )
    with pytest.raises(vcplan.InputError, match="cannot be held"):
        vcplan.running_times(data)
    limit = {"from_m": 3000, "to_m": 4000, "kmh": 50}
    assert vcplan.running_times(data | {"speed_limits": [limit]}).running_s > 450


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"service_brake_mps2": [[80, 0.8], [40, 0.6]]}, "40 km/h follows 80 km/h"),
        ({"service_brake_mps2": [[0, 0.8, 3]]}, r"rows of \[km/h, m/s²\]"),
        ({"max_emergency_brake_mps2": [[0, 1.2], [100, 0.9]]}, "is below emergency_brake_mps2"),
    ],
)
def test_bad_rows_of_rates_are_refused(keys, cause):
    with pytest.raises(vcplan.InputError, match=cause):
        vcplan.Stock(**SIMPLE | keys)
