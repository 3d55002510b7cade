import gc
import json
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pytest

from vcplan.cli.main import main

# The tests use every core already, so a job has no workers unless a test asks for them.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)  # jobs build large caches and little cyclic garbage

SLOW_FIXTURES = {"data", "sumo"}  # real feeds, and the simulator


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test-slow` has those, and the last two thirds of the seeds of each property test."""
    by_test = defaultdict(list)
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker("slow")
        elif "seed" in getattr(getattr(item, "callspec", None), "params", ()):
            by_test[item.function].append(item)
    for cases in by_test.values():
        drawn = list(dict.fromkeys(case.callspec.params["seed"] for case in cases))
        for case in cases:
            if 3 * drawn.index(case.callspec.params["seed"]) >= len(drawn):
                case.add_marker("slow")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        ran = Ran(stopped.value.code, *capsys.readouterr())
        assert "Traceback" not in ran.err, ran.err
        return ran

    return run


@pytest.fixture(scope="session")
def data():
    """Third-party files, which lie beside the checkout and are never committed."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is absent")
    return folder
