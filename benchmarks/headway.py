"""One moving-block headway: by vcplan, and by bisection in SUMO, under SUMO's margins.

Version 0.1.0 then runs its own form of this script.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import beside, released

from vcplan.formats.yaml.documents import read_corridor
from vcplan.headway.pair import pair_headway
from vcplan.model.signalling import MOVING_BLOCK, Parameters
from vcplan.running.train_spec import TrainSpec

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from builders import path_of
from sumo_replay import SUMO_MARGINS, bisect_headway_s, find_sumo

TARGET = 1000
PAIRS = [(("SNG", "all"), ("SNG", "all")), (("SNG", "all"), ("ICNG", "Lls,Alm"))]

if not find_sumo():
    sys.exit('This needs SUMO: pip install -e ".[sumo]"')
margins = {MOVING_BLOCK: Parameters(**SUMO_MARGINS)}
saal = read_corridor("saal", [], None).model_copy(update={"signalling": margins})

for pair in PAIRS:
    specs = tuple(TrainSpec(*train) for train in pair)
    runs_s = []
    # Each call works out all its legs anew. They take a second together, since the host's speed
    # swings within less, and SUMO's seconds even that out.
    for _ in range(501):
        start_s = time.perf_counter()
        ours, _ = pair_headway(saal, MOVING_BLOCK, specs, 60, 0)
        runs_s.append(time.perf_counter() - start_s)
    ours_s = statistics.median(runs_s)

    paths = [path_of(saal, stops, f"T{k}", stock) for k, (stock, stops) in enumerate(pair)]
    with tempfile.TemporaryDirectory() as folder:
        start_s = time.perf_counter()
        theirs = bisect_headway_s(saal, *paths, folder, longest_s=900)
        theirs_s = time.perf_counter() - start_s
    print(
        f"headway saal, {' then '.join(map(':'.join, pair))}: "
        f"vcplan {ours.headway_s:.2f} s in {ours_s * 1000:.2f} ms, "
        f"SUMO {theirs:.1f} s in {theirs_s:.2f} s; "
        f"{theirs_s / ours_s:.0f} times faster (target {TARGET})"
    )

if "--alone" not in sys.argv:
    with released() as old:
        print("Version 0.1.0:", flush=True)
        subprocess.run(
            [sys.executable, "benchmarks/headway.py"], cwd=old, env=beside(old), check=True
        )
