"""The sweep's bounds, against the exact cycle of every variant of small lines."""

import random
from functools import cache
from itertools import accumulate, combinations_with_replacement, permutations, product

import numpy as np
import pytest
from builders import QUICK, SIMPLE, cycle, line, loop, models, seeds
from pytest import approx

from vcplan.planning.deadline import Deadline, OutOfTimeError
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements, transfer_pairs
from vcplan.planning.search.dominance import undominated
from vcplan.planning.search.endings import longer_endings
from vcplan.planning.search.forks import Fineness
from vcplan.planning.search.rings import Rings
from vcplan.planning.search.sweeps import Sweeps
from vcplan.planning.variants import all_variants

ALIKE_S = 0.3  # legs that move alike share their headways


@cache
def held_case(seed, mixed):
    """A line with holds and berths, and the shortest cycle of all its variants.

    If `mixed`, it also has a second track somewhere, or a train that may be slowed.
    """
    rng, at_m, stations = random.Random(seed), 0, []
    platform_m = rng.choice([None, 240, 340])
    for _ in range(5):
        stations.append({"at_m": at_m, "platform_m": platform_m})
        at_m += rng.randint(700, 3000)
    stations[rng.randint(1, 3)]["major"] = rng.random() < 0.7
    free = {"stops": "choose", "stock": "quick"}
    trains = [{"stops": "major"}, free, {**free, **rng.choice([{}, {}, {"max_hold_s": 20}])}]
    if mixed and seed % 2:
        trains[0]["min_cruise_kmh"] = 60
    elif mixed:
        for number, station in enumerate(stations):
            station["at_m"] += 600 * number
        stations[seed // 2 % 5] = loop(**stations[seed // 2 % 5], kmh=rng.choice([None, 40]))
    rng.shuffle(trains)
    require = {
        "calls_per_station": {"all": 1, "D": rng.choice([0, 1, 2])},
        "max_transfer_pairs": rng.choice([None, 0, 1]),
        "may_close": rng.choice([[], ["B"]]),
        "max_consecutive_skips": rng.choice([None, None, 1]),
    }
    rules = {
        "holds": rng.choice(["major", "major", "all", "none"]),
        "max_hold_s": rng.choice([15, 60, 300]),
        "max_platoon": rng.choice([2, 3]),
        "supplement": rng.choice([0, 0.05, 0.15]),
    }
    corridor, patterns = models(
        line(*stations, kmh=rng.choice([72, 130]), stock={"simple": SIMPLE, "quick": QUICK}),
        cycle(*trains, require=require, **rules),
    )
    problem = Problem(corridor, patterns, "virtual-coupling" if seed % 3 else "moving-block")
    planner, wanted = Planner(problem), Requirements(corridor, patterns)
    return problem, wanted, min(planner.best(stops).cycle_s for stops in all_variants(wanted))


def endings_of(wanted, stops):
    """Ever longer, each picked from those that a split offers."""
    ending = ()
    while longer := list(longer_endings(wanted, ending)):
        station = longer[0][-1][0]
        callers = {train for train, own in enumerate(stops) if station in own}
        (ending,) = (own for own in longer if own[-1][1] == callers)
        yield ending


def swept_to_the_end(problem, wanted, best_s):
    """The sweeps and the best cycle that they found. No bound on the way may pass the true best."""
    sweeps, planner, found_s = Sweeps(Rings(problem), wanted), Planner(problem), [best_s + 100]

    def to_beat_s():
        return min(found_s) - 0.25

    for rings in sweeps.run(to_beat_s, turns=20):
        assert sweeps.bound_s <= best_s + ALIKE_S
        found_s.extend(planner.best(stops).cycle_s for _, stops in rings)
    return sweeps, min(found_s)


SEEDS = seeds(range(3), range(3, 24))


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_exceeds_the_best_variant_with_holds_and_berths(seed, mixed):
    problem, wanted, best_s = held_case(seed, mixed)
    for all_spans in (False, True):
        rings = Rings(problem)
        rings._all_spans = all_spans
        for detail in Fineness:
            labellings = [rings.labelling(wanted, own, detail) for own in rings.lineups()]
            assert min(own.quick_bound_s() for own in labellings) <= best_s + ALIKE_S
            for width in (1, 1000):
                swept = [own.sweep(best_s + 5, width) for own in labellings]
                assert min(own.bound_s for own in swept) <= best_s + ALIKE_S
                assert all(wanted.met_by(stops) for own in swept for _, stops in own.rings)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sweeps_find_and_prove_the_best_variant_with_holds_and_berths(seed):
    problem, wanted, best_s = held_case(seed, False)
    sweeps, found_s = swept_to_the_end(problem, wanted, best_s)
    assert (found_s, sweeps.bound_s) == approx((best_s, best_s), abs=0.5)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_variant_has_an_ending_whose_bound_does_not_exceed_it(seed):
    problem, wanted, _ = held_case(seed, False)
    wanted = (
        wanted.tightened(max_transfer_pairs=1)
        if wanted.require.max_transfer_pairs is None
        else wanted
    )
    rings, planner = Rings(problem), Planner(problem)
    for stops in all_variants(wanted)[::4]:
        cycle_s = planner.best(stops).cycle_s
        # Twins keep their listed order in a ring, so they may have to swap their stops.
        swaps = [
            [stops[train] for train in order]
            for order in permutations(range(3))
            if tuple(problem.kinds[train] for train in order) == problem.kinds
        ]
        for endings in zip(*(endings_of(wanted, own) for own in swaps), strict=True):
            labellings = [
                rings.labelling(wanted, lineup, Fineness.LAST_STOP, ending)
                for lineup, ending in product(rings.lineups(), set(endings))
            ]
            assert min(own.quick_bound_s() for own in labellings) <= cycle_s + ALIKE_S
            swept = [own.sweep(cycle_s + 5, 100) for own in labellings]
            assert min(own.bound_s for own in swept) <= cycle_s + ALIKE_S


@pytest.mark.parametrize("seed", seeds(range(1), range(1, 6)))
def test_sweeps_too_narrow_to_finish_unsplit_still_prove_the_best_variant(seed, monkeypatch):
    rng = random.Random(seed)
    data = line(*accumulate(rng.randint(700, 3000) for _ in range(6)), kmh=130)
    require = {"max_transfer_pairs": rng.choice([1, 2]), "may_close": rng.choice([[], ["E"]])}
    trains = cycle("major", *["choose"] * (2 + seed % 2), require=require)
    corridor, patterns = models(data, trains)
    problem, wanted = Problem(corridor, patterns, "moving-block"), Requirements(corridor, patterns)
    planner = Planner(problem)
    best_s = min(planner.best(stops).cycle_s for stops in all_variants(wanted))
    monkeypatch.setattr("vcplan.planning.search.sweeps._FIRST_WIDTH", 1)
    monkeypatch.setattr("vcplan.planning.search.sweeps._WIDER", 1)
    monkeypatch.setattr("vcplan.planning.search.sweeps._MOST_OPEN", 1)
    sweeps, found_s = swept_to_the_end(problem, wanted, best_s)
    assert any(case.ending for case in sweeps._cases)
    assert (found_s, sweeps.bound_s) == approx((best_s, best_s), abs=0.5)


@pytest.mark.parametrize(("free", "stations"), [(3, 6), (4, 4)])
def test_counting_asks_for_no_more_calls_than_each_limit_on_transfers_needs(free, stations):
    """Every call costs the same here, so the bound tells how many the busiest train must make."""
    kinds = [kind for kind in product([0, 1], repeat=free) if any(kind)]
    most_calls = {}  # by transfer pairs, the fewest calls of the train with the most
    for chosen in combinations_with_replacement(kinds, stations):
        stops = [np.flatnonzero(row).tolist() for row in np.transpose(chosen)]
        pairs, calls = transfer_pairs(stops), max(map(len, stops))
        most_calls[pairs] = min(calls, most_calls.get(pairs, calls))
    data = line(*range(0, 3000 * (stations + 2), 3000))
    trains = cycle("major", *["choose"] * free, require={"calls_per_station": 1}, supplement=0)
    corridor, patterns = models(data, trains)
    rings, wanted = (
        Rings(Problem(corridor, patterns, "moving-block")),
        Requirements(corridor, patterns),
    )
    (lineup,) = rings.lineups()
    call_s = patterns.rules.dwell_s + 20 / 0.5 / 2 + 20 / 0.8 / 2

    def bound_s(limit):
        own = wanted.tightened(max_transfer_pairs=limit)
        return rings.labelling(own, lineup, Fineness.TIMES).quick_bound_s()

    loosest = max(most_calls)
    for limit in range(loosest):
        calls = min(own for pairs, own in most_calls.items() if pairs <= limit)
        more_s = (calls - min(most_calls.values())) * call_s
        assert bound_s(limit) <= bound_s(loosest) + more_s + 1
    assert bound_s(0) > bound_s(loosest) + call_s - 1


@pytest.mark.parametrize("seed", range(3))
def test_dominance_keeps_the_best_label_of_each_group_whatever_is_asked(seed):
    rng = np.random.default_rng(seed)
    group, gaps_s = rng.integers(3, size=300), rng.uniform(0, 100, (3, 300))
    floor_s, enough_s = rng.uniform(0, 200, 300), rng.uniform(0, 100, (3, 3))
    kept = undominated(group, gaps_s, enough_s[:, group], floor_s, Deadline())
    assert len(kept) < 150
    for _ in range(100):
        asked_s = (enough_s * rng.random((3, 3)))[:, group]
        periods_s = np.maximum(floor_s, np.maximum(gaps_s, asked_s).sum(axis=0))
        for own in range(3):
            best_s = periods_s[group == own].min()
            assert periods_s[kept][group[kept] == own].min() == approx(best_s, abs=1e-2)


def test_a_sweep_stops_at_its_deadline():
    problem, wanted, best_s = held_case(0, False)
    rings = Rings(problem)
    labelling = rings.labelling(wanted, rings.lineups()[0], Fineness.TIMES)
    with problem.until(Deadline(0)), pytest.raises(OutOfTimeError):
        labelling.sweep(best_s + 5, 1000)
