"""Synthetic metros of the published size, each with a time limit of 60 s."""

import json
import tempfile
from pathlib import Path

import synthetic_metro
from measure import once

with tempfile.TemporaryDirectory() as folder:
    for step_s, headway_s in ((60, "speed"), (60, 90), (10, "speed")):
        file = Path(folder, "metro.yaml")
        file.write_text(json.dumps(synthetic_metro.network(step_s, headway_s)))
        quick, full = once("network", file, "--quick"), once("network", file)
        print(
            f"step {step_s} s, headway {headway_s}: {full.output['trains']} trains, bound "
            f"{full.output['bound']}, gap {full.output['gap']:.1%} in {full.wall_s:.0f} s; "
            f"greedy {quick.output['trains']} in {quick.wall_s:.0f} s",
            flush=True,
        )
