"""The bundled concepts with speeds and couplings free: the table in docs/optimise.md."""

import tempfile
from pathlib import Path

from measure import once

import vcplan

CONCEPTS = {
    "saal-flexible": "saal",
    "saal-mixed-flexible": "saal",
    "saal-no-intercity-flexible": "saal",
    "saal-point-to-point-flexible": "saal",
    "saal-platoons-flexible": "saal-long-platforms",
}

with tempfile.TemporaryDirectory() as folder:
    for name, corridor in CONCEPTS.items():
        free = vcplan.Patterns.load(name)
        whole = free.replace(rules=free.rules.replace(platoons="whole-run"))
        before, run = (
            once("optimise", corridor, patterns, "--signalling", "vc")
            for patterns in (whole.save(Path(folder, "whole-run.yaml")), name)
        )
        found = run.output
        cells = (
            f"`{name}`",
            f"{before.output['cycle_s']:.1f}",
            f"{found['cycle_s']:.1f}",
            found["trains_per_hour"],
            f"{found['gtt_min']:.1f}",
            found["status"],
            f"{run.wall_s:.0f}",
        )
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
