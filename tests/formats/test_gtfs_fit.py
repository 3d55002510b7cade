"""An imported line can run its own timetable."""

import math
import random
from itertools import accumulate

import pytest
from feeds import conflicts, feed, imported, minutes, running, said, stops_at
from pytest import approx

import vcplan


def test_whole_minutes_are_intervals(tmp_path):
    exact = [[10.5 * train + 1.5 * leg for leg in range(5)] for train in range(6)]
    trips = [
        " ".join(f"{c}:{math.floor(t)}" for c, t in zip("ABCDE", own, strict=True)) for own in exact
    ]
    result, corridor, table = imported(
        feed(tmp_path, *trips, stops=stops_at(0, 0.8, 1.6, 2.4, 3.2))
    )
    assert conflicts(result).empty
    for train, own in enumerate(exact):
        written = list(minutes(table, f"t{train}").values())[:-1]
        assert written == approx([math.floor(time) for time in own[:-1]], abs=0.5)
    # 800 m in the 60 s that a dwell leaves is 48 km/h on average.
    assert corridor.line_speed_kmh < 110


def test_two_stops_in_one_minute_set_no_speed(tmp_path):
    folder = feed(tmp_path, running(0, 2, 0, 3), stops=stops_at(0, 1.5, 1.75, 3.25))
    result, corridor, table = imported(folder)
    assert conflicts(result).empty
    assert corridor.line_speed_kmh < 100
    assert table.arrival_s[2] - table.departure_s[1] >= 2 * math.sqrt(250 / 1.1)


def test_recovery_time_is_no_speed_limit(tmp_path):
    found = {}
    for name, last_min in (("plain", 2.5), ("padded", 6.5)):
        (folder := tmp_path / name).mkdir()
        trips = [running(5 * k, 2.5, 2.5, 2.5, last_min) for k in range(12)]
        result, corridor, _ = imported(feed(folder, *trips, stops=stops_at(0, 2, 4, 6, 8)))
        assert min([limit.kmh for limit in corridor.speed_limits], default=99) > 50
        found[name] = vcplan.compress(
            result.files[0], result.files[2], "3-aspect", from_time="7:00", to_time="8:00"
        )
    assert found["padded"].occupancy == approx(found["plain"].occupancy, rel=0.15)
    assert "recovery time" in said(result)


@pytest.mark.parametrize(
    ("slow", "waits_min"), [(running(0, 4, 4, 15), (8, 16)), (running(0, 4, 16, 3), (15, 20))]
)
def test_an_overtaken_train_waits_in_its_loop(tmp_path, slow, waits_min):
    trips = slow, "A:10 D:18", *(running(30 * k, 4, 4, 3) for k in (1, 2, 3))
    result, _, table = imported(feed(tmp_path, *trips, stops=stops_at(0, 4, 8, 10)))
    (stop,) = table.query("track == 'loop'").itertuples()
    assert (stop.train, stop.station) == ("t0", "C")
    assert stop.arrival_s / 60 - 420 <= waits_min[0]
    assert stop.departure_s / 60 - 420 >= waits_min[1]
    assert conflicts(result).empty


@pytest.mark.parametrize(
    "trips", [("A:0 B:4/9 C:13 D:17", "A:2 B:6/10 C:14 D:18"), ("A:0 D:20", "A:4 D:14")]
)
def test_a_conflict_that_the_feed_implies_is_not_hidden(tmp_path, trips):
    others = [running(60 * k, 4, 4, 4) for k in (1, 2)]
    result = imported(feed(tmp_path, *trips, *others, stops=stops_at(0, 4, 8, 12)))[0]
    assert result.counts["trips"] == 4
    assert set(conflicts(result).rule) & {"track", "berth"}


@pytest.mark.parametrize("seed", range(12))
def test_a_timetable_that_runs_still_does_once_it_is_rounded(tmp_path, seed):
    """Trains at 25 m/s that lose 60 s for each call, far apart, with their times cut to minutes."""
    rng, trips, written = random.Random(seed), [], []
    km = list(accumulate((rng.uniform(0.8, 5) for _ in range(6)), initial=0))
    for train in range(6):
        calls = [k for k in range(7) if train == 0 or k in (0, 6) or rng.random() < 0.6]
        start_s, slower = 1500 * train + rng.uniform(0, 60), rng.uniform(1, 1.1)
        times_s = [start_s + slower * (1000 * km[k] / 25 + 60 * n) for n, k in enumerate(calls)]
        written.append({chr(65 + k): s // 60 for k, s in zip(calls, times_s, strict=True)})
        trips.append(" ".join(f"{code}:{time}" for code, time in written[-1].items()))
    result, _, table = imported(feed(tmp_path, *trips, stops=stops_at(*km)))
    assert conflicts(result).empty
    for train, own in enumerate(written):
        own["G"] += 0.5  # the last time is an arrival
        assert minutes(table, f"t{train}") == approx(own, abs=0.5)
