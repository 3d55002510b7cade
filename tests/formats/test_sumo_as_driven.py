"""Runs that SUMO would not find by itself, replayed in it."""

import random
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from builders import QUICK, SIMPLE, later, line, path_of, random_line, rows, with_hills
from pytest import approx
from sumo_replay import find_sumo, simulate

import vcplan
from vcplan.formats.folder import write_files
from vcplan.formats.sumo.scenario import CONFIG, scenario_of
from vcplan.model.corridor import Corridor


def passings_s(folder, posts_m):
    """When the one train's head passes these, on SUMO's clock."""
    command = [find_sumo(), "-c", folder / CONFIG, "--no-step-log", "--xml-validation", "never"]
    command += ["--fcd-output", folder / "fcd.xml", "--fcd-output.attributes", "x"]
    ran = subprocess.run([*command, "--device.fcd.period", "1"], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, ""), ran.stderr
    steps = [step for step in ElementTree.parse(folder / "fcd.xml").getroot() if len(step)]
    at_m = [float(step[0].get("x")) for step in steps]
    return np.interp(posts_m, at_m, [float(step.get("time")) for step in steps])


@pytest.mark.parametrize(
    ("acceleration_mps2", "times_s"), [(1.0, (301, 451, 581)), (0.1, (401, 511, 801))]
)
def test_passing_times_are_kept(sumo, tmp_path, acceleration_mps2, times_s):
    stock = {"unit": QUICK | {"acceleration_mps2": acceleration_mps2}}
    data, (b, c, d) = line(0, 3000, 6000, 9000, kmh=108, stock=stock), times_s
    times = rows("T", ("A", -30, 0), ("B", b, b), ("C", c, c), ("D", d, d + 30))
    times = [row | {key: row[key] + 30 for key in ("arrival_s", "departure_s")} for row in times]
    exported = vcplan.export_sumo(data, times, tmp_path)
    assert not any("cannot keep" in note for note in exported.notes)
    assert any("planned speeds" in note for note in exported.notes)
    theirs_s = [*passings_s(tmp_path, [3000, 6000]), simulate(tmp_path)["T.1"].calls[1][1]]
    assert np.array(theirs_s) - exported.offset_s - 30 == approx(times_s, rel=0.005)


def test_a_coasting_train_passes_a_station_as_planned(sumo, tmp_path):
    data = Corridor.load("hills")
    trains = [{"name": "T", "stock": "emu", "stops": ["WES", "SUM", "EAS"]}]
    patterns = {"trains": trains, "rules": {"driving": "coast", "supplement": 0.15}}
    patterns["require"] = {"calls_per_station": 0}
    times = vcplan.study(data, patterns, signalling="mb", cycles=1).timetable()
    assert set(times.driving) == {"coast"}
    exported = vcplan.export_sumo(data, times.drop(columns="period_s"), tmp_path)
    theirs_s = passings_s(tmp_path, [8000, 24_000]) - exported.offset_s
    assert theirs_s == approx(list(times.arrival_s[~times.calls]), rel=0.005)


def test_a_limit_for_named_stock_slows_only_that(sumo, tmp_path):
    limits = [{"from_m": 2000, "to_m": 3000, "kmh": 36, "stock": "goods"}]
    data = line(0, 5000, stock={"goods": SIMPLE, "other": SIMPLE}, speed_limits=limits)
    corridor = Corridor.model_validate(data)
    paths = [path_of(corridor, "all", name, name) for name in ("goods", "other")]
    write_files(tmp_path, scenario_of(corridor, [paths[0], later(paths[1], 900)]).files, [])
    rides = simulate(tmp_path)
    # 250 s and 32.5 s for the stops; 1200 m at half speed, with 3.125 s and 5 s to change speed.
    for name, running_s in (("other.1", 282.5), ("goods.1", 350.625)):
        start, end = rides[name].calls
        assert end[1] - start[2] == approx(running_s, rel=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_running_times_agree_on_hills_with_all_kinds_of_brakes(sumo, tmp_path, seed):
    rng = random.Random(seed)
    corridor = Corridor.model_validate(with_hills(rng, random_line(rng, 3), etcs=True))
    stock, supplement = rng.choice(["simple", "unit"]), rng.choice([0, 0.1])
    path = path_of(corridor, rng.choice(["all", "A,C"]), "T", stock, supplement=supplement)
    write_files(tmp_path, scenario_of(corridor, [path]).files, [])
    calls = simulate(tmp_path)["T.1"].calls
    for leg, start, end in zip(path.run.legs[1:], calls, calls[1:], strict=False):
        assert end[1] - start[2] == approx(leg.running_s, rel=0.005)


def test_a_train_that_is_held_up_in_a_phase_goes_on(sumo, tmp_path):
    slopes = [{"from_m": 0, "to_m": 6000, "permille": -10}]
    corridor = Corridor.model_validate(line(0, 3000, 6000, gradients=slopes))
    ahead, behind = path_of(corridor, "all", "L", dwell_s=200), path_of(corridor, "all", "F")
    write_files(tmp_path, scenario_of(corridor, [ahead, later(behind, 260)]).files, [])
    rides = simulate(tmp_path)
    assert rides["F.1"].calls[2][1] > rides["L.1"].calls[2][2]
