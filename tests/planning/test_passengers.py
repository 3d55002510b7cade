"""The parts of the search for passengers."""

import random

import pytest
from builders import best_cycle, cycle, line, models, random_cycle, random_line
from pytest import approx

from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.crew import assessor_for
from vcplan.planning import listing
from vcplan.planning.requirements import Requirements
from vcplan.planning.variants import all_variants

LEVELS = ("moving-block", "virtual-coupling")


def drawn(seed, **rules):
    rng = random.Random(seed)
    data = random_line(rng, 4)
    patterns = random_cycle(rng, data, 3, **rules)
    patterns["trains"][0]["stops"] = "choose"
    corridor, patterns = models(data, patterns)
    return corridor, patterns, all_variants(Requirements(corridor, patterns))


@pytest.mark.parametrize("seed", range(10))
def test_no_timetable_beats_the_bound(seed):
    corridor, patterns, variants = drawn(seed, waiting=("timetable", "even")[seed % 4 == 0])
    assessor = assessor_for(corridor, patterns, LEVELS[seed % 2])
    for fastest in assessor.at_highest(variants, thorough=False):
        (hourly,) = assessor.at_periods([(Entry.of(fastest, 3600), fastest.capacity)], False)
        (bounds,) = assessor.bounds([fastest.stops], [fastest.period_s, 3600])
        for bound, travel in zip(bounds, (fastest.score.travel, hourly.score.travel), strict=True):
            assert bound.unreachable_pairs == travel.unreachable_pairs
            assert bound.mean_min <= travel.mean_min


@pytest.mark.parametrize("seed", range(20, 24))
def test_a_variant_gets_the_same_plan_in_any_batch(seed):
    corridor, patterns, variants = drawn(seed)
    assessor = assessor_for(corridor, patterns, LEVELS[seed % 2])
    together = assessor.at_highest(variants, thorough=seed < 22)
    alone = [assessor.at_highest([stops], thorough=seed < 22)[0] for stops in variants]
    assert [own.score for own in together] == [own.score for own in alone]


@pytest.mark.parametrize("seed", range(30, 38))
def test_plans_that_are_too_many_to_list_are_still_found(seed, monkeypatch):
    rules = {"max_occupancy": (0.6, 0.9)[seed % 2], "overtaking": seed % 4 == 0, "holds": "major"}
    corridor, patterns, (stops, *_) = drawn(seed, **rules)
    listed = assessor_for(corridor, patterns, LEVELS[seed % 3 > 0]).of_stops(stops).outcome
    monkeypatch.setattr(listing, "MAX_TRAINS", 0)
    picked = assessor_for(corridor, patterns, LEVELS[seed % 3 > 0]).of_stops(stops).outcome
    assert (picked.period_s, picked.capacity.proven) == (listed.period_s, True)
    assert picked.score.travel.mean_min == approx(listed.score.travel.mean_min, rel=0.01)


def test_a_long_cycle_of_like_trains_is_spaced_evenly():
    corridor, patterns = line(0, 4000, 9000), cycle(*["all"] * 8, max_occupancy=0.5)
    assessor = assessor_for(*models(corridor, patterns), LEVELS[1])
    found = assessor.of_stops(best_cycle(corridor, patterns).plan.stops)
    leaving_s = sorted(path.starts_s[1] for path in found.paths)
    assert leaving_s[-1] - leaving_s[0] == approx(7 / 8 * found.schedule.period_s, abs=1)
