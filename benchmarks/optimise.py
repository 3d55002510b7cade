"""`optimise` on long lines with one express in the cycle, each given 60 s.

Version 0.1.0 gets the same lines, unless --alone is given.
"""

import json
import sys
import tempfile
from pathlib import Path

import long_lines
from measure import once, released

CASES = [  # stations, free trains, share of pairs direct, level, what else
    (14, 2, 0.7, "vc", ""),
    (20, 3, None, "vc", ""),
    (22, 4, 0.7, "mb", ""),
    (22, 4, 0.7, "vc", ""),
    (20, 3, None, "vc", "holds"),
    (20, 3, None, "vc", "berths"),
]

with released() as old, tempfile.TemporaryDirectory() as folder:
    for stations, free, direct, level, more in CASES:
        corridor = long_lines.corridor(stations, 260 if more == "berths" else None)
        corridor["stations"][stations // 2]["major"] = more == "holds"
        files = Path(folder, "line.yaml"), Path(folder, "trains.yaml")
        files[0].write_text(json.dumps(corridor))
        files[1].write_text(json.dumps(long_lines.patterns(stations, free, direct, None)))
        print(f"{stations} stations, {free} free, direct {direct}, {level} {more}")
        for version in [None] if "--alone" in sys.argv else [None, old]:
            result = once("optimise", *files, "--signalling", level, version=version)
            found = result.output
            print(
                f"  {'0.1.0' if version else 'now'}: {found['status']}, "
                f"cycle {found['cycle_s']:.1f} s, gap {found['gap']:.1%}, "
                f"{result.wall_s:.0f} s, {result.peak_mb:.0f} MB",
                flush=True,
            )
