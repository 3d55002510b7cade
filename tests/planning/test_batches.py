"""Plans that are timed many at once, against the event graph of each plan alone."""

import random

import numpy as np
import pytest
from builders import line, loop, models, random_cycle, random_line, seeds
from pytest import approx

from vcplan.planning.passengers.effort import QUICK
from vcplan.planning.passengers.highest import at_highest
from vcplan.planning.passengers.timetabler import Timetabler
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements
from vcplan.planning.schedule import Schedule
from vcplan.planning.timing import Timing
from vcplan.planning.variants import all_variants

LEVELS = ["virtual-coupling", "moving-block", "3-aspect", "etcs-l2", "virtual-coupling", "norms"]
SEEDS = seeds(range(12), range(12, 60))
SAMPLED_S = 0.005  # on gradients, where the claims are sampled


def drawn(seed):
    """A planner, and some variants whose plans it can list."""
    rng = random.Random(seed)
    data = random_line(rng)
    cycle = random_cycle(rng, data, overtaking=rng.random() < 0.5, max_hold_s=rng.choice([40, 300]))
    for train in cycle["trains"][1:]:
        train["stops"] = "choose"
    cycle["trains"][0]["max_journey_s"] = rng.choice([None, 1500])
    corridor, patterns = models(data, cycle | {"require": {"calls_per_station": 0}})
    planner = Planner(Problem(corridor, patterns, LEVELS[seed % len(LEVELS)]))
    variants = all_variants(Requirements(corridor, patterns))
    return planner, list(filter(planner.listed, rng.sample(variants, min(5, len(variants)))))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shortest_listed_cycle_is_the_least_of_all_plans_timed_one_by_one(seed):
    planner, variants = drawn(seed)
    for batch in planner.batches(variants, lambda stops: stops):
        for stops in batch:
            options, plans, *_ = planner.listed(stops)
            found = planner.best(stops)
            alone = planner.timed(found.plan)
            assert (found.cycle_s, found.occupation_s) == approx(
                (alone.cycle_s, alone.occupation_s), abs=SAMPLED_S
            )
            for plan in random.Random(seed).sample(range(len(plans)), min(15, len(plans))):
                other = planner.redrawn(plans.sketch(plan, options))
                assert other is None or other.cycle_s > found.cycle_s - 0.02


@pytest.mark.parametrize("seed", SEEDS)
def test_no_loop_rules_out_a_period_at_which_a_plan_holds(seed):
    planner, variants = drawn(seed)
    for stops in variants[:2]:
        options, plans, _, batch, number = planner.listed(stops)
        for plan in random.Random(seed).sample(range(len(plans)), min(10, len(plans))):
            least_s, most_s = (own[batch.arcs.firsts[number] + plan] for own in batch.span)
            if cycle := planner.redrawn(plans.sketch(plan, options)):
                limit = planner.problem.rules.max_occupancy
                period_s = max(cycle.cycle_s, cycle.occupation_s / limit)
                if cycle.timing.evenly_s(period_s, buffered=True):
                    assert least_s - 1e-3 <= period_s <= most_s + 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_a_timetable_from_a_batch_keeps_the_rules_and_is_the_one_planned_alone(seed):
    planner, variants = drawn(seed)
    for batch in planner.batches(variants, lambda stops: stops):
        together = at_highest(Timetabler(planner, None), map(planner.best, batch), QUICK)
        for _, schedule, _ in together:
            timing = Timing(planner.problem, schedule.timing.plan)
            afresh = Schedule(timing, schedule.period_s, schedule.times_s)
            assert afresh.keeps_the_rules
            assert schedule.occupation_s == approx(afresh.occupation_s, abs=SAMPLED_S)
            assert afresh.without_idle_couplings() is afresh
        other = Planner(planner.problem)
        (alone,) = at_highest(Timetabler(other, None), [other.best(batch[-1])], QUICK)
        assert alone.schedule.timing.plan.sketch == together[-1].schedule.timing.plan.sketch
        assert np.allclose(alone.schedule.times_s, together[-1].schedule.times_s, atol=1e-3)


@pytest.mark.parametrize("seed", seeds(range(6), range(6, 120)))
def test_a_complete_listing_with_overtakes_is_as_short_as_the_solver(seed):
    rng = random.Random(seed)
    data, long_m = random_line(rng, 3), rng.choice([600, 600, 2000, 6000])
    switches = {"entry_switch_m": [8000 - long_m, 8040 - long_m], "exit_switch_m": [8300, 8340]}
    middle = loop(8000, rng.choice([40, 80]), major=rng.random() < 0.7, **switches)
    data |= line(0, middle, 12_000, stock=data["stock"], kmh=140)
    trains = random_cycle(rng, data, overtaking=True, buffer_s=rng.choice([0, 30, 30, 60]))
    trains["trains"][0] |= rng.choice([{}, {"tracks": {"B": "loop"}, "cruise_kmh": 60}])
    planner = Planner(Problem(*models(data, trains), LEVELS[seed % 2]))
    stops = tuple(service.calls for service in planner.problem.services)
    assert planner.best(stops).cycle_s == approx(planner.solved(stops).cycle_s, abs=0.15)
