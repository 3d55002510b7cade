"""A job always ends, takes its workers with it, and says truly how it ended."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from builders import cycle, line, save

import vcplan
from vcplan.analyses.common.workers import cores
from vcplan.cli.main import main

BUSY = """
import time
from vcplan.analyses.common.workers import Workers
with Workers(time.sleep, 2) as workers:
    workers._processes[0].submit(int).result()
    print("started", flush=True)
    workers.map([600, 600])
"""
IN_A_POOL = """
import multiprocessing
from vcplan.analyses.common.workers import Workers
def job():
    with Workers(abs, 2) as workers:
        return workers.map([-1, -2, -3])
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(job))
"""
posix = pytest.mark.skipif(os.name != "posix", reason="signals and fork")


@posix
@pytest.mark.parametrize("how", ["SIGTERM", "SIGKILL"])
def test_workers_end_with_their_parent(how):
    with subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline() == b"started\n"
        children = psutil.Process(parent.pid).children(recursive=True)
        parent.send_signal(getattr(signal, how))
        parent.communicate(timeout=60)  # the pipe closes when the last child has gone
    assert children


@posix
def test_workers_work_inside_a_pool():
    ran = subprocess.run([sys.executable, "-c", IN_A_POOL], capture_output=True, timeout=60)
    assert ran.stdout.strip() == b"[1, 2, 3]", ran.stderr


@posix
def test_a_job_with_workers_ends_without_any_program_on_the_path(tmp_path):
    files = save(tmp_path, "c.yaml", line(0, 5000)), save(tmp_path, "p.yaml", cycle("all"))
    job = ["sweep", *files, "--vary", "rules.dwell_s=30,60", "--workers", "2", "--out", tmp_path]
    command, bare = [sys.executable, "-m", "vcplan", *job], {**os.environ, "PATH": ""}
    assert subprocess.run(command, env=bare, capture_output=True, timeout=120).returncode == 0


def test_the_cores_follow_a_quota(monkeypatch):
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT")
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda count: 1)
    assert cores() == 1


def test_an_unexpected_error_is_no_negative_answer(monkeypatch, capsys):
    monkeypatch.setitem(vars(vcplan), "running_times", lambda *arguments, **more: 1 / 0)
    with pytest.raises(SystemExit) as stopped:
        main(["runtime", "saal"])
    assert stopped.value.code == 70
    assert "ZeroDivisionError" in capsys.readouterr().err
