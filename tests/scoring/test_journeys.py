import math
import random

import numpy as np
import pytest
from builders import line, loop, path_of
from pytest import approx

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules, Weights
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.score import Score, TravelTime, pareto, recommended, travel_times

FOUR = line(0, 6000, 12_000, 18_000)
ONE_S, TWO_S = 332.5, 632.5  # over one and two spacings without a stop
PENALTY_S = 2.31 * 60


def seconds(data, *trains, period_s=1200, weights=None, **rules):
    """Each train is its stops and when it leaves or passes A, with more for path_of."""
    corridor = Corridor.model_validate(data)
    paths = [path_of(corridor, t[0], start_s=t[1], **(t[2] if t[2:] else {})) for t in trains]
    return 60 * Journeys.of(paths, period_s, Rules(**rules), Weights(**weights or {})).minutes()[0]


def test_one_train_means_half_the_period_of_waiting():
    cost_s = seconds(FOUR, ("all", 0))
    assert (cost_s[0, 1], cost_s[0, 2]) == approx((894 + ONE_S, 894 + 2 * ONE_S + 60))


def test_two_trains_close_together_do_not_halve_the_wait():
    trains = ("all", 0), ("all", 20)
    assert seconds(FOUR, *trains)[0, 1] == approx(ONE_S + 1.49 * (20**2 + 1180**2) / 2400)
    assert seconds(FOUR, *trains, waiting="even")[0, 1] == approx(ONE_S + 1.49 * 300)


def test_passengers_let_a_slow_train_go():
    assert seconds(FOUR, ("all", 0), ("A,D", 100))[0, 3] == approx(894 + 932.5)


@pytest.mark.parametrize(("wait_s", "counted_s"), [(300, 300), (130, 130), (125, 1325)])
def test_a_change_needs_its_minimum_time(wait_s, counted_s):
    # The second train passes A at speed, and leaves B 372.5 s later.
    trains = ("A,B", 0), ("B,C", ONE_S + wait_s - 372.5)
    cost_s = seconds(FOUR, *trains, min_transfer_s=130)[0, 2]
    assert cost_s == approx(894 + 2 * ONE_S + PENALTY_S + 1.98 * counted_s)


def test_a_change_at_one_platform_costs_the_penalty_only():
    data, start_s = line(0, loop(6000), 12_000), ONE_S + 70 - 372.5
    together = seconds(data, ("A,B", 0), ("B,C", start_s))[0, 2]
    across = seconds(data, ("A,B", 0), ("B,C", start_s, {"tracks": {"B": "loop"}}))[0, 2]
    assert together == approx(894 + 2 * ONE_S + 70 + PENALTY_S)
    assert across == approx(894 + 2 * ONE_S + 1.98 * 1270 + PENALTY_S)


@pytest.mark.parametrize(
    ("wait_s", "rules", "counted_s"),
    [
        (0.8, {}, 1.98 * 1200.8),
        (29.9, {}, 1.98 * 1229.9),
        (30, {}, 30),
        (10, {"platform_change_s": 10}, 10),
        (10, {"min_transfer_s": 0}, 1.98 * 1210),
    ],
)
def test_a_change_at_one_platform_takes_time_too(wait_s, rules, counted_s):
    cost_s = seconds(FOUR, ("A,B", 0), ("B,C", ONE_S + wait_s - 372.5), **rules)[0, 2]
    assert cost_s == approx(894 + 2 * ONE_S + PENALTY_S + counted_s)


def test_without_a_forward_journey_passengers_ride_back():
    cost_s = seconds(FOUR, ("A,B,D", 0), ("A,C,D", 600))[1, 2]
    assert cost_s == approx(894 + TWO_S + PENALTY_S + 1.98 * 600 + ONE_S)


def test_a_pair_with_no_journey_is_counted_not_dropped():
    cost_s = seconds(FOUR, ("A,B", 0), ("C,D", 0))
    assert math.isinf(cost_s[0, 3])
    assert travel_times(cost_s[None] / 60)[0].unreachable_pairs == 4


def test_passengers_of_a_closed_station_cycle_to_the_better_neighbour():
    data = line(0, 5000, 6000, 12_000)
    cost_s, per_km_s = seconds(data, ("A,C,D", 0)), 1.94 * 1.4 * 240
    assert cost_s[1, 3] == approx(per_km_s + 894 + ONE_S)
    assert cost_s[1, 2] == approx(per_km_s)
    assert cost_s[0, 1] == approx(894 + ONE_S + per_km_s)
    data["stations"][1]["access_min"] = {"C": 2}
    assert seconds(data, ("A,C,D", 0))[1, 2] == approx(1.94 * 120)


def test_weights_can_be_set():
    cost_s = seconds(FOUR, ("all", 0), weights={"wait": 2, "in_vehicle": 0.5})
    assert cost_s[0, 1] == approx(1200 + ONE_S / 2)


@pytest.mark.parametrize("seed", range(8))
def test_routing_equals_trying_every_journey(seed):
    rng = random.Random(seed)
    corridor = Corridor.model_validate(line(0, 2000, 5000, 7000, 11_000))
    stops = ["all", *([c for c in "ABCDE" if rng.random() < 0.6] for _ in range(2))]
    paths = [
        path_of(corridor, s, start_s=rng.uniform(0, 900), dwell_s=rng.choice([30, 200]))
        for s in stops
    ]
    runs = [
        [
            (stop.station, *(t + 900 * cycle for t in path.standing_s(k)))
            for k, stop in enumerate(path.run.stops)
        ]
        for path in paths
        for cycle in range(-4, 7)
    ]

    def onward_s(run, k, goal):
        """From the departure at stop k."""
        if k + 1 == len(run):
            return math.inf
        station, arrival_s, departure_s = run[k + 1]
        options = [0 if station == goal else math.inf]
        for other in runs if station < goal else ():
            for j, (at, there_s, leaves_s) in enumerate(other):
                wait_s = leaves_s - arrival_s
                if at != station or not 0 <= wait_s < 1100:
                    continue
                if other is run:
                    options.append(wait_s + onward_s(run, j, goal))
                elif (there_s < departure_s and wait_s >= 30) or wait_s >= 120:
                    weight = 1 if there_s < departure_s else 1.98
                    options.append(PENALTY_S + weight * wait_s + onward_s(other, j, goal))
        return arrival_s - run[k][2] + min(options)

    minutes = Journeys.of(paths, 900, Rules(), Weights()).minutes()[0]
    come_s = np.arange(0, 900, 0.05)[:, None]
    for origin, goal in ((0, 4), (1, 3), (1, 4)):
        leaving = [
            (run, k)
            for run in runs
            for k, c in enumerate(run)
            if c[0] == origin and 0 <= c[2] < 1800
        ]
        waits_s = np.array([run[k][2] for run, k in leaving]) - come_s
        costs_s = np.where(waits_s < 0, np.inf, 1.49 * waits_s) + [
            onward_s(*at, goal) for at in leaving
        ]
        assert 60 * minutes[origin, goal] == approx(costs_s.min(axis=1).mean(), abs=0.2)


def test_the_pareto_front_by_its_definition():
    rng = random.Random(1)
    points = [(rng.randint(1, 9), rng.randint(1, 9)) for _ in range(60)]
    points = [(f, f + g) for f, g in points]
    scores = [Score(f, f, 0, 0, 0, TravelTime(0, g)) for f, g in points]
    assert pareto(scores) == [
        not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in points) for p in points
    ]


def test_the_rule_of_recommendation():
    plans = {12: (0, 20.11), 15: (0, 20.09), 18: (0, 20.0), 21: (0, 23.0), 24: (1, 9.0)}

    def score_of(trains):
        return Score(trains // 3, trains, 0, 0, 0, TravelTime(*plans[trains]))

    # 20.09 is within 0.5% of 20, and 20.11 is not. Nothing makes up for stranded passengers.
    assert recommended(list(plans), score_of, "travel-time") == 15
    assert recommended(list(plans), score_of, "frequency") == 21
