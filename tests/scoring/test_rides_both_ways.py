"""Journeys in both directions, against times worked out by hand."""

import numpy as np
import pytest
from builders import cycle, line
from pytest import approx

import vcplan
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.model.timetable import TimedTrain, Visit

LINE = vcplan.Corridor(**line(0, 3000, 6000, 9000))
PATTERNS = vcplan.Patterns(**cycle("all", round_trips=True))
WAIT, CHANGE_WAIT, CHANGE_MIN = 1.49, 1.98, 2.31


def train(name, back=False, **minutes):
    """Its calls by station code, each without a dwell."""
    codes = "DCBA" if back else "ABCD"
    visits = tuple(Visit(codes.index(code), 60 * m, 60 * m, True) for code, m in minutes.items())
    return TimedTrain(name, "simple", 1, None, visits, returning=back)


def minutes(*trains):
    return WrittenCycle(trains, 1800).minutes(LINE, PATTERNS)


def test_each_direction_has_its_own_times():
    found = minutes(train("out", A=0, B=3, C=6, D=9), train("back", True, D=0, C=4, B=8, A=12))
    assert (found[0, 3], found[3, 0]) == approx((9 + WAIT * 15, 12 + WAIT * 15))
    assert np.isnan(found.diagonal()).all()


@pytest.mark.parametrize(("leaves_min", "wait_min"), [(11, 3), (9, 31)])
def test_riding_back_waits_for_the_real_train(leaves_min, wait_min):
    """No outward train calls at both B and C, and a change takes at least two minutes."""
    out = train("one", B=2, D=8), train("other", A=15, C=20, D=23)
    back = train("back", True, D=leaves_min, C=leaves_min + 3)
    expected = WAIT * 15 + 6 + CHANGE_WAIT * wait_min + CHANGE_MIN + 3
    assert minutes(*out, back)[1, 2] == approx(expected)


def test_a_passenger_may_go_back_first():
    out = train("one", B=2, D=8), train("other", A=15, C=20)
    back = train("back", True, B=9, A=12)
    assert minutes(*out, back)[1, 2] == approx(WAIT * 15 + 3 + CHANGE_WAIT * 3 + CHANGE_MIN + 5)


def test_demand_and_loads_go_both_ways():
    demand = {"origin": ["A", "D"], "destination": ["D", "C"], "trips": [100, 300]}
    found = vcplan.study(LINE, PATTERNS, signalling="mb", cycles=2, demand=demand)
    times = found.travel_times().set_index(["origin", "destination"]).gtt_min
    mean_min = (100 * times["A", "D"] + 300 * times["D", "C"]) / 400
    assert found.best.gtt_min.iloc[0] == approx(mean_min, abs=0.002)
    loads = found.loads().set_index(["train", "from"]).passengers
    assert (loads["T1", "B"], loads["T1 return", "D"], loads["T1 return", "C"]) == (50, 150, 0)
