"""Who follows whom, in two directions and on four tracks."""

import random

import numpy as np
import pytest
from builders import line, loop, path_of
from pytest import approx

from vcplan.formats.yaml.documents import read_corridor
from vcplan.headway.levels import level_of
from vcplan.headway.neighbours import NOBODY
from vcplan.headway.pairings import pairings
from vcplan.headway.states import followers
from vcplan.model.mirror import return_line

VC = "virtual-coupling"


def test_each_direction_has_its_own_pairs_with_the_positions_of_the_file():
    corridor = read_corridor(line(1000, 6000, 11_000), [])
    back = return_line(corridor)
    paths = [
        path_of(back, [], "c"),
        path_of(corridor, [], "a"),
        path_of(back, [], "d", start_s=25, coupled_to="c"),
        path_of(corridor, [], "b", start_s=20, coupled_to="a"),
    ]
    level = level_of(corridor, VC)
    pairs = {(pair.leader, pair.follower): pair for pair in pairings(level, paths, 600)}
    assert list(pairs) == [("b", "a"), ("a", "b"), ("d", "c"), ("c", "d")]
    assert pairs["a", "b"].closest.least_gap_m == approx(20 * 20 - 200)
    returning = pairs["c", "d"]
    assert returning.closest.least_gap_m == approx(20 * 25 - 200)
    assert returning.closest.least_gap_at_m == approx(11_000, abs=10)
    assert (returning.spells[0].from_m, returning.spells[-1].to_m) == approx((11_000, 1000))
    assert returning.run_m() == approx(10_000)
    assert returning.closer_m == approx(10_000 + 200 - 20 * 25, abs=10)
    assert [f.ahead.train[0] for f in followers(level, paths, 600)] == [NOBODY, NOBODY, 0, 1]


@pytest.mark.parametrize("seed", range(4))
def test_on_four_tracks_a_train_follows_the_one_ahead_on_its_own_line(seed):
    rng = random.Random(seed)
    stations = [loop(4000 * k) for k in range(4)]
    for station in stations:
        del station["tracks"]
    del stations[0]["entry_switch_m"], stations[-1]["exit_switch_m"]
    corridor = read_corridor(line(*stations, sections=[{"from": "A", "to": "D", "tracks": 4}]), [])
    lines = rng.sample(["fast", "slow"] * 3, 5)
    starts_s = sorted(rng.sample(range(0, 600, 20), 5))
    paths = [
        path_of(corridor, [], str(k), start_s=start_s, tracks=dict.fromkeys("ABCD", own))
        for k, (own, start_s) in enumerate(zip(lines, starts_s, strict=True))
    ]
    level = level_of(corridor, VC)
    before = [
        next(j % 5 for j in range(k - 1, k - 6, -1) if lines[j % 5] == lines[k]) for k in range(5)
    ]
    pairs = pairings(level, paths, 600)
    assert [(int(p.leader), int(p.follower)) for p in pairs] == list(
        zip(before, range(5), strict=True)
    )
    for k, follower in enumerate(followers(level, paths, 600)):
        apart_s = (starts_s[k] - starts_s[before[k]]) % 600
        assert pairs[k].apart_s == approx([apart_s] * 3)
        both_on = follower.trace.head_m + 20 * apart_s < 12_000
        assert set(follower.ahead.train[both_on]) <= {before[k]}
        assert np.allclose(follower.ahead.gap_m[both_on], 20 * apart_s - 200)


def test_a_train_on_the_other_line_counts_again_once_the_lines_have_joined():
    corridor = read_corridor(
        line(0, 4000, 8000, sections=[{"from": "A", "to": "B", "tracks": 4}]), []
    )
    slow = path_of(corridor, [], "slow", tracks={"A": "slow", "B": "slow"})
    fast = path_of(corridor, [], "fast", start_s=60)
    _, own = followers(level_of(corridor, VC), [slow, fast], 3600)
    # The lines join half-way from B to C, and the other's head is 1200 m ahead.
    for head_m, leader in ((1000, NOBODY), (4700, NOBODY), (4900, 0), (6500, 0)):
        assert own.ahead.train[own.trace.head_m.searchsorted(head_m)] == leader
