"""`import gtfs --direction both`."""

import random
from itertools import accumulate

import pytest
from builders import seeds
from feeds import DEGREE_M, both_ways, conflicts, feed, fleets, minutes, said, stops_at
from pytest import approx

import vcplan

STOPS = stops_at(0, 4, 8, 12, 16)


def out(start_min, leg_min=4, codes="ABCDE"):
    return " ".join(f"{code}:{start_min + leg_min * k}" for k, code in enumerate(codes))


def back(start_min, leg_min=4):
    return out(start_min, leg_min, "EDCBA")


def sections(corridor):
    return [(own.origin, own.destination, own.tracks) for own in corridor.sections]


def loops(corridor):
    return [station.code for station in corridor.stations if len(station.tracks) > 1]


def test_each_direction_keeps_its_own_running_times(tmp_path):
    result, corridor, table = both_ways(tmp_path, [out(0, 6)], [back(40, 3)], STOPS)
    assert dict(zip(table.train, table.direction, strict=True)) == {"t0": "out", "t1": "return"}
    assert minutes(table, "t0") == {"A": 0, "B": 6, "C": 12, "D": 18, "E": 24.5}
    assert minutes(table, "t1") == approx({"E": 40, "D": 43, "C": 46, "B": 49, "A": 52.5}, abs=0.5)
    assert corridor.way_back.line_speed_kmh > 1.8 * corridor.line_speed_kmh
    assert conflicts(result).empty


def test_trains_that_cross_at_a_station_have_single_track_and_a_loop_there(tmp_path):
    result, corridor, table = both_ways(tmp_path, [out(0), out(30)], [back(0), back(30)], STOPS)
    assert (sections(corridor), loops(corridor)) == ([("A", "E", 1)], ["C"])
    assert set(table.query("track == 'loop'").train) == {"t2", "t3"}
    assert "tracks: 1}  # assumed" in result.files[0].read_text()
    assert "(A town to E town), with a second track at C town. A thin service" in said(result)
    assert not any(station.terminus for station in corridor.stations)
    assert conflicts(result).empty


def test_where_trains_meet_between_stations_the_track_stays_double(tmp_path):
    result, corridor, _ = both_ways(tmp_path, [out(0)], [back(4)], STOPS)
    assert (sections(corridor), loops(corridor)) == ([("A", "C", 1), ("D", "E", 1)], [])
    assert conflicts(result).empty


@pytest.mark.parametrize(("late_min", "single"), [(1, True), (2, False)])
def test_a_meeting_within_the_rounding_of_a_station_is_a_crossing(tmp_path, late_min, single):
    """One leaves C at 8 and the other, there for 30 s, at 9 or 10: each may be 30 s off."""
    others = [out(60), out(120)], [back(90, 3.5), back(150, 3.5)]
    result, corridor, table = both_ways(
        tmp_path, [out(0), out(180, 3), *others[0]], [back(late_min), *others[1]], STOPS
    )
    assert (sections(corridor) == [("A", "E", 1)]) == single
    assert (loops(corridor) == ["C"]) == single
    assert minutes(table, "t0")["C"] == approx(8, abs=0.5)
    assert minutes(table, "t4")["C"] == approx(8 + late_min, abs=0.5)
    assert conflicts(result).empty


def test_a_returning_train_passes_a_loop_on_its_own_track(tmp_path):
    result, corridor, table = both_ways(
        tmp_path, ["A:0 B:4 C:8/14 D:18 E:22"], ["E:4 A:18", back(60)], STOPS
    )
    assert (sections(corridor), loops(corridor)) == ([("A", "E", 1)], ["C"])
    assert list(table.query("train == 't1' and station == 'C'").track) == ["loop"]
    assert conflicts(result).empty


@pytest.mark.parametrize("way", [0, 1])
def test_trains_that_pass_on_the_move_have_four_tracks(tmp_path, way):
    """Both run without a stop from the second station to the fourth, and change order between."""
    first, second, _, fourth, last = "EDCBA" if way else "ABCDE"
    passing = [f"{first}:0 {second}:3/4 {fourth}:18/19 {last}:22", f"{first}:6 {last}:17"]
    ways = [[out(60)], [back(120)]]
    ways[way] += passing
    result, corridor, table = both_ways(tmp_path, *ways, STOPS)
    assert 4 in corridor.line_tracks[1:3]
    assert table.query("track == 'slow'").train.nunique() == 1
    assert "Four tracks are assumed" in said(result)
    assert conflicts(result).empty


@pytest.mark.parametrize("seed", seeds(range(3), range(3, 12)))
def test_no_proposal_stands_in_the_way_of_the_trains(tmp_path, seed):
    """Random trains at whole minutes, far enough apart in their own direction."""
    rng = random.Random(seed)
    km, ways = list(accumulate((rng.uniform(0.5, 4) for _ in range(6)), initial=0)), ([], [])
    for way, trips in enumerate(ways):
        for train in range(3):
            first, last = (0, 6) if train == 0 else sorted(rng.sample(range(7), 2))
            calls = [
                k
                for k in range(first, last + 1)
                if train == 0 or k in (first, last) or rng.random() < 0.7
            ][:: -1 if way else 1]
            start_s = 1500 * train + rng.uniform(0, 420)
            times_s = (
                start_s + 45 * abs(km[k] - km[calls[0]]) + 70 * n for n, k in enumerate(calls)
            )
            stops = (f"{chr(65 + k)}:{s // 60}" for k, s in zip(calls, times_s, strict=True))
            trips.append(" ".join(stops))
    result, corridor, table = both_ways(tmp_path, *ways, stops_at(*km))
    assert 1 in corridor.line_tracks
    assert conflicts(result).empty
    for number, trip in enumerate([*ways[0], *ways[1]]):
        ours = minutes(table, f"t{number}")
        for code, minute in (stop.split(":") for stop in trip.split()[:-1]):
            assert ours[code] == approx(float(minute), abs=0.501)


def test_a_train_that_the_feed_has_waiting_is_passed_in_a_loop(tmp_path):
    passing = ["A:0 B:4 C:8/16 D:20 E:24", "A:6 E:18", out(60)]
    result, corridor, _ = both_ways(tmp_path, passing, [back(120)], STOPS)
    assert (corridor.line_tracks, loops(corridor)) == ((1, 2, 2, 1), ["C"])
    assert conflicts(result).empty


def test_the_turning_time_is_one_that_takes_no_further_set(tmp_path):
    """Two sets go round in 40 min, with 2 min at A and 6 min at E."""
    ways = [out(20 * k) for k in range(6)], [back(20 * k + 22) for k in range(6)]
    result, *_ = both_ways(tmp_path, *ways, STOPS)
    rules = vcplan.Patterns.load(result.files[1]).rules
    assert (rules.round_trips, rules.turn_s) == (True, 120)
    assert fleets(result, 120, 121) == [2, 3]
    assert vcplan.check(result.files[0], result.files[2], "mb", patterns=result.files[1]).ok


def test_on_single_track_the_cycle_is_todays_regular_train(tmp_path):
    ways = ["A:10 B:14", *(out(30 * k) for k in range(12))], [back(30 * k) for k in range(12)]
    result, *_ = both_ways(tmp_path, *ways, STOPS)
    (train,) = vcplan.Patterns.load(result.files[1]).trains
    assert (train.origin, train.destination, train.stops) == (None, None, "all")


def test_recovery_time_does_not_lengthen_a_turn(tmp_path):
    _, _, table = both_ways(tmp_path, ["A:0 B:4 C:8 D:12 E:24"], [back(27)], STOPS)
    assert table.query("train == 't0'").arrival_s.max() == 7 * 3600 + 24 * 60


def test_a_trip_that_doubles_back_is_one_set(tmp_path):
    result, _, table = both_ways(tmp_path, ["A:0 B:4 C:8/9 B:13 A:17"], [], STOPS)
    assert set(table.query("train == 't0'").next_train) == {"t0 part 2"}
    assert vcplan.Patterns.load(result.files[1]).rules.turn_s <= 60
    assert vcplan.check(result.files[0], result.files[2], "mb", patterns=result.files[1]).ok


def test_stations_that_one_direction_serves_are_on_the_line(tmp_path):
    result, corridor, _ = both_ways(tmp_path, ["A:0 B:4 D:11"], ["E:30 D:34 C:38 A:45"], STOPS)
    assert [(s.code, s.at_m) for s in corridor.stations] == list(
        zip("ABCDE", range(0, 16_001, 4000), strict=True)
    )
    assert sections(corridor) == [("A", "D", 1)]
    assert "at B town only on the way out" in said(result)
    assert "at C town, E town only on the way back" in said(result)
    assert conflicts(result).empty


def aside(km):
    return STOPS + f"X,X town,{50 + 1000 * km / DEGREE_M},5.05\n"


def test_a_way_back_through_another_street_is_one_train_on_its_own_track(tmp_path):
    result, corridor, table = both_ways(tmp_path, [out(0)], ["E:30 D:34 X:39 B:44 A:48"], aside(8))
    assert list(table.query("direction == 'return'").station) == list("EDBA")
    assert sections(corridor) == [("A", "B", 1), ("D", "E", 1)]
    assert "another way, through X town" in said(result)


def test_a_train_from_a_branch_starts_where_it_joins(tmp_path):
    result, _, table = both_ways(tmp_path, [out(0)], [back(30), "X:60 C:65 B:69 A:73"], aside(12))
    assert list(table.query("train == 't2'").station) == list("CBA")
    assert "also serve X town, off the line" in said(result)
    assert "1 more train(s) start at a station than end there, most at C town" in said(result)


def test_the_ends_decide_which_way_is_out(tmp_path):
    more = {"origin": "D", "destination": "B"}
    _, corridor, table = both_ways(tmp_path, [out(0)], [back(30)], STOPS, **more)
    assert corridor.codes == ("D", "C", "B")
    assert set(table.query("direction == 'out'").train) == {"t1"}


@pytest.mark.parametrize(
    ("direction", "cause"), [("both", "all run one way"), ("2", "0, 1 or both"), ("up", "or both")]
)
def test_a_direction_that_cannot_be_had_is_refused(tmp_path, cli, direction, cause):
    folder = feed(tmp_path, out(0), stops=STOPS)
    ran = cli("import", "gtfs", folder, "--route", "R", "--direction", direction)
    assert ran.status == 2
    assert cause in ran.err
