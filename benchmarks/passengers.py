"""`optimise --cycles` on Caltrain with four trains an hour: five seeds, each given 30 s.

The feed lies in ../shared/data/gtfs, or in the folder that is given.
"""

import sys
import tempfile
from pathlib import Path

from measure import once

import vcplan

SEEDS, LIMIT_S = range(5), 30
CALTRAIN = "--route", "Bu-129,Li-129,Lo-129", "--direction", 1, "--date", "2017-07-19"


def show(line: Path, trains: Path, cycles: int) -> None:
    print(f"Caltrain 2017, {4 // cycles} trains that choose their stops, --cycles {cycles}:")
    asked = "--signalling", "mb", "--cycles", cycles, "--time-limit", LIMIT_S
    found = []
    for seed in SEEDS:
        run = once("optimise", line, trains, *asked, "--seed", seed)
        found.append(own := run.output)
        print(
            f"  seed {seed}: {own['gtt_min']:.2f} min, bound {own['bound_min']:.2f} min, "
            f"gap {own['gap']:.1%}, {run.wall_s:.0f} s",
            flush=True,
        )
    means_min = [own["gtt_min"] for own in found]
    all_stop = next((own for own in found[0]["variants"] if own["variant"] == "base"), found[0])
    spread = max(means_min) / min(means_min) - 1
    print(f"  spread {spread:.2%}; all-stop takes {all_stop['gtt_min']:.2f} min", flush=True)


default = Path(__file__).resolve().parents[2] / "shared" / "data" / "gtfs"
feeds = Path(sys.argv[1]).resolve() if sys.argv[1:] else default
with tempfile.TemporaryDirectory() as folder:
    once("import", "gtfs", feeds / "caltrain-2017", *CALTRAIN, "--out", folder)
    line, four, two = (Path(folder, f"{name}.yaml") for name in ("corridor", "patterns", "two"))
    patterns = vcplan.Patterns.load(four)
    patterns.replace(trains=patterns.trains[:2], variants={}).save(two)
    show(line, four, cycles=1)
    show(line, two, cycles=2)
