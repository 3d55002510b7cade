"""Listed studies, from the start of the process to the written report, beside version 0.1.0.

Name cases to run only those. With --alone, version 0.1.0 is left out.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import Measured, middle, once, released

EMU = {
    "length_m": 110, "max_kmh": 160, "acceleration_mps2": 0.8,
    "service_brake_mps2": 0.8, "emergency_brake_mps2": 1.0,
}  # fmt: skip
LOOP = [{"name": "main"}, {"name": "loop", "entry_kmh": 60, "exit_kmh": 60}]
TWO = [
    {"name": "A", "stock": "emu", "stops": "choose"},
    {"name": "B", "stock": "emu", "units": 2, "stops": "choose"},
]
EXPRESS = {"name": "IC", "stock": "emu", "stops": "major"}


def line(stations: int, loops: tuple[int, ...] = ()) -> dict[str, Any]:
    places: list[dict[str, Any]] = []
    for number in range(stations):
        at_m = round(40_000 * number / (stations - 1))
        places.append({"code": f"S{number}", "at_m": at_m})
        if number in loops:
            switches = {"entry_switch_m": [at_m - 520, at_m - 480]}
            switches["exit_switch_m"] = [at_m + 240, at_m + 280]
            places[-1] |= {"major": True, "tracks": LOOP, **switches}
    return {"name": "Line", "line_speed_kmh": 140, "stations": places, "stock": {"emu": EMU}}


CASES = {
    "bundled": None,
    "overtaking": (line(10, (3, 6)), {"trains": [EXPRESS, *TWO], "rules": {"overtaking": True}}),
    "eleven-stations": (line(11), {"trains": TWO}),
}


def shown(run: Measured) -> str:
    return f"{run.wall_s:.1f} s, {run.cpu_s:.1f} CPU s, {run.peak_mb:.0f} MB"


with released() as old, tempfile.TemporaryDirectory() as folder:
    versions = [None] if "--alone" in sys.argv else [None, old]
    for name in [own for own in CASES if own in sys.argv] or CASES:
        files: list[object] = ["saal"]
        if inputs := CASES[name]:
            files = [Path(folder, "line.yaml"), Path(folder, "trains.yaml")]
            for number, data in enumerate(inputs):
                Path(str(files[number])).write_text(json.dumps(data))
        # In turns, as the machine's speed drifts.
        turns = [
            [once("study", *files, version=own) for own in versions]
            for _ in range(1 if inputs else 5)
        ]
        now, *before = map(middle, zip(*turns, strict=True))
        was = "".join(f"; version 0.1.0: {shown(own)}" for own in before)
        print(f"{name}, {now.output['variants']:,} variants: {shown(now)}{was}", flush=True)
