"""Claims and releases that stand and recede, against a search through finely sampled curves."""

import random

import numpy as np
import pytest
from builders import path_of, random_line, with_hills
from pytest import approx

from vcplan.headway.levels import level_of
from vcplan.headway.minimum import minimum_headway, ties
from vcplan.headway.overlap import first_reached, last_held, tightest, tightest_offsets_s
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor


def wandering(rng):
    """Whole metres at whole seconds, so that plateaus and equal peaks are common."""
    steps_m = [rng.choice([-2, -1, 0, 1, 2, 4]) for _ in range(rng.randint(0, 12))]
    at_m = np.cumsum([rng.randint(0, 6), *steps_m], dtype=float)
    return np.arange(len(at_m), dtype=float), at_m


def finely(time_s, at_m):
    """In quarters of a second, in which it passes every whole metre."""
    fine_s = np.arange(0, time_s[-1] + 0.1, 0.25)
    return fine_s, np.interp(fine_s, time_s, at_m)


@pytest.mark.parametrize("seed", range(4))
def test_the_tightest_offset_is_the_longest_at_which_the_curves_still_meet(seed):
    rng = random.Random(seed)
    releases, claims = ([wandering(rng) for _ in range(15)] for _ in range(2))
    held, reached = [last_held(*own) for own in releases], [first_reached(*own) for own in claims]
    table_s = tightest_offsets_s(held, reached)
    for row, column in np.ndindex(table_s.shape):
        (leader_s, tail_m), (follower_s, claim_m) = finely(*releases[row]), finely(*claims[column])
        meet = np.less_equal.outer(tail_m, claim_m)
        expected_s = np.subtract.outer(leader_s, follower_s)[meet].max(initial=-np.inf)
        times_s = tightest(held[row], reached[column])
        assert (times_s[0] - times_s[1] if times_s else -np.inf) == approx(expected_s, abs=1e-5)
        assert table_s[row, column] == approx(expected_s, abs=1e-5)


def test_rounding_noise_on_a_plateau_breaks_no_new_ground():
    time_s, at_m = np.arange(5.0), np.array([0, 10, 10 + 1e-9, 10 + 2e-9, 20])
    assert first_reached(time_s, at_m).when_s(10 + 2e-9) == approx(1)
    assert last_held(time_s, at_m).when_s(10.0) == approx(3)


@pytest.mark.parametrize("seed", range(9))
def test_the_minimum_headway_skips_no_tie_that_binds(seed):
    rng = random.Random(seed)
    data = random_line(rng) | {"gradients": []}
    corridor = Corridor.model_validate(with_hills(rng, data) if seed > 5 else data)
    level = level_of(corridor, ("moving-block", "virtual-coupling", "ohdmb")[seed % 3])
    pair = [
        path_of(corridor, [c for c in corridor.codes if rng.random() < 0.7], stock=stock)
        for stock in rng.choices(["simple", "unit"], k=2)
    ]
    separation = Separation(level)
    every = list(ties(separation, *pair, True))
    for tie in every:
        legs = pair[0].run.legs[tie.leader_leg], pair[1].run.legs[tie.follower_leg]
        assert tie.bound.offset_s <= separation.at_most_s(*map(separation.whole, legs), tie.place)
    found = minimum_headway(Separation(level), *pair, True)
    assert found.headway_s == max(tie.shift_s for tie in every)
