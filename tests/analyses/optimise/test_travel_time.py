"""`optimise --cycles` where the stops are too many to list, and with round trips."""

import signal

import numpy as np
import pytest
from builders import cycle, line, loop, single_track
from pytest import approx

import vcplan
from vcplan.analyses.optimise import floor
from vcplan.analyses.study import at_frequency

SERVED = {"calls_per_station": 1}
FIVE = line(0, 3000, 5000, 9000, 12_000)
PART_WAY = cycle("choose", {"stops": "choose", "to": "D"}, require=SERVED, holds="none")
SKEWED = [
    {"origin": a, "destination": b, "trips": trips}
    for a, b, trips in (("A", "E", 50), ("A", "D", 50), ("B", "C", 1))
]


@pytest.fixture
def unlisted(monkeypatch):
    def patch():
        monkeypatch.setattr(at_frequency, "LISTED", 0)
        monkeypatch.setattr(floor, "LISTED", 0)

    return patch


def test_the_search_finds_what_listing_does_and_has_a_bound(unlisted):
    asked = {"signalling": "mb", "cycles": 2, "demand": SKEWED}
    listed, told = vcplan.optimise(FIVE, PART_WAY, **asked).to_dict(), []
    unlisted()
    found = vcplan.optimise(FIVE, PART_WAY, **asked, progress=lambda *both: told.append(both))
    gtt_min = found.to_dict()["gtt_min"]
    assert gtt_min == approx(listed["gtt_min"], abs=0.002)
    assert 0.9 * gtt_min < found.bound_min <= listed["gtt_min"]
    assert found.gap == approx(1 - found.bound_min / gtt_min, abs=1e-4)
    assert np.array(told)[:, 1] == approx(found.bound_min, abs=0.002)


def test_after_ctrl_c_no_named_variant_is_better_and_there_is_a_bound(unlisted):
    unlisted()
    stops = {"T1": ["A", "E"], "T2": ["A", "B", "C", "D"]}
    fixed = cycle(stops["T1"], {"stops": stops["T2"], "to": "D"}, holds="none")
    asked, told = {"signalling": "mb", "cycles": 2, "demand": SKEWED[:1]}, []

    def interrupt_once(best_min, bound_min):
        told.append(best_min)
        if len(told) == 1:
            signal.raise_signal(signal.SIGINT)

    named = PART_WAY | {"variants": {"express": stops}}
    found = vcplan.optimise(FIVE, named, **asked, progress=interrupt_once)
    table = found.variants.set_index("variant").gtt_min
    assert "interrupted" in " ".join(found.notes)
    assert found.bound_min <= table["best"] < table["base"]
    assert table["best"] <= vcplan.optimise(FIVE, fixed, **asked).best.gtt_min.item()


@pytest.mark.parametrize("corridor", [line(0, 4000, 8000), single_track(0, loop(4000), 8000)])
def test_one_train_on_a_round_trip_meets_its_bound(corridor):
    patterns = cycle("all", round_trips=True)
    best = vcplan.optimise(corridor, patterns, signalling="mb", cycles=1, time_limit_s=5)
    # Each leg takes 4000 m at 20 m/s, braking and accelerating, and 5%; one pair of three dwells.
    riding_s = 4 / 3 * 1.05 * (200 + 20 + 12.5) + 60 / 3
    assert best.bound_min == approx((riding_s + 1.49 * 1800) / 60, abs=0.01)
    assert best.status == "optimal"
