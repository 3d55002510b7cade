"""Every train on the track comes into the timetable, once."""

from collections import Counter

import pytest
from feeds import (
    DEGREE_M,
    EVEN,
    FREQUENCIES,
    LOCAL,
    STOPS,
    conflicts,
    feed,
    imported,
    minutes,
    routed,
    said,
    stops_at,
    trips_txt,
)
from pytest import approx

import vcplan
from vcplan.formats.gtfs.feed import Feed

OUT, BACK = "A:0 B:4 C:8 D:12", "D:0 C:4 B:8 A:12"
LATER = "A:20 B:24 C:28 D:32"
EXACT = FREQUENCIES.replace("\n", ",exact_times\n")


@pytest.mark.parametrize("ends", [{}, {"origin": "A", "destination": "D"}])
@pytest.mark.parametrize("route", ["R,S", "S,R"])
def test_direction_ids_mean_nothing_across_routes(tmp_path, ends, route):
    folder = feed(tmp_path, OUT, BACK, "D:20 A:30", LATER, **routed("R,0", "R,1", "S,0", "S,1"))
    table = imported(folder, route=route, **ends)[2]
    assert set(table.train) == ({"t0", "t3"} if ends or route == "R,S" else {"t1", "t2"})


@pytest.mark.parametrize(("direction", "codes"), [(0, "ABCD"), (1, "DCBA")])
def test_one_direction_id_for_both_ways(tmp_path, direction, codes):
    folder = feed(tmp_path, OUT, BACK)
    result, corridor, _ = imported(folder, direction=direction)
    assert (corridor.codes, result.counts["trips"]) == (tuple(codes), 1)


def test_the_bart_trunk_has_all_four_routes(data, tmp_path):
    bart, trunk = data / "gtfs" / "bart-2018.zip", {"origin": "WOAK", "destination": "DALY"}
    for route, more in (("01,05,07,11", {}), ("01", {"all_routes": True})):
        found = vcplan.import_gtfs(bart, tmp_path, route, 0, "2018-06-06", **trunk, **more)
        assert found.counts["trips"] == 288


def test_other_routes_are_named_and_can_be_taken_in(tmp_path):
    trips = "A:0 C:7 D:11", "X:10 B:24 C:28 D:32", "A:40 B:44 C:48", BACK, "X:0 D:9", LATER
    folder = feed(tmp_path, *trips, **routed("R,0", "S,1", "S,1", "S,0", "T,0", "Bus,0", Bus=3))
    result = imported(folder)[0]
    assert result.counts["trips"] == 1
    assert "(trips of S: 2)" in said(result)
    assert "--all-routes" in said(result)
    _, corridor, table = imported(folder, all_routes=True)
    assert (corridor.codes, set(table.train)) == (tuple("ABCD"), {"t0", "t1", "t2"})
    assert minutes(table, "t1") == approx({"B": 24, "C": 28, "D": 32.5}, abs=0.5)


def test_the_feed_is_read_once(tmp_path, monkeypatch):
    folder, read = feed(tmp_path, OUT, BACK, LATER, **routed("R,0", "R,1", "S,0")), Counter()
    table = Feed.table
    monkeypatch.setattr(
        Feed, "table", lambda self, name, *a, **k: read.update([name]) or table(self, name, *a, **k)
    )
    for job in (
        lambda: imported(folder, all_routes=True),
        lambda: vcplan.network(folder, quick=True),
    ):
        read.clear()
        job()
        assert set(read.values()) == {1}


@pytest.mark.parametrize("route", ["S1", "rail,bus"])
def test_a_replacement_bus_is_no_train(tmp_path, route):
    files = routed("rail,0", "bus,0")
    files["routes"] = "route_id,route_short_name,route_type\nrail,S1,109\nbus,S1,714\n"
    result, _, table = imported(feed(tmp_path, OUT, "A:20 B:30 C:40 D:50", **files), route=route)
    assert set(table.train) == {"t0"}
    assert "not on rails: bus (S1)" in said(result)


@pytest.mark.parametrize("kind", [3, 4, 6, 11, 200, 714, 800, 1000, 1100, 1200, 1300, 1500])
def test_a_network_takes_only_what_runs_on_rails(tmp_path, kind):
    folder = feed(tmp_path, OUT, LATER, **routed("R,0", "O,0", R=109, O=kind))
    assert set(vcplan.network(folder, quick=True).lines.line) == {"R"}


@pytest.mark.parametrize(
    ("blocks", "transfer", "second", "trains"),
    [
        (("b", "b"), "", "B:4/5 C:9 D:13", 1),
        (("", ""), "4", "B:5 C:9 D:13", 1),
        (("b", "b"), "", "A:0 B:4/5 C:9 D:13", 1),  # it repeats the stops before
        (("b", "b"), "5", "B:9 C:13 D:17", 2),
        (("b", "c"), "", "B:9 C:13 D:17", 2),
        (("b", "b"), "", "B:90 C:94 D:98", 2),
    ],
)
def test_a_trip_that_runs_on_as_another_is_one_train(tmp_path, blocks, transfer, second, trains):
    files = routed(*(f"R,0,{block}" for block in blocks))
    files["transfers"] = f"from_trip_id,to_trip_id,transfer_type\nt0,t1,{transfer}\n"
    result, _, table = imported(feed(tmp_path, "A:0 B:4/5", second, **files))
    assert (result.counts["trips"], len(conflicts(result))) == (trains, 0)
    assert set(table.units) == {1}


@pytest.mark.parametrize("portion", [OUT, "A:0 B:4", "C:8 D:12", "A:0 B:4 C:8 X:20"])
def test_portions_are_one_train_of_two_units(tmp_path, portion):
    result, _, table = imported(feed(tmp_path, OUT, portion, LATER), origin="A", destination="D")
    assert list(table.groupby("train").units.first()) == [2, 1]
    assert conflicts(result).empty


def test_a_stop_without_boarding_is_still_a_stop(tmp_path):
    trips = "A:0 B!:4/12 C:16 D:20", "A:5 C:12 D:16", "A:60 B:64 C:68 D:72"
    result, corridor, table = imported(feed(tmp_path, *trips, stops=EVEN))
    (stop,) = table.query("train == 't0' and station == 'B'").itertuples()
    assert (stop.departure_s - stop.arrival_s, stop.track, stop.boarding) == (480, "loop", False)
    assert conflicts(result).empty
    assert corridor.named("B").passengers


def test_a_timing_point_is_no_passenger_station(tmp_path):
    result = imported(feed(tmp_path, "A:0 B:5/6 C!:10.5 D:15", "A:60 B:65/66 C!:70.5 D:75"))[0]
    study = vcplan.study(*result.files[:2], signalling="mb")
    assert len(study.travel_times()) == 3
    assert not study.timetable().query("station == 'C'").calls.any()


@pytest.mark.parametrize("count", [2, 3])
def test_routes_with_only_a_headway_are_spread_over_it(tmp_path, count):
    rows = "".join(f"t{k},07:00:00,08:00:00,1200,0\n" for k in range(count))
    result, _, table = imported(feed(tmp_path, *[OUT] * count, frequencies=EXACT + rows))
    starts_s = table.query("station == 'A'").departure_s.sort_values()
    assert list(starts_s.diff().dropna()) == approx([1200 / count] * (3 * count - 1), abs=10)
    assert "their times are assumed" in said(result)


@pytest.mark.parametrize(
    ("second", "starts_min"),
    [
        ("08:40:00,10:00:00,1200", [0, 20, 40, 60, 80, 100]),
        ("08:00:00,09:00:00,1200", [0, 20, 40]),
        ("08:10:00,08:30:00,600", [0, 10, 20, 40]),
    ],
)
def test_of_overlapping_frequencies_the_later_holds(tmp_path, second, starts_min):
    rows = f"t0,08:00:00,09:00:00,1200,1\nt0,{second},1\n"
    result, _, table = imported(feed(tmp_path, OUT, frequencies=EXACT + rows))
    assert list(table.query("station == 'A'").departure_s / 60 - 480) == starts_min
    assert conflicts(result).empty


@pytest.mark.parametrize("loop", ["A:20 B:24 C:28 X:34 B:40 A:44", "A:20 B:24 C:28 B:32 A:36"])
def test_a_trip_that_doubles_back_is_cut(tmp_path, loop):
    _, corridor, table = imported(feed(tmp_path, OUT, loop), origin="A", destination="D")
    assert corridor.codes == tuple("ABCD")
    assert list(minutes(table, "t1")) == list("ABC")


@pytest.mark.parametrize("unit_m", [1000, 1609.344, 100])
def test_the_shape_settles_the_unit_of_a_winding_line(tmp_path, unit_m):
    shape = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    shape += "s,0,0,1\ns,0.036,0.015,2\ns,0,0.03,3\n"
    length_m = 2 * 0.039 * DEGREE_M  # 2.6 times the straight line
    trips = "route_id,service_id,trip_id,direction_id,shape_id\nR,S,t0,0,s\n"
    folder = feed(tmp_path, f"A:0:0 B:9:{length_m / unit_m}", shapes=shape, trips=trips)
    assert imported(folder)[1].length_m == approx(length_m, abs=1)


@pytest.mark.parametrize("point", ["0,0", "5,50.07", "500.7,5"])
@pytest.mark.parametrize("station", [2, 4])
def test_a_stop_with_impossible_coordinates_is_named(tmp_path, point, station):
    rows = stops_at(0, 4, 8, 12, 16).splitlines()
    name = rows[1 + station].split(",")[1]
    rows[1 + station] = f"{name[0]},{name},{point}"
    result, corridor, _ = imported(feed(tmp_path, LOCAL, stops="\n".join(rows)))
    assert [s.at_m for s in corridor.stations] == approx([0, 4000, 8000, 12_000, 16_000], abs=2)
    assert [note for note in result.notes if "not used" in note and name in note]


def test_a_station_keeps_the_code_of_the_stop_in_its_direction(tmp_path):
    stops = STOPS + "B0,B town,0,0.0301,\n"
    folder = feed(
        tmp_path, "A:0 B0:4 C:9", "C:0 B:5 A:9", stops=stops, trips=trips_txt("S,0", "S,1")
    )
    assert [imported(folder, direction=way)[1].codes[1] for way in (0, 1)] == ["B0", "B"]


def test_routes_that_call_at_different_stops_share_their_track(tmp_path):
    trips = "A:0 B:3 D:9", "D:0 B:6 A:9", "A:10 C:16 D:19", "D:10 C:13 A:19"
    folder = feed(
        tmp_path, *trips, stops=stops_at(0, 3, 6, 9), **routed("P,0", "P,1", "Q,0", "Q,1")
    )
    # With a 25 s dwell and 90 s after it, each track takes a train every second minute.
    assert vcplan.network(folder, quick=True).bound <= 60


def test_a_network_is_held_against_the_feeds_own_peak(tmp_path):
    rows = "t0,07:00:00,09:00:00,90\nt1,07:00:00,09:00:00,90\n"
    files = {"trips": trips_txt("S,0", "S,0"), "frequencies": FREQUENCIES + rows}
    found = vcplan.network(feed(tmp_path, OUT, BACK, **files), quick=True)
    assert (list(found.lines.today_per_hour), found.bound) == ([40, 40], 60)
    assert "an assumption must be wrong" in " ".join(str(found).split())
