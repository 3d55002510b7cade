"""The fewest train sets, against a closed form and against trying every way to turn them."""

import math
import random
from itertools import permutations

import pytest
from builders import line

from vcplan import Corridor
from vcplan.model.timetable import TimedTrain, Visit
from vcplan.model.turns import with_least_fleet
from vcplan.scoring.fleet import fleet_of, rounds_of, train_km_per_hour

LINE = Corridor(**line(0, 10_000))


def train(name, leaves_s, takes_s, back=False, units=1):
    visits = (
        Visit(0, leaves_s, leaves_s, True),
        Visit(1, leaves_s + takes_s, leaves_s + takes_s, True),
    )
    return TimedTrain(name, "simple", units, None, visits, returning=back)


def fleet(trains, period_s, turn_s, corridor=LINE):
    turned = with_least_fleet(corridor, trains, period_s, turn_s)
    return fleet_of(rounds_of(corridor, turned, period_s, turn_s))


@pytest.mark.parametrize("period_s", [300, 600, 900, 1000, 3600])
def test_the_fleet_is_the_round_trip_over_the_period(period_s):
    trains = [train("out", 0, 1200), train("back", 1500 % period_s, 1200, back=True)]
    assert fleet(trains, period_s, 300) == math.ceil(3000 / period_s)


def test_a_stations_own_turning_time_counts():
    slow = Corridor(**line({"at_m": 0, "turn_s": 301}, 10_000))
    trains = [train("out", 0, 1200), train("back", 0, 1200, back=True)]
    assert (fleet(trains, 1500, 300), fleet(trains, 1500, 300, slow)) == (2, 3)


def test_a_set_goes_on_only_as_a_train_of_its_own_kind():
    def trains(units):
        return [train("out", 0, 600), train("back", 1000, 600, back=True, units=units)]

    assert (fleet(trains(1), None, 300), fleet(trains(2), None, 300)) == (1, 2)


@pytest.mark.parametrize("seed", range(20))
def test_no_way_of_turning_needs_fewer(seed):
    rng, period_s, turn_s = random.Random(seed), 1800, 240
    out, back = (
        [train(f"{way}{k}", rng.uniform(0, 1800), rng.uniform(600, 2500), way) for k in range(3)]
        for way in (False, True)
    )

    def least_waiting_s(arriving, leaving):
        return min(
            sum(
                turn_s + (b.visits[0].departure_s - a.visits[-1].arrival_s - turn_s) % period_s
                for a, b in zip(arriving, order, strict=True)
            )
            for order in permutations(leaving)
        )

    running_s = sum(t.visits[-1].arrival_s - t.visits[0].departure_s for t in out + back)
    total_s = running_s + least_waiting_s(out, back) + least_waiting_s(back, out)
    assert fleet(out + back, period_s, turn_s) == round(total_s / period_s)


def test_train_kilometres_count_both_ways():
    trains = [train("out", 0, 600), train("back", 0, 600, back=True)]
    assert train_km_per_hour(LINE, trains, 900) == 4 * 2 * 10
