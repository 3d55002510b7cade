import math
import random
from itertools import pairwise

import pytest
from brute_force import EveryPlan
from builders import SIMPLE, best_cycle, cycle, line, loop, models, random_cycle, random_line, seeds
from pytest import approx

from vcplan.analyses.study.crew import assessor_for
from vcplan.checker.check import Checker
from vcplan.planning.chain import critical_chain
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem

MB, VC = "moving-block", "virtual-coupling"
OPEN_S, COUPLED_S = 692.85 / 20, 333.25 / 20  # the gaps of test_headway.py
STOP_S = 11 + 25 + 60 + math.sqrt(2 * 222.85 / 0.5)
LOST_S = 60 + 20 + 12.5  # by one call


def assessed(corridor, patterns, level=MB):
    assessor = assessor_for(*models(corridor, patterns), level)
    return assessor.of_stops(tuple(service.calls for service in assessor.problem.services))


def test_one_train_follows_itself():
    found = best_cycle(line(0, 9000), cycle([], supplement=0), VC)
    assert (found.cycle_s, found.occupation_s) == approx((OPEN_S + 30, OPEN_S))


@pytest.mark.parametrize(
    ("trains", "max_platoon", "coupled"),
    [(2, 2, 1), (3, 2, 1), (3, 3, 2), (4, 2, 2), (4, 9, 3), (7, 3, 4), (3, 1, 0)],
)
def test_platoons_save_their_buffers_and_one_link_stays_uncoupled(trains, max_platoon, coupled):
    found = best_cycle(
        line(0, 9000), cycle(*[[]] * trains, supplement=0, max_platoon=max_platoon), VC
    )
    assert found.cycle_s == approx(coupled * COUPLED_S + (trains - coupled) * (OPEN_S + 30))


@pytest.mark.parametrize(("buffer_s", "link_s"), [(10, COUPLED_S + 10), (60, OPEN_S + 30)])
def test_a_platoon_can_keep_a_buffer_and_parts_if_that_is_shorter(buffer_s, link_s):
    found = best_cycle(line(0, 9000), cycle([], [], supplement=0, platoon_buffer_s=buffer_s), VC)
    assert found.cycle_s == approx(OPEN_S + 30 + link_s)


@pytest.mark.parametrize("mixed", [False, True])
def test_other_stock_couples_only_if_allowed(mixed):
    corridor = line(0, 9000, stock={"simple": SIMPLE, "b": SIMPLE})
    patterns = cycle([], {"stock": "b", "stops": []}, supplement=0, mixed_platoons=mixed)
    expected_s = OPEN_S + 30 + (COUPLED_S if mixed else OPEN_S + 30)
    assert best_cycle(corridor, patterns, VC).cycle_s == approx(expected_s)


def test_a_free_order_groups_like_trains():
    fast, slow = {"stops": []}, {"stops": [], "cruise_kmh": 36}
    listed, free = (
        best_cycle(line(0, 9000), cycle(fast, slow, fast, slow, supplement=0, order=order)).cycle_s
        for order in ("listed", "free")
    )
    # A fast train gains 450 s on a slow one, once a cycle instead of twice.
    assert listed - free == approx(450)


def test_two_tracks_halve_a_stop_but_every_other_train_still_binds():
    corridor = line(0, loop(9000), 18_000)
    found = best_cycle(corridor, cycle(["B"], ["B"], supplement=0, dwell_s=600))
    assert {run.stops[0].track for run in found.plan.runs} == {0, 1}
    assert found.cycle_s == approx(STOP_S + 540 + 30, abs=0.01)


def test_a_hold_takes_the_catching_up_out_of_the_cycle():
    corridor = line(0, 3000, loop(9000, major=True), 15_000, 18_000)
    trains = ["C"], ["B", "C", "D"]
    rigid, held = (
        best_cycle(corridor, cycle(*trains, supplement=0, holds=h)) for h in ("none", "major")
    )
    assert rigid.cycle_s - held.cycle_s == approx(LOST_S, abs=15)


def test_an_overtake_needs_the_rule_and_a_second_track():
    trains = [], ["B", "C", "D"]
    with_loop = line(0, 3000, loop(9000, major=True), 15_000, 18_000)
    without = line(0, 3000, {"at_m": 9000, "major": True}, 15_000, 18_000)
    kept, passed, blocked = (
        best_cycle(corridor, cycle(*trains, supplement=0, overtaking=allowed))
        for corridor, allowed in ((with_loop, False), (with_loop, True), (without, True))
    )
    assert passed.plan.precedences[0] != passed.plan.precedences[1]
    assert passed.cycle_s < kept.cycle_s - LOST_S
    assert blocked.cycle_s == approx(kept.cycle_s, abs=0.05)


def test_a_coupled_follower_never_gets_ahead_on_one_track():
    found = assessed(line(0, 4000, 9000), cycle(["B"], [], order="listed"), VC)
    first, second = found.paths
    for at_m in (0, 4000, 4001, 9000):
        assert 0 < second.reaches_s(at_m) - first.reaches_s(at_m) < found.schedule.period_s


def test_trains_on_different_parts_of_the_line_do_not_add_up():
    trains = {"stops": [], "to": "B"}, {"stops": [], "from": "C"}
    corridor = line(0, 5000, 10_000, 15_000)
    alone_s = [best_cycle(corridor, cycle(train)).cycle_s for train in trains]
    assert best_cycle(corridor, cycle(*trains)).cycle_s == approx(max(alone_s))
    # Nothing links A or B with C or D.
    assert assessed(corridor, cycle(*trains)).outcome.score.travel.unreachable_pairs == 4


def test_whole_cycles_respect_the_occupancy_limit():
    # 125.9 s a train: 23 fit an hour with buffers, and 14 fit 50% of it.
    for limit, cycles in ((0.9, 23), (0.5, 14)):
        score = assessed(
            line(0, 9000), cycle("all", supplement=0, max_occupancy=limit)
        ).outcome.score
        assert score.applied_cycles == cycles
        assert score.occupancy == approx(cycles * STOP_S / 3600, abs=1e-3)


def test_a_cycle_longer_than_an_hour_is_still_published():
    found = assessed(line(0, 60_000), cycle([], {"stops": [], "cruise_kmh": 30}))
    assert (found.outcome.score.applied_cycles, found.schedule.period_s) == (0, 7200)


def test_an_even_spread_keeps_platoons_closed_up():
    timing, period_s = best_cycle(line(0, 9000), cycle(*[[]] * 4, supplement=0), VC).timing, 600
    times_s = sorted(path.starts_s[0] for path in timing.paths(period_s, buffered=True))
    gaps_s = sorted(b - a for a, b in pairwise([*times_s, times_s[0] + period_s]))
    assert gaps_s == approx([COUPLED_S] * 2 + [period_s / 2 - COUPLED_S] * 2, abs=1e-3)


def test_holds_are_as_short_as_the_period_allows():
    corridor = line(0, 3000, loop(9000, major=True), 15_000, 18_000)
    trains = ["C"], ["B", "C", "D"]
    rigid_s = best_cycle(corridor, cycle(*trains, supplement=0, holds="none")).cycle_s
    timing = best_cycle(corridor, cycle(*trains, supplement=0)).timing
    for short_s in (0, 40):
        paths = timing.paths(rigid_s - short_s, buffered=True)
        standing_s = [path.standing_s(k) for path in paths for k in range(len(path.run.stops))]
        assert sum(b - a - 60 for a, b in standing_s) == approx(short_s, abs=1e-3)


def test_the_chain_of_headways_adds_up_to_the_cycle():
    found = best_cycle(line(0, 4000, 9000), cycle("all", "major", ["B"], holds="none"), VC)
    chain = critical_chain(found.timing)
    assert [link.follower for link in chain] == [link.leader for link in chain[1:] + chain[:1]]
    assert sum(link.headway.headway_s + link.buffer_s for link in chain) == approx(found.cycle_s)


@pytest.mark.parametrize("seed", seeds(range(8), range(8, 16)))
def test_solver_and_exhaustive_timing_equal_brute_force(seed):
    rng = random.Random(seed)
    data = random_line(rng, 3)
    patterns = random_cycle(
        rng, data, 4 if seed % 4 == 0 else 3, order=rng.choice(["free", "listed"])
    )
    patterns["rules"]["platoon_buffer_s"] = rng.choice([0, 10, 40])
    for train in patterns["trains"]:
        del train["from"], train["to"]
    if len(patterns["trains"]) == 4:  # keeps the listing short
        for train in patterns["trains"]:
            train["stops"] = train["stops"][:1]
    level = (VC, VC, MB)[seed % 3]
    expected_s = EveryPlan(*models(data, patterns), level).shortest_cycle_s()
    planner = Planner(Problem(*models(data, patterns), level))
    stops = [service.calls for service in planner.problem.services]
    solved = planner.solved(stops)
    assert solved.proven
    assert expected_s - 1e-4 <= solved.cycle_s <= expected_s + 0.1
    assert planner.best(stops).cycle_s == approx(expected_s, abs=0.1)


@pytest.mark.parametrize("seed", range(16))
def test_overtakes_and_part_way_trains_equal_brute_force(seed):
    rng = random.Random(300 + seed)
    middle = loop(rng.randint(4000, 8000), rng.choice([60, None]), major=True)
    data = line(0, 2000, middle, 10_500, 13_000, kmh=120)
    slow = {"stops": "all", "cruise_kmh": rng.choice([None, 80])}
    ends = rng.choice([{"to": "C"}, {"from": "C"}, {"from": "B", "to": "D"}])
    trains = [[], slow, *[{"stops": "all", **ends}] * (seed % 4 > 0)]
    patterns = cycle(*trains, overtaking=True, max_hold_s=rng.choice([60, 300]))
    level = (MB, VC)[seed % 2]
    expected_s = EveryPlan(*models(data, patterns), level).shortest_cycle_s()
    planner = Planner(Problem(*models(data, patterns), level))
    stops = [service.calls for service in planner.problem.services]
    assert planner.solved(stops).cycle_s == approx(expected_s, abs=0.1)
    assert planner.best(stops).cycle_s == approx(expected_s, abs=0.1)
    if len(trains) == 2:  # so that the overtake is what was compared
        patterns["rules"]["overtaking"] = False
        assert best_cycle(data, patterns, level).cycle_s > expected_s + 1


@pytest.mark.parametrize("seed", range(24))
def test_plans_pass_the_checker_and_not_a_second_sooner(seed):
    rng = random.Random(100 + seed)
    data = random_line(rng, 4)
    corridor, patterns = models(data, random_cycle(rng, data, overtaking=seed % 3 == 0))
    level = (MB, VC)[seed % 2]
    assessor = assessor_for(corridor, patterns, level)
    found = assessor.of_stops(tuple(service.calls for service in assessor.problem.services))
    shortest, checker = found.shortest, Checker(corridor, level)
    assert checker.conflicts(found.paths, found.schedule.period_s) == []
    compressed = shortest.timing.paths(shortest.occupation_s, buffered=False)
    assert checker.conflicts(compressed, shortest.occupation_s) == []
    assert checker.conflicts(compressed, shortest.occupation_s - 1) != []


@pytest.mark.parametrize("seed", seeds(range(6), range(6, 12)))
def test_more_freedom_never_lengthens_a_cycle(seed):
    rng = random.Random(200 + seed)
    data = random_line(rng, 3 + seed % 2)
    patterns = random_cycle(rng, data, 3, order="listed", holds="none")
    cycles_s = [best_cycle(data, patterns, MB).cycle_s]
    for freedom in (
        {},
        {"order": "free"},
        {"holds": "major"},
        {"holds": "all"},
        {"overtaking": True},
    ):
        patterns["rules"].update(freedom)
        cycles_s.append(best_cycle(data, patterns, VC).cycle_s)
    assert all(after <= before + 0.1 for before, after in pairwise(cycles_s))


def test_a_train_that_ends_holds_its_margin_over_a_close_switch():
    corridor = line(0, loop(8000, exit_switch_m=[8010, 8050]), 11_000)
    ends = {"stops": "all", "to": "B", "tracks": {"B": "main"}}
    starts = {"stops": "all", "from": "B", "tracks": {"B": "loop"}}
    found = best_cycle(corridor, cycle(ends, starts))
    compressed = found.timing.paths(found.occupation_s, buffered=False)
    assert (
        Checker(found.timing.problem.corridor, MB).conflicts(compressed, found.occupation_s) == []
    )


def test_no_platoon_goes_on_once_its_middle_train_ends_and_its_last_overtakes():
    rng = random.Random(769)
    data = random_line(rng)
    trains = rng.choice([3, 3, 4])
    rules = {"overtaking": rng.random() < 0.6, "supplement": rng.choice([0, 0.05, 0.15])}
    corridor, patterns = models(data, random_cycle(rng, data, trains, **rules))
    assert (patterns.rules.max_platoon, patterns.rules.overtaking) == (3, True)
    planner = Planner(Problem(corridor, patterns, VC))
    stops = tuple(service.calls for service in planner.problem.services)
    found = planner.solved(stops)
    paths = found.timing.paths(found.cycle_s, buffered=True)
    assert Checker(corridor, VC).conflicts(paths, found.cycle_s) == []
    options, plans, *_ = planner.listed(stops)
    cycles = (planner.redrawn(plans.sketch(plan, options)) for plan in range(len(plans)))
    assert min(own.cycle_s for own in cycles if own) == approx(found.cycle_s, abs=0.1)
