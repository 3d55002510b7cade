import csv
import io
import json
import subprocess
import sys
import zipfile

import pytest
from builders import line
from feeds import feed, imported
from pytest import approx

import vcplan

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
    command = "from gtfs_validator.cli import main; raise SystemExit(main())"
    arguments = "-i", path, "-o", tmp_path / "report", "--skip_validator_update"
    subprocess.run([sys.executable, "-c", command, *arguments], check=True, capture_output=True)
    report = json.loads((tmp_path / "report" / "report.json").read_text(encoding="utf-8"))
    assert "Trips" in report["summary"]["counts"]
    assert [notice["code"] for notice in report["notices"] if notice["severity"] == "ERROR"] == []
