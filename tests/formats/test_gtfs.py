import zipfile

import pandas as pd
import pytest
from builders import cycle, line, loop, save
from feeds import (
    DEGREE_M,
    EVEN,
    FREQUENCIES,
    LOCAL,
    STOPS,
    TIMES,
    WEEK,
    feed,
    imported,
    minutes,
    trips_txt,
)
from pytest import approx

import vcplan
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import read_corridor


@pytest.mark.parametrize(
    ("name", "routes", "date", "counts", "km"),
    [
        ("caltrain-2017", "Bu-129,Li-129,Lo-129", "2017-07-19", (29, 46, 21), 124),
        ("caltrain-2023.zip", "L1,L2,L3,L4,L5,L6,B7", "2023-09-27", (29, 52, 13), 124),
        ("bart-2018.zip", "01", "2018-05-30", (28, 95, 8), 101),
        ("sao-paulo.zip", "CPTM L07", "2008-01-02", (18, 161, 1), 60),
    ],
)
def test_real_feeds(cli, data, name, routes, date, counts, km):
    found = cli(
        "import",
        "gtfs",
        data / "gtfs" / name,
        "--route",
        routes,
        "--direction",
        1,
        "--date",
        date,
        "--out",
        "o",
        "--json",
    ).json
    assert (found["stations"], found["trips"], found["patterns"]) == counts
    assert found["length_m"] == approx(1000 * km, rel=0.05)
    assert found["trip_error"] < 0.06
    assert (
        cli(
            "compress", "o/corridor.yaml", "o/timetable.csv", "--signalling", "3-aspect", "--json"
        ).json["trains"]
        == counts[1]
    )


@pytest.mark.parametrize(
    ("name", "route", "direction", "date", "trips"),
    [
        ("caltrain-2017", "Bu-129,Li-129,Lo-129", 1, "2017-07-19", 46),
        ("nyc-2024.zip", "1", 1, "2024-12-18", 231),
        ("septa-2018.zip", "PAO", 0, "2018-09-19", 44),
        ("wkd-2023-05.zip", "A1", 0, "2023-05-08", 170 / 2),
        ("tampa-streetcar.zip", "800", 0, "2018-03-02", 45),
    ],
)
def test_a_real_line_can_run_its_own_timetable(data, tmp_path, name, route, direction, date, trips):
    line, trains, day, _ = vcplan.import_gtfs(
        data / "gtfs" / name, tmp_path, route, direction, date
    ).files
    found, hour = vcplan.check(line, day, "mb"), vcplan.Patterns.load(trains).today
    assert (found.trains, found.running_time_conflicts) == (trips, 0)
    assert found.trains_in_conflict <= 0.02 * trips
    peak = vcplan.compress(line, day, "mb", from_time=hour.from_time, to_time=hour.to_time)
    assert peak.occupancy < 1


def test_without_a_route_the_choices_are_listed(cli, tmp_path):
    ran = cli("import", "gtfs", feed(tmp_path, "A:0 B:5"), "--json")
    assert [(route["route"], route["trips"]) for route in ran.json["routes"]] == [("R", 1)]


def test_no_trip_need_cover_the_line_and_the_map_settles_skipped_stations(tmp_path):
    result, corridor, _ = imported(feed(tmp_path, "A:0 C:8 D:12", "A:20 B:24 D:32", "C:40 D:44"))
    assert corridor.codes == ("A", "B", "C", "D")
    assert [s.at_m for s in corridor.stations] == approx(
        [DEGREE_M * d for d in (0, 0.03, 0.07, 0.1)], abs=1
    )
    assert result.counts["patterns"] == 3
    assert "assumed: the distance up to here" in result.files[0].read_text()


@pytest.mark.parametrize("unit_m", [1, 1000, 1609.344, 0.3048])
def test_stated_distances_in_any_unit(tmp_path, unit_m):
    trip = f"A:0:{500 / unit_m} B:4:{4100 / unit_m} C:9:{9000 / unit_m}"
    assert [s.at_m for s in imported(feed(tmp_path, trip))[1].stations] == [0, 3600, 8500]


def test_distances_follow_the_shape(tmp_path):
    shape = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    shape += "s,0,0,1\ns,0.02,0.015,2\ns,0,0.03,3\n"
    trips = "route_id,service_id,trip_id,direction_id,shape_id\nR,S,t0,0,s\n"
    corridor = imported(feed(tmp_path, "A:0 B:6", shapes=shape, trips=trips))[1]
    assert corridor.length_m == approx(2 * 0.025 * DEGREE_M, abs=1)


def test_platforms_join_their_station(tmp_path):
    stops = STOPS + "B1,Platform 1,0,0.03,B\nB2,Platform 2,0,0.03,B\nC2,C town,0,0.0701,\n"
    corridor = imported(feed(tmp_path, "A:0 B1:4 C:9", "A:20 B2:24 C2:29", stops=stops))[1]
    assert [s.name for s in corridor.stations] == ["A town", "B town", "C town"]


def test_blank_times_and_times_past_midnight(tmp_path):
    table = imported(feed(tmp_path, "A:1015 B: C: D:1025"))[2]
    assert list(table.departure_s[:3]) == approx([86_100, 86_280, 86_520], abs=1)


def test_calendars_with_exceptions_and_exceptions_alone(tmp_path):
    dates = "service_id,date,exception_type\nS,20260304,2\nS,20260307,1\n"
    folder = feed(tmp_path, "A:0 B:5", calendar_dates=dates)
    for _ in range(2):
        assert imported(folder, "2026-03-07")[0].counts["trips"] == 1
        with pytest.raises(
            vcplan.InputError, match="no trip of R runs in direction 0 on 2026-03-04"
        ):
            imported(folder)
        (folder / "calendar.txt").unlink(missing_ok=True)


def test_frequencies_stop_before_their_end_time(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nt0,09:00:00,09:30:00,600\n"
    table = imported(feed(tmp_path, "A:0 B:5", frequencies=frequencies))[2]
    assert list(table[table.station == "A"].departure_s) == [32_400, 33_000, 33_600]


def test_a_branch_is_named_and_the_user_picks_the_ends(tmp_path):
    folder = feed(tmp_path, "A:0 B:4 C:9 D:13", "A:20 B:24 X:31")
    with pytest.raises(vcplan.InputError, match=r"(?s)branch.*--to \(.*X town"):
        imported(folder)
    result, corridor, _ = imported(folder, origin="A", destination="x town")
    assert (corridor.codes, result.counts["trips"]) == (("A", "B", "X"), 2)


def test_an_overtake_gets_a_second_track(tmp_path):
    result, corridor, table = imported(feed(tmp_path, "A:0 B:5 C:20 D:25", "A:12 D:22"))
    assert [len(s.tracks) for s in corridor.stations] == [1, 1, 2, 1]
    assert table.query("track == 'loop'").train.item() == "t0"
    assert "second track is inferred at C town" in " ".join(result.notes)


def test_fitted_speeds_keep_the_feeds_times(tmp_path):
    result, _, _ = imported(feed(tmp_path, "A:0 B:6 C:10 D:15"))
    legs = vcplan.running_times(result.files[0], supplement=0.05).legs
    # Trains are taken to arrive 30 s before they leave, but the last time is an arrival.
    assert list(legs.running_s) == approx([330, 210, 300], rel=0.03)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_feed_as_people_save_it(tmp_path, encoding):
    stops = (
        STOPS.replace("A town", '"Zürich, HB"')
        .replace("stop_id,stop_name", "Stop_ID, stop_name")
        .replace("\n", "\r\n\r\n")
    )
    assert (
        imported(feed(tmp_path, "A:0 B:5", stops=stops.encode(encoding)))[1].stations[0].name
        == "Zürich, HB"
    )


def test_a_bad_time_names_its_line(tmp_path):
    times = f"{TIMES}\nt0,7:00:00,7:00:00,A,1\nt0,soon,,B,2\n"
    with pytest.raises(vcplan.InputError, match=r"stop_times.txt:3: 'soon' is not a time"):
        imported(feed(tmp_path, "A:0", stop_times=times))


def test_an_archive_that_unpacks_too_far_is_refused(cli, tmp_path):
    with zipfile.ZipFile("big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stops.txt", b"0" * 60_000_000)
    ran = cli("import", "gtfs", "big.zip", "--route", "R", "--out", "o")
    assert (ran.status, "unpacks to 60 MB" in ran.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["big.zip"]


def test_a_second_import_keeps_the_edited_files(tmp_path):
    folder = feed(tmp_path, "A:0 B:5")
    imported(folder)[0].files[0].write_text("my edits")
    imported(folder)
    assert (tmp_path / "out" / "corridor.yaml.1.bak").read_text() == "my edits"


@pytest.mark.parametrize("repeats", [True, False])
def test_an_export_reads_back_unchanged(tmp_path, repeats):
    data = line(
        {"at_m": 500, "name": "=1+1"},
        loop(4000, 60, platform_m=450),
        {"code": "01", "at_m": 9000},
        12_000,
    )
    corridor = save(tmp_path, "c.yaml", data)
    patterns = save(
        tmp_path, "p.yaml", cycle([], "all", {"stops": "all", "from": "B", "cruise_kmh": 60})
    )
    table = vcplan.study(corridor, patterns, signalling="vc").timetable()
    table = table if repeats else table.drop(columns="period_s")
    before, source = read_timetable(table, read_corridor(corridor, []), []), (corridor, table)
    for turn in "12":
        vcplan.export_gtfs(*source, tmp_path / f"{turn}.zip", date="2026-01-01")
        files = vcplan.import_gtfs(
            tmp_path / f"{turn}.zip", tmp_path / turn, "1", 0, "2026-06-01"
        ).files
        source = files[0], files[2]
    assert read_corridor(source[0], []) == read_corridor(corridor, [])
    after = read_timetable(source[1], read_corridor(corridor, []), [])
    assert (set(after.trains), after.period_s) == (set(before.trains), before.period_s)


def test_a_train_that_passes_an_end_of_the_line_keeps_its_track(tmp_path):
    folder = feed(tmp_path, LOCAL, "A:30 C:36 E:42", "A:60 E:69", stops=EVEN)
    result, _, table = imported(folder, origin="B", destination="D")
    assert minutes(table, "t1") == {"B": 33, "C": 36, "D": 39}
    # Half a minute goes on starting and on braking, and two on each of the four stretches.
    assert minutes(table, "t2") == {"B": 62.5, "D": 66.5}
    found = vcplan.compress(result.files[0], result.files[2], signalling="mb")
    assert found.to_dict()["trains"] == 3


def test_blank_times_are_filled_in_before_the_cut(tmp_path):
    folder = feed(tmp_path, "A:0 B: C:8 D: E:16", stops=EVEN)
    table = imported(folder, origin="B", destination="D")[2]
    assert minutes(table, "t0") == {"B": 4, "C": 8, "D": 12}


def test_an_export_keeps_stations_that_no_train_visits(tmp_path):
    corridor = save(tmp_path, "c.yaml", line(0, 4000, 9000, 12_000))
    (table := tmp_path / "t.csv").write_text(
        "train,station,arrival_s,departure_s\nX,A,100,160\nX,C,600,660\n"
    )
    vcplan.export_gtfs(corridor, table, tmp_path / "f.zip")
    files = vcplan.import_gtfs(tmp_path / "f.zip", tmp_path / "o", "1").files
    assert read_corridor(files[0], []) == read_corridor(corridor, [])
    assert list(pd.read_csv(files[2]).station) == ["A", "C"]


@pytest.mark.parametrize("ways", [("0", "", "", "", ""), ("", "", "1", "", ""), ("",) * 5])
def test_the_order_of_stops_gives_a_missing_direction(tmp_path, ways):
    trips = "A:0 B:4 C:8 D:12", "A:20 C:27", "D:0 C:4 B:8 A:12", "E:0 D:4", "D:40 E:44"
    folder = feed(tmp_path, *trips, stops=EVEN, trips=trips_txt(*(f"S,{way}" for way in ways)))
    _, corridor, table = imported(folder)
    assert (corridor.codes, set(table.train)) == (tuple("ABCDE"), {"t0", "t1", "t4"})


def test_one_dwell_does_not_make_the_others_zero(tmp_path):
    folder = feed(tmp_path, LOCAL, stops=EVEN)
    times = folder / "stop_times.txt"
    times.write_text(times.read_text().replace("7:08:00,7:08:00", "7:08:00,7:09:00"))
    result, _, table = imported(folder)
    assert list(table.departure_s - table.arrival_s) == [30, 30, 60, 30, 30]
    assert "only 1 of 3 calls" in " ".join(result.notes)


def test_trains_that_wait_do_not_slow_the_fitted_line(tmp_path):
    trips = (f"A:{30 * k} B:{30 * k + run}" for k, run in enumerate((4, 4, 13, 13, 13)))
    result = imported(feed(tmp_path, *trips))[0]
    legs = vcplan.running_times(result.files[0], supplement=0.05).legs
    assert list(legs.running_s) == approx([240], rel=0.03)
    assert "worst leg is A town to B town" in " ".join(result.notes)
    assert "240 to 780 s in the feed" in " ".join(result.notes)


def test_of_two_ways_the_one_with_most_trips_is_taken(tmp_path):
    stops = STOPS + "Y,Y town,0.05,0.07,\nZ,Z town,0.04,0.09,\n"
    trips = "A:0 B:4 D:12", "A:20 B:24 D:32", "A:40 X:48 Y:52 Z:56 D:64"
    result, corridor, table = imported(
        feed(tmp_path, *trips, stops=stops), origin="A", destination="D"
    )
    assert (corridor.codes, set(table.train)) == (("A", "B", "D"), {"t0", "t1"})
    assert "most trips use" in " ".join(result.notes)


def test_a_frequency_that_ends_before_it_starts_is_refused(tmp_path):
    folder = feed(tmp_path, "A:0 B:5", frequencies=FREQUENCIES + "t0,23:00:00,01:00:00,600\n")
    with pytest.raises(vcplan.InputError, match=r"frequencies\.txt:2: this row ends at 01:00"):
        imported(folder)


def test_the_default_day_counts_repeated_trips(tmp_path):
    folder = feed(
        tmp_path,
        *("A:0 B:5", "A:10 B:15", "A:20 B:25"),
        trips=trips_txt("S,0", "W,0", "W,0"),
        calendar=WEEK + "S,1,1,1,1,1,0,0,20260101,20261231\nW,0,0,0,0,0,1,1,20260101,20261231\n",
        frequencies=FREQUENCIES + "t0,07:00:00,09:00:00,600\n",
    )
    assert imported(folder, None)[0].counts["trips"] == 12


def test_a_trip_from_midnight_can_be_exported_again(tmp_path):
    result, _, table = imported(feed(tmp_path, "A:-420 B:-415"))
    assert table.arrival_s.min() == 0
    vcplan.export_gtfs(result.files[0], result.files[2], tmp_path / "f.zip")


def test_a_ring_is_opened_at_the_ends_given(tmp_path):
    folder = feed(tmp_path, LOCAL + " A:30", stops=EVEN)
    with pytest.raises(vcplan.InputError, match="Open a ring with --from and --to"):
        imported(folder)
    for codes in ("ABCDE", "BCD"):
        assert imported(folder, origin=codes[0], destination=codes[-1])[1].codes == tuple(codes)


def test_a_folder_that_holds_the_archive_points_to_it(cli, tmp_path):
    (tmp_path / "gtfs.zip").touch()
    for route in (None, "R"):
        with pytest.raises(vcplan.InputError, match=r"archive in it: .*gtfs\.zip"):
            vcplan.import_gtfs(tmp_path, tmp_path / "o", route)
    ran = cli("import", "gtfs", feed(tmp_path, "A:0 B:5"), "--route", "R", "--out", "o")
    assert "2 stations, 1 trip, 1 pattern." in ran.out
