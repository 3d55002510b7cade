"""Real feeds, from the import to the delays: the table in docs/validation.md.

The feeds lie in ../shared/data/gtfs, or in the folder that is given.
"""

import sys
import tempfile
from pathlib import Path

from measure import once

import vcplan

FEEDS = {
    "Caltrain 2017": ("caltrain-2017", "Bu-129,Li-129,Lo-129", 1, "2017-07-19"),
    "Caltrain 2023": ("caltrain-2023.zip", "L1,L2,L3,L4,L5,L6,B7", 1, "2023-09-27"),
    "BART 01": ("bart-2018.zip", "01", 1, "2018-05-30"),
    "São Paulo L07": ("sao-paulo.zip", "CPTM L07", 1, "2008-01-02"),
    "New York 1": ("nyc-2024.zip", "1", 1, "2024-12-18"),
    "SEPTA Paoli": ("septa-2018.zip", "PAO", 0, "2018-09-19"),
    "WKD 2023": ("wkd-2023-05.zip", "A1", 0, "2023-05-08"),
    "WKD 2024": ("wkd-2024-07.zip", "A1", 0, "2024-07-15", "--all-routes"),
    "Tampa streetcar": ("tampa-streetcar.zip", "800", 0, "2018-03-02"),
}
MB = "moving-block"


def row(name: str, feed: Path, route: str, direction: int, date: str, *more: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        line, trains, day = (
            Path(folder, f) for f in ("corridor.yaml", "patterns.yaml", "timetable.csv")
        )
        which = "--route", route, "--direction", direction, "--date", date, *more
        runs = [once("import", "gtfs", feed, *which, "--out", folder)]
        hour = vcplan.Patterns.load(trains).today
        runs += [
            once("check", line, day, "--signalling", MB),
            once(
                "compress",
                line,
                day,
                "--signalling",
                MB,
                "--from",
                hour.from_time,
                "--to",
                hour.to_time,
            ),
            once("study", line, trains),
            once("delays", line, day),
        ]
    _, check, compress, study, _ = (run.output for run in runs)
    today, plan = study["today"], study["same_trains"][MB]
    cells = (
        name,
        check["trains"],
        check["running_time_conflicts"],
        f"{check['trains_in_conflict'] / check['trains']:.1%}",
        f"{compress['occupancy']:.0%}",
        today["trains_per_hour"],
        f"{today['gtt_min']:.1f}",
        "today's" if plan["variant"] == "today" else f"{plan['gtt_min']:.1f}",
        f"{study['best'][MB]['gtt_min']:.1f} at {study['best'][MB]['trains_per_hour']}",
        f"{sum(run.wall_s for run in runs):.0f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


default = Path(__file__).resolve().parents[2] / "shared" / "data" / "gtfs"
feeds = Path(sys.argv[1]).resolve() if sys.argv[1:] else default
for name, (file, *choice) in FEEDS.items():
    print(row(name, feeds / file, *choice), flush=True)
