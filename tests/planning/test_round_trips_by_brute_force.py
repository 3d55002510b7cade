"""The planner of whole railways against trying everything, and against the checker."""

import random
from itertools import pairwise, permutations

import pytest
from builders import cycle, line, models, platforms, random_railway, seeds, single_track
from pytest import approx

import vcplan
from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.crew import assessor_for
from vcplan.checker.check import Checker
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.signalling import LADDER, MOVING_BLOCK

APART_S = 4 + 9 + 30  # to free the route, to set it, and the buffer


def planned(corridor, patterns, level=MOVING_BLOCK):
    corridor, patterns = models(corridor, patterns)
    assessor = assessor_for(corridor.with_both_lines(), patterns, level)
    stops = tuple(service.calls for service in assessor.problem.services)
    return assessor, assessor.at_highest([stops], thorough=False)[0]


def some_waits_fit(legs_s, dwell_s, hold_s, period_s):
    """For one train each way and every wait in whole seconds.

    The state is how long after the outward train has entered a stretch the other one does.
    """

    def clear(leg_s):
        return set(range(leg_s + APART_S, period_s - leg_s - APART_S + 1))

    later_s = clear(legs_s[0])
    for before_s, leg_s in pairwise(legs_s):
        both_stand_s = range(2 * dwell_s, 2 * (dwell_s + hold_s) + 1)
        moved_s = {(s - before_s - leg_s - w) % period_s for s in later_s for w in both_stand_s}
        later_s = moved_s & clear(leg_s)
    return bool(later_s)


@pytest.mark.parametrize("seed", seeds(range(4), range(4, 30)))
def test_crossings_equal_trying_every_wait(seed):
    rng = random.Random(seed)
    legs_s, hold_s = [rng.randint(110, 290) for _ in range(rng.randint(3, 4))], rng.choice([20, 40])
    at_m = [20 * sum(legs_s[:k]) - 650 * k for k in range(len(legs_s) + 1)]
    rules = {"holds": "all", "max_hold_s": hold_s, "max_occupancy": 1, "supplement": 0}
    patterns = cycle("all", round_trips=True, dwell_s=30, **rules)
    assessor, outcome = planned(single_track(*map(platforms, at_m)), patterns)
    least_s = next(s for s in range(2 * max(legs_s), 3600) if some_waits_fit(legs_s, 30, hold_s, s))
    assert outcome.capacity.proven
    assert least_s - 1 < outcome.capacity.cycle_s <= least_s + 0.01
    periods_s = [3600 // cycles for cycles in (2, 3, 4, 5, 6, 8, 9)]
    entries = [(Entry(outcome.stops, period_s), outcome.capacity) for period_s in periods_s]
    found = [own is not None for own in assessor.at_periods(entries, thorough=False)]
    assert found == [some_waits_fit(legs_s, 30, hold_s, period_s) for period_s in periods_s]


@pytest.mark.parametrize("seed", seeds(range(3), range(3, 20)))
def test_the_order_on_one_stretch_equals_trying_every_order(seed):
    """Trains at their own steady speeds wait at either end, where the double track starts."""
    rng = random.Random(seed)
    length_m, speeds = rng.randrange(3000, 9000), rng.sample([36, 45, 54, 72], 2)
    corridor = line(0, 2000, 2000 + length_m, 4000 + length_m)
    corridor["sections"] = [{"from": "B", "to": "C", "tracks": 1}]
    trains = [{"stops": "all", "from": "B", "to": "C", "cruise_kmh": kmh} for kmh in speeds]
    patterns = cycle(*trains, round_trips=True, supplement=0, dwell_s=0, holds="none")
    assessor, outcome = planned(corridor, patterns)
    alone = assessor.in_full(outcome).paths
    alone = [path.later(-path.starts_s[0]) for path in alone]
    checker = Checker(assessor.problem.corridor, MOVING_BLOCK)

    def behind_s(one, other):
        if one.returning != other.returning:
            kmh = one.run.runner.cruise_kmh
            return length_m / (kmh / 3.6) + kmh / 3.6 * (1 / 0.5 + 1 / 0.8) / 2 + APART_S
        low_s, high_s = 0.0, 1000.0
        while high_s - low_s > 0.02:
            middle_s = (low_s + high_s) / 2
            close = checker.conflicts([one, other.later(middle_s)], None)
            low_s, high_s = (middle_s, high_s) if close else (low_s, middle_s)
        return high_s + 30

    gaps_s = {(a, b): behind_s(a, b) for a, b in permutations(alone, 2)}
    least_s = min(
        sum(gaps_s[pair] for pair in pairwise([alone[0], *order, alone[0]]))
        for order in permutations(alone[1:])
    )
    assert outcome.capacity.cycle_s == approx(least_s, abs=0.4)


@pytest.mark.parametrize("seed", seeds((0, 1, 4, 8, 9, 10), range(11, 60)))
def test_random_plans_pass_the_checker_and_could_not_be_tighter(seed):
    rng = random.Random(seed)
    corridor, patterns = random_railway(rng)
    level = rng.choice([*LADDER, MOVING_BLOCK])
    assessor, outcome = planned(corridor, patterns, level)
    whole = assessor.in_full(outcome)
    written = timetable_records(assessor.problem.corridor, whole.timetable)
    assert vcplan.check(corridor, written, level, patterns=patterns, times="seconds").ok
    assert outcome.score.occupancy <= 0.9 + 1e-4
    assert sorted(train.next_train for train in whole.timetable.trains) == sorted(
        train.name for train in whole.timetable.trains
    )
    paths, bare_s = whole.compressed()
    checker = Checker(assessor.problem.corridor, level, assessor.problem.rules)
    assert checker.conflicts(paths, bare_s) == []
    assert checker.conflicts(paths, bare_s - 1) != []
