"""Runs a vcplan command as a user would, and measures it."""

import compileall
import json
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

import vcplan

compileall.compile_dir(Path(vcplan.__file__).parent, quiet=1)  # as installing a wheel does


@dataclass(frozen=True)
class Measured:
    wall_s: float
    peak_mb: float  # of all its processes together
    output: Any


def once(*arguments: object) -> Measured:
    command = [sys.executable, "-m", "vcplan", *map(str, arguments), "--json"]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as out:
        start_s, peak_bytes = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=out, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(p.memory_info().rss for p in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        wall_s = time.perf_counter() - start_s
        out.seek(0)
        return Measured(wall_s, peak_bytes / 1e6, json.load(out))


def median(*arguments: object, runs: int = 5) -> Measured:
    all_runs = [once(*arguments) for _ in range(runs)]
    wall_s = statistics.median(run.wall_s for run in all_runs)
    return Measured(wall_s, max(run.peak_mb for run in all_runs), all_runs[-1].output)
