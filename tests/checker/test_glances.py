"""The quick verdict on a planned timetable, against the full replay."""

import random
from dataclasses import replace

import pytest
from builders import best_cycle, later, random_cycle, random_line, seeds, with_hills

from vcplan.checker.check import Checker

LEVELS = ["virtual-coupling", "moving-block", "3-aspect", "etcs-l2", "ohdmb", "virtual-coupling"]


def held(path, rng):
    """For up to two minutes more at one stop."""
    stop, hold_s = rng.randrange(len(path.starts_s)), rng.uniform(0, 120)
    starts_s = (start_s + hold_s * (leg > stop) for leg, start_s in enumerate(path.starts_s))
    return replace(path, starts_s=tuple(starts_s))


@pytest.mark.parametrize("seed", seeds(range(12), range(12, 100)))
def test_it_finds_a_conflict_just_where_the_full_replay_does(seed):
    rng, level = random.Random(seed), LEVELS[seed % len(LEVELS)]
    data = random_line(rng)
    if seed % 5 == 4 and level != "3-aspect":
        data = with_hills(rng, data, etcs=True)
    found = best_cycle(data, random_cycle(rng, data, overtaking=rng.random() < 0.4), level)
    problem, period_s = found.problem, found.occupation_s
    checker = Checker(problem.corridor, level, problem.rules)
    tight = found.timing.paths(period_s, buffered=False)
    assert checker.first_conflict(tight, period_s) is None
    assert checker.first_conflict(tight, period_s - 2) is not None
    for _ in range(8):
        paths, train = list(tight), rng.randrange(len(tight))
        by_s = rng.choice([-1, 1]) * rng.choice([1, 5, 40, 300])
        paths[train] = rng.choice([later(paths[train], by_s), held(paths[train], rng)])
        longer_s = period_s + rng.choice([0, 10, 200])
        worst_s = max((c.short_s or 9 for c in checker.conflicts(paths, longer_s)), default=0)
        if not 0 < worst_s < 0.3:  # which the two may sample differently
            assert bool(checker.first_conflict(paths, longer_s)) == bool(worst_s)
