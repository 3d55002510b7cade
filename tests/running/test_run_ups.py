"""Run-ups are shared between legs and trial speeds, which must not show in any of them."""

import random
from itertools import pairwise

import numpy as np
import pytest
from builders import random_line, with_hills
from pytest import approx

from vcplan.model.corridor import Corridor
from vcplan.running.leg import Stop
from vcplan.running.run_up import RunUp
from vcplan.running.runner import Runner


def legs_of(seed):
    rng = random.Random(seed)
    data = random_line(rng)
    if seed % 2:  # an effort that rises and falls, so that a step's two estimates differ both ways
        data["stock"]["unit"]["tractive_effort_kn"] = [[0, 70], [20, 170], [50, 90], [70, 150]]
    corridor = Corridor.model_validate(with_hills(rng, data) if seed > 5 else data)
    count = len(corridor.stations)
    ends = list(pairwise([None, *map(Stop, range(count)), None]))
    runner = Runner(corridor, "unit", supplement=0.05)
    return [runner.leg(*own, [0] * count, 0, count - 1) for own in ends]


@pytest.mark.parametrize("seed", range(8))
def test_a_leg_is_the_same_as_if_it_took_each_step_for_itself(seed, monkeypatch):
    shared = legs_of(seed)
    monkeypatch.setattr(RunUp, "steps_within", lambda *_: 0)
    for leg, alone in zip(shared, legs_of(seed), strict=True):
        np.testing.assert_allclose(leg.profile.nodes, alone.profile.nodes, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_each_step_of_a_leg_has_one_acceleration_and_all_take_its_time(seed):
    for leg in legs_of(seed)[1:-1]:
        at_m, speed_mps, time_s = leg.profile.nodes
        mean_mps = (speed_mps[:-1] + speed_mps[1:]) / 2
        np.testing.assert_allclose(np.diff(at_m), mean_mps * np.diff(time_s), rtol=0, atol=1e-6)
        assert time_s[-1] == approx(1.05 * leg.technical_s, abs=1e-4)
