import csv
import io
import json
import subprocess
import sys
import zipfile
from itertools import pairwise

import pandas as pd
import pytest
from builders import line, platforms, rows, single_track
from feeds import feed, imported
from pytest import approx

import vcplan
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import read_corridor

LINE = line(0, 4000, 9000)


def timetable(leaves_s, period_s):
    return [
        {
            "train": name,
            "station": code,
            "arrival_s": at_s - 30,
            "departure_s": at_s,
            "period_s": period_s,
        }
        for name, start_s in (("T", leaves_s), ("U", leaves_s + 200))
        for code, at_s in (("A", start_s), ("C", start_s + 600))
    ]


def starts_s(path):
    """As the GTFS reference has it: from start_time, every headway_secs, until before end_time."""

    def seconds(text):
        return sum(int(part) * 60**k for k, part in enumerate(text.split(":")[::-1]))

    text = zipfile.ZipFile(path).read("frequencies.txt").decode()
    return [
        start_s
        for row in csv.DictReader(io.StringIO(text))
        if row["trip_id"] == "T"
        for start_s in range(
            seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
        )
    ]


@pytest.mark.parametrize("period_s", [600, 3600 / 7, 2880, 14_400, 86_400])
@pytest.mark.parametrize("leaves_s", [60, 5 * 3600, 9 * 3600])
def test_clock_times_are_kept_at_any_period(tmp_path, period_s, leaves_s):
    (path,) = vcplan.export_gtfs(LINE, timetable(leaves_s, period_s), tmp_path / "f.zip").files
    every_s = [leaves_s + k * period_s for k in range(-200, 200)]
    wanted_s = [own_s for own_s in every_s if 6 * 3600 <= round(own_s) < 24 * 3600] or [leaves_s]
    assert starts_s(path) == approx(wanted_s, abs=0.5)
    files = vcplan.import_gtfs(path, tmp_path / "back", "1").files
    assert f"{period_s:.6f}".rstrip("0") in files[2].read_text()


@pytest.mark.parametrize("period_s", [None, 600, 3600 / 7, "imported"])
def test_an_export_passes_the_validator(tmp_path, period_s):
    source = LINE, timetable(60, period_s)
    if period_s == "imported":
        stops = (
            "stop_id,stop_name,stop_lat,stop_lon\nA,Aston,50,5\nB,Brook,50.03,5\nC,Cole,50.07,5\n"
        )
        files = imported(feed(tmp_path, "A:0 B:4 C:9", "A:20 B!:24 C:28", stops=stops))[0].files
        source = files[0], files[2]
    (path,) = vcplan.export_gtfs(*source, tmp_path / "f.zip").files
    assert validator_errors(path, tmp_path) == []


def validator_errors(path, tmp_path):
    command = "from gtfs_validator.cli import main; raise SystemExit(main())"
    arguments = "-i", path, "-o", tmp_path / "report", "--skip_validator_update"
    subprocess.run([sys.executable, "-c", command, *arguments], check=True, capture_output=True)
    report = json.loads((tmp_path / "report" / "report.json").read_text(encoding="utf-8"))
    assert "Trips" in report["summary"]["counts"]
    return [notice["code"] for notice in report["notices"] if notice["severity"] == "ERROR"]


RAILWAY = single_track(
    platforms(0, terminus=True), platforms(4000, platform_m=250), platforms(9000, terminus=True)
)


def round_trip(period_s, turns=True):
    """A set leaves A at 60 s and is back at 1500 s. At C, the dwells of its two trains overlap."""
    out = ("A", 30, 60, "1"), ("B", 330, 400, "1"), ("C", 750, 790, "1")
    back = ("C", 770, 810.25, "1"), ("B", 1150, 1230, "2"), ("A", 1500, 1530, "1")
    found = [
        *rows("T", *out, next_train="U" if turns else None),
        *rows("U", *back, next_train="T" if turns and period_s else None),
    ]
    return [
        row | {"period_s": period_s, "boarding": (row["train"], row["station"]) != ("U", "B")}
        for row in found
    ]


def table_in(path, name):
    return pd.read_csv(zipfile.ZipFile(path).open(name))


@pytest.mark.parametrize("period_s", [None, 3600, 7200 / 7])
def test_both_directions_read_back_unchanged(tmp_path, period_s):
    (path,) = vcplan.export_gtfs(RAILWAY, round_trip(period_s), tmp_path / "f.zip").files
    files = vcplan.import_gtfs(path, tmp_path / "back", "1", "both").files
    corridor = read_corridor(RAILWAY, [])
    assert read_corridor(files[0], []).model_dump() == corridor.model_dump()
    written, again = (read_timetable(t, corridor, []) for t in (round_trip(period_s), files[2]))
    assert again.trains == written.trains
    assert again.period_s == approx(period_s)
    assert vcplan.Patterns.load(files[1]).rules.turn_s == 60


def test_a_cycle_without_turns_reads_back_through_its_frequencies(tmp_path):
    (path,) = vcplan.export_gtfs(LINE, both_trains := plain_cycle(), tmp_path / "f.zip").files
    assert "block_id" not in table_in(path, "trips.txt")
    files = vcplan.import_gtfs(path, tmp_path / "back", "1", "both").files
    corridor = read_corridor(LINE, [])
    assert read_timetable(files[2], corridor, []) == read_timetable(both_trains, corridor, [])


def plain_cycle():
    return [row | {"track": None} for row in round_trip(1800, turns=False)]


def test_one_direction_can_be_read_back_alone(tmp_path):
    (path,) = vcplan.export_gtfs(RAILWAY, round_trip(3600), tmp_path / "f.zip").files
    table = pd.read_csv(vcplan.import_gtfs(path, tmp_path / "back", "1", 0).files[2])
    assert (set(table.train), set(table.period_s)) == ({"T"}, {3600})
    assert "next_train" not in table


def test_each_block_is_one_set_that_goes_back_and_forth(tmp_path):
    """A round of 1440 s and a turn at A take two sets at a period of 1200 s."""
    (path,) = vcplan.export_gtfs(RAILWAY, round_trip(1200), tmp_path / "f.zip").files
    trips, times = table_in(path, "trips.txt"), table_in(path, "stop_times.txt")
    assert trips.groupby("direction_id").size().to_dict() == {0: 54, 1: 54}
    assert trips.block_id.nunique() == 2
    runs = times.groupby("trip_id").agg(
        start=("stop_id", "first"),
        end=("stop_id", "last"),
        leaves=("arrival_time", "first"),
        arrives=("departure_time", "last"),
    )
    for _, own in trips.join(runs, on="trip_id").sort_values("leaves").groupby("block_id"):
        for one, then in pairwise(own.itertuples()):
            assert (one.end, one.direction_id) == (then.start, 1 - then.direction_id)
            assert one.arrives <= then.leaves
    shut = times.query("pickup_type == 1 and drop_off_type == 1")
    assert {(row.trip_id[0], row.stop_id) for row in shut.itertuples()} == {("U", "B")}
    assert validator_errors(path, tmp_path) == []


def test_a_cycle_that_has_been_edited_is_read_as_a_day(tmp_path):
    (path,) = vcplan.export_gtfs(RAILWAY, round_trip(7200), tmp_path / "f.zip").files
    zipfile.ZipFile(path).extractall(folder := tmp_path / "edited")
    text = (folder / "stop_times.txt").read_text()
    (folder / "stop_times.txt").write_text(text.replace("08:06:40", "08:07:00"))
    table = pd.read_csv(vcplan.import_gtfs(folder, tmp_path / "back", "1", "both").files[2])
    assert table.train.nunique() == 18
    assert 8 * 3600 + 7 * 60 in set(table.departure_s)
