"""The lower bound on travel time for any stops, against every variant of small lines."""

import random

import numpy as np
import pytest
from builders import cycle, line, models, random_cycle, random_line, seeds
from pytest import approx

from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.crew import Assessors
from vcplan.analyses.study.design import Designer
from vcplan.planning.deadline import Deadline
from vcplan.planning.passengers.any_stops import groups
from vcplan.planning.passengers.any_stops.bound import AnyStopsBound
from vcplan.planning.passengers.any_stops.grid import LevelGrid
from vcplan.planning.requirements import Requirements
from vcplan.planning.variants import all_variants, count_variants
from vcplan.scoring.both_ways import RailwayJourneys
from vcplan.scoring.calls import NO_CALL, CallTimes
from vcplan.scoring.score import travel_times

TIMINGS = 60  # for each variant


def designer_of(corridor, patterns, demand=None, level="moving-block"):
    corridor, patterns = models(corridor, patterns)
    wanted = Requirements(corridor, patterns)
    return Designer(Assessors(corridor, patterns, demand), level, wanted, Deadline(), 0)


def bound_of(designer, period_s, limit_s=np.inf):
    bound = AnyStopsBound(designer.legs, designer.wanted, designer.assessor.demand, period_s)
    bound.tighten(Deadline(limit_s))
    return bound


def drawn(seed, most_variants):
    """With few pairs in demand, so that no slack on one pair hides a fault on another."""
    rng = random.Random(seed)
    while True:
        corridor = random_line(rng, rng.randint(4, 5))
        stations, both = corridor["stations"], seed % 3 == 0
        codes = [station["code"] for station in stations]
        rules = {"round_trips": both, "waiting": rng.choice(["timetable", "timetable", "even"])}
        rules |= {"min_transfer_s": rng.choice([0, 120]), "dwell_s": rng.choice([30, 60, 300])}
        patterns = random_cycle(rng, corridor, rng.randint(2, 4), **rules)
        for train in patterns["trains"]:
            train |= {"stops": "choose"} if rng.random() < 0.5 else {}
            train |= {"return_stops": "major"} if both and rng.random() < 0.2 else {}
            train |= {"min_cruise_kmh": 75} if rng.random() < 0.1 else {}
        if rng.random() < 0.2:
            rng.choice(stations[1:-1]).update(passengers=False, major=False)
        patterns["require"] = {"calls_per_station": rng.choice([0, 1, 1]), "may_close": codes[1:3]}
        patterns["weights"] = rng.choice(
            [{}, {}, {"transfer_min": 0, "cycling": 0.1}, {"wait": 0.7}, {"transfer_wait": 0.2}]
        )
        demand = np.zeros((len(codes), len(codes)))
        boards = [k for k, own in enumerate(stations) if own.get("passengers", True)]
        for _ in range(rng.choice([1, 2, 12])):
            pair = rng.sample(boards, 2)
            demand[tuple(pair if both else sorted(pair))] += rng.uniform(1, 5)
        wanted = Requirements(*models(corridor, patterns))
        if 0 < count_variants(wanted) <= most_variants and wanted.met_by(wanted.full_stop()):
            level = rng.choice(["moving-block", "virtual-coupling"])
            return designer_of(corridor, patterns, demand, level), rng.choice([600, 1800, 3600])


def at_random_times(designer, period_s, rng):
    """Every variant, with no headways in the way. Each train has a track of its own."""
    variants, ways = all_variants(designer.wanted), [own.problem for own in designer.legs]
    by_way = [variants]
    if ways[1:]:
        by_way = zip(*map(designer.assessor.railway.stops_by_way, variants), strict=True)
    batches = []
    for problem, own in zip(ways, by_way, strict=True):
        shape = len(problem.services), len(problem.corridor.stations), len(own)
        track, (arrival_s, departure_s) = np.full(shape, NO_CALL, np.int8), np.zeros((2, *shape))
        for number, stops in enumerate(own):
            for train, run in enumerate(problem.plain_plan(stops).runs):
                starts_s = run.starts_s(problem.services[train].dwell_s)
                call = train, list(stops[train]), number
                track[call], departure_s[call] = train, starts_s[1:]
                arrival_s[call] = np.add(starts_s, [leg.running_s for leg in run.legs])[:-1]
        track, arrival_s, departure_s = (
            values.repeat(TIMINGS, axis=-1) for values in (track, arrival_s, departure_s)
        )
        holds_s = rng.exponential(100, track.shape) * (rng.random(track.shape) < 0.05)
        late_s = holds_s.cumsum(axis=1) + rng.uniform(0, period_s, track[:, :1].shape)
        periods_s = np.full(track.shape[-1], float(period_s))
        batches.append(
            CallTimes(track, arrival_s + late_s - holds_s, departure_s + late_s, periods_s)
        )
    lines, patterns = [way.corridor for way in ways], designer.problem.patterns
    journeys = RailwayJourneys(lines, batches, patterns.rules, patterns.weights)
    return travel_times(journeys.minutes(), designer.assessor.demand)


def assert_none_below(bound, travels):
    for unreachable in {travel.unreachable_pairs for travel in travels}:
        least_min = min(own.mean_min for own in travels if own.unreachable_pairs <= unreachable)
        assert round(bound.least_min(unreachable), 3) <= least_min


# Closures, a wait that is cheaper than riding, going back first and other stops on the way back
# decide the bound in the last few of the usual seeds.
@pytest.mark.parametrize("seed", seeds([*range(6), 17, 81, 109, 219, 258], range(300, 500)))
def test_no_stops_at_any_times_beat_the_bound(seed, monkeypatch):
    monkeypatch.setattr(groups, "_MOST_WORK", (300_000, 500)[seed % 4 == 1])  # and a coarse grid
    designer, period_s = drawn(seed, 40)
    travels = at_random_times(designer, period_s, np.random.default_rng(seed))
    assert_none_below(bound_of(designer, period_s, limit_s=0), travels)
    assert_none_below(bound_of(designer, period_s), travels)


@pytest.mark.parametrize("seed", seeds(range(200, 202), range(202, 218)))
def test_no_planned_timetable_beats_the_bound(seed, monkeypatch):
    monkeypatch.setattr(groups, "_MOST_WORK", 300_000)
    designer, period_s = drawn(seed, 4)
    fastest = designer.assessor.at_highest(all_variants(designer.wanted), thorough=False)
    period_s = max(period_s, *(own.period_s for own in fastest))
    asked = [(Entry.of(own, period_s), own.capacity) for own in fastest]
    outcomes = filter(None, designer.assessor.at_periods(asked, thorough=False))
    assert_none_below(bound_of(designer, period_s), [own.score.travel for own in outcomes])


@pytest.mark.parametrize("round_trips", [False, True])
def test_those_who_must_ride_past_are_bounded_closely(round_trips):
    demand = np.zeros((4, 4))
    demand[1, 2] = 1
    patterns = cycle(["B", "D"], ["B", "D"], ["C", "D"], round_trips=round_trips)
    designer = designer_of(line(0, 2000, 4000, 6000), patterns, demand)
    best = min(at_random_times(designer, 1200, np.random.default_rng(0)))
    assert 0.7 * best.mean_min < bound_of(designer, 1200).least_min() <= best.mean_min


def test_with_no_time_each_pair_rides_at_top_speed_and_waits_for_every_train():
    designer = designer_of(line(0, 2000, 6000), cycle("choose", "choose", supplement=0))
    riding_s = (2000 + 4000 + 6000) / 3 / 20
    assert 60 * bound_of(designer, 600, 0).least_min() == approx(riding_s + 1.49 * 600 / 4)


def test_changes_do_not_hide_that_only_one_train_goes_on():
    demand = np.zeros((3, 3))
    demand[0, 2] = 1
    short = {"stops": "all", "to": "B"}
    designer = designer_of(
        line(0, 2000, 6000), cycle("all", short, short, dwell_s=0, supplement=0), demand
    )
    riding_s = 6000 / 20 + 2 * (20 / 0.5 + 20 / 0.8) / 2
    # Half the period passes on average; a third of that is a wait at the origin, at least.
    assert 60 * bound_of(designer, 3600).least_min() > riding_s + 1800 + 0.49 * 600 - 1


def test_the_destinations_must_agree_on_the_stops():
    # Each pair alone would have both trains to itself, with no call on the way.
    corridor = line(*range(0, 24_000, 4000))
    designer = designer_of(corridor, cycle("choose", "choose", require={"calls_per_station": 1}))
    all_stop_min = designer.assessor.bounds([designer.wanted.full_stop()], [3600])[0][0].mean_min
    assert bound_of(designer, 3600).least_min() == approx(all_stop_min, rel=0.005)


def test_a_mix_of_states_has_the_costs_as_its_mean():
    grid = LevelGrid([1, 2, 1], np.array([0.0, 10, 30, 100]))
    costs_s = np.random.default_rng(0).uniform(50, 150, (200, 4))
    least_s, states, shares = grid.mix(costs_s)
    mean_s = least_s[:, None] + (shares[..., None] * grid.levels_s[grid.states[states]]).sum(axis=0)
    costs_s[:, 1:3].sort(axis=1)
    assert mean_s == approx(costs_s)
    assert shares.min() >= 0
