"""10,000 hours of the bundled corridor: the simulation alone, and the whole command."""

import statistics
import time

from measure import median

from vcplan.analyses.common.chance import Disturbance
from vcplan.analyses.delays.building import NetworkBuilder
from vcplan.analyses.delays.choosing import planned
from vcplan.analyses.delays.events import Reserves
from vcplan.analyses.delays.simulation import RUN_H, Experiment, simulate
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.crew import Assessors
from vcplan.formats.yaml.documents import patterns_for, read_corridor

HOURS = 10_000

corridor = read_corridor("saal", [], None)
patterns = patterns_for(corridor, None, [], None)
delays = Disturbance(0.3, 90, "exponential"), Disturbance(0.2, 20, "exponential")
experiment = Experiment(*delays, punctual_s=180, runs=HOURS // RUN_H, seed=0)
levels, brief = ["moving-block", "virtual-coupling"], Brief("frequency")
for plan in planned(Assessors(corridor, patterns, None), levels, "thesis-5", brief, [], None):
    start_s, times_s = time.perf_counter(), []
    network = NetworkBuilder(plan.planned, Reserves(1, None)).network(plan.planned)
    print(f"motions and headways under {plan.level}: {time.perf_counter() - start_s:.2f} s")
    for _ in range(3):
        start_s = time.perf_counter()
        simulate(network, experiment)
        times_s.append(time.perf_counter() - start_s)
    print(f"simulation under {plan.level}: {statistics.median(times_s):.2f} s", flush=True)

for flags in (("--variant", "thesis-5"), ()):
    result = median("delays", "saal", "--hours", HOURS, *flags, runs=3)
    print(
        f"delays saal {' '.join(flags)}: {result.wall_s:.1f} s, {result.peak_mb:.0f} MB, "
        f"{len(result.output['curve'])} timetables of {HOURS:,} hours each",
        flush=True,
    )
