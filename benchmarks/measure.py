"""Runs a vcplan command as a user would, and measures it."""

import compileall
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import psutil

import vcplan

compileall.compile_dir(Path(vcplan.__file__).parent, quiet=1)  # as installing a wheel does


@dataclass(frozen=True)
class Measured:
    wall_s: float
    cpu_s: float  # of all its processes together
    peak_mb: float  # likewise
    output: Any


RELEASED = "d23e496"  # version 0.1.0
ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def released() -> Iterator[Path]:
    """A folder with that version, from this clone's history."""
    archive = subprocess.run(
        ["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=True
    )
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        compileall.compile_dir(Path(folder, "vcplan"), quiet=1)
        yield Path(folder)


def beside(folder: Path | None) -> dict[str, str]:
    """The environment in which Python finds the vcplan of that folder."""
    return os.environ | ({"PYTHONPATH": str(folder)} if folder else {})


def once(*arguments: object, version: Path | None = None) -> Measured:
    command = [sys.executable, "-m", "vcplan", *map(str, arguments), "--json"]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as out:
        start_s, peak_bytes, cpu_s = time.perf_counter(), 0, dict[int, float]()
        process = psutil.Popen(
            command, cwd=folder, env=beside(version), stdout=out, stderr=subprocess.DEVNULL
        )
        family = [process]
        for tick in count():
            with suppress(psutil.Error):
                family = family if tick % 5 else [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(p.memory_info().rss for p in family))
                cpu_s |= {p.pid: sum(p.cpu_times()[:2]) for p in family}
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
                break
        wall_s = time.perf_counter() - start_s
        out.seek(0)
        return Measured(wall_s, sum(cpu_s.values()), peak_bytes / 1e6, json.load(out))


def median(*arguments: object, runs: int = 5) -> Measured:
    return middle([once(*arguments) for _ in range(runs)])


def middle(runs: Sequence[Measured]) -> Measured:
    times_s = (
        statistics.median(own) for own in zip(*((r.wall_s, r.cpu_s) for r in runs), strict=True)
    )
    return Measured(*times_s, max(run.peak_mb for run in runs), runs[-1].output)
