"""`compress` on synthetic days of growing size: 20 stations, six patterns, whole seconds."""

import json
import random
import tempfile
from pathlib import Path

import long_lines
from measure import median

STATIONS = 20


def timetable(corridor: dict, trains: int) -> str:
    rng, rows = random.Random(1), ["train,station,arrival_s,departure_s"]
    patterns = [
        [s for s in range(STATIONS) if s in (0, STATIONS - 1) or rng.random() < 0.8]
        for _ in range(6)
    ]
    for train in range(trains):
        stops, time_s, at_m = rng.choice(patterns), 172 * train, 0
        for stop in stops:
            station = corridor["stations"][stop]
            time_s += round((station["at_m"] - at_m) / 33) + 60 + rng.randint(0, 1)
            rows.append(
                f"{train},{station['code']},{time_s},{(time_s := time_s + rng.randint(30, 60))}"
            )
            at_m = station["at_m"]
    return "\n".join(rows)


with tempfile.TemporaryDirectory() as folder:
    files, corridor = (
        (Path(folder, "line.yaml"), Path(folder, "day.csv")),
        long_lines.corridor(STATIONS),
    )
    files[0].write_text(json.dumps(corridor))
    for trains in (500, 1000, 2000):
        files[1].write_text(timetable(corridor, trains))
        result = median("compress", *files, "--signalling", "3-aspect", runs=3)
        print(
            f"compress {trains} trains: {result.wall_s:.1f} s, {result.peak_mb:.0f} MB", flush=True
        )
