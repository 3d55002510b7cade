"""Whatever version 0.1.0 offered or wrote keeps working. Add to this file; never change it.

`surface.json` and the files in `files/` come from that version: it read the corridor, pattern,
network and demand files, and wrote the others.
"""

import json
from pathlib import Path

import pandas as pd
import pytest
import surface
from pytest import approx

import vcplan

RELEASED = json.loads((Path(__file__).parent / "surface.json").read_text(encoding="utf-8"))


@pytest.fixture
def files():
    with surface.among_the_files():
        yield


def test_the_public_names_stay():
    assert set(RELEASED["names"]["vcplan"]) <= set(vcplan.__all__)


@pytest.mark.parametrize("function", RELEASED["signatures"])
def test_a_released_call_still_binds_and_means_the_same(function):
    old, new = RELEASED["signatures"][function], surface.signatures()[function]
    assert new["positional"][: len(old["positional"])] == old["positional"]
    assert old["defaults"].keys() <= new["defaults"].keys()
    for name, default in new["defaults"].items():
        before = old["defaults"].get(name)
        assert default != "required" if before is None else before in ("required", default), name


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_flags_json_keys_files_and_columns_stay(command):
    assert set(RELEASED["commands"][command]) - set(surface.of_command(command)) == set()


@pytest.mark.parametrize("function", RELEASED["calls"])
def test_results_keep_their_attributes_and_columns(function):
    assert set(RELEASED["calls"][function]) - set(surface.of_call(function)) == set()


@pytest.mark.parametrize(
    ("prefix", "variants", "cycles_s"),
    [("", 12, (674.274, 632.997)), ("starter-", 9, (525.312, 484.06))],
)
def test_corridor_and_pattern_files_open_whole(files, prefix, variants, cycles_s):
    table = vcplan.study(f"{prefix}corridor.yaml", f"{prefix}patterns.yaml").variants
    assert table.variant.nunique() == variants
    assert list(table.query("variant == 'base'").cycle_s) == approx(cycles_s, rel=0.01)


def test_a_written_timetable_opens_whole(files):
    assert vcplan.check("corridor.yaml", "timetable.csv", "vc").ok
    found = vcplan.compress("corridor.yaml", "timetable.csv", "vc")
    assert (found.to_dict()["trains"], found.occupation_s) == (3, approx(393.048, rel=0.01))


def test_an_exported_feed_gives_back_its_timetable(files):
    vcplan.import_gtfs("feed.zip", "back", "1")
    pd.testing.assert_frame_equal(
        pd.read_csv("back/timetable.csv")[pd.read_csv("timetable.csv").columns],
        pd.read_csv("timetable.csv"),
    )
    assert vcplan.check("back/corridor.yaml", "back/timetable.csv", "vc").ok


def test_an_imported_corridor_opens_whole(files):
    assert vcplan.running_times("imported-track.yaml").running_s == approx(353.334, abs=0.01)


def test_a_network_file_opens_whole(files):
    found = vcplan.network("network.yaml", quick=True)
    assert (len(found.to_dict()["lines"]), found.bound) == (4, 42)
