"""Exported plans, replayed in SUMO."""

import json
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from builders import SIMPLE, cycle, later, line, loop, path_of, save
from manual import ROOT
from pytest import approx
from sumo_replay import HINDERED_S, SUMO_MARGINS, bisect_headway_s, delays_s, simulate
from typer.testing import CliRunner

import vcplan
from vcplan.analyses.sumo_export.function import export_sumo
from vcplan.cli import exports
from vcplan.formats.folder import write_files
from vcplan.formats.sumo.scenario import scenario_of
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.corridor import Corridor

SAAL_PLAN = ROOT / "reports/saal/timetable-moving-block.csv"
UNIT = {
    "length_m": 80,
    "max_kmh": 130,
    "mass_t": 150,
    "rotating_mass_factor": 1.06,
    "tractive_effort_kn": [[0, 150], [40, 140], [130, 45]],
    "power_kw": 1600,
    "resistance": {"a_n": 800, "b_n_per_mps": 10, "c_n_per_mps2": 5},
    "service_brake_mps2": 0.7,
    "emergency_brake_mps2": 0.7,
}
STOCK = {"simple": SIMPLE, "unit": UNIT}
LIMIT = [{"from_m": 4500, "to_m": 5200, "kmh": 60}]


def mixed_line(**more):
    places = (0, {"at_m": 3000, "platform_m": 400}, loop(7000, 60, major=True), 11_000)
    return line(*places, kmh=140, stock=STOCK, speed_limits=LIMIT, **more)


def written(folder, corridor, *paths):
    scenario = scenario_of(corridor, paths)
    write_files(folder, scenario.files, [])
    return scenario


def assert_on_time(corridor, timetable, exported):
    """Every leg between calls within 0.5%, and every call at its place and time."""
    rides = simulate(exported.config.parent)
    assert len(rides) == exported.trains
    times = read_timetable(timetable, read_corridor(corridor, [], None), [], None)
    for train in times.trains:
        visits = [visit for visit in train.visits if visit.calls]
        for repeat in range(exported.cycles):
            calls = rides[f"{exported.train_ids[train.name]}.{repeat + 1}"].calls
            ahead_s = exported.offset_s + repeat * (times.period_s or 0)
            for visit, (stop, _, left_s) in zip(visits, calls, strict=True):
                assert left_s - ahead_s == approx(visit.departure_s, abs=0.25)
                assert (".rear" in stop) == (visit.berth_m > 0)
            for (a, b), (start, end) in zip(pairwise(visits), pairwise(calls), strict=True):
                assert end[1] - start[2] == approx(b.arrival_s - a.departure_s, rel=0.005)
    return times


@pytest.mark.parametrize("stock", ["simple", "unit"])
@pytest.mark.parametrize(
    ("stops", "more"),
    [
        ("all", {}),
        ("all", {"supplement": 0.1, "units": 2}),
        ("A,D", {"tracks": {"C": "loop"}, "cruise_kmh": 100}),
        ("B,C", {"tracks": {"C": "loop"}, "supplement": 0.05, "berths_m": {1: 150.0}}),
        ("none", {"cruise_kmh": 110}),
    ],
)
def test_running_times_agree(sumo, tmp_path, stock, stops, more):
    corridor = Corridor.model_validate(mixed_line())
    path = path_of(corridor, stops, "T", stock, **more)
    scenario = written(tmp_path, corridor, path)
    ride = simulate(tmp_path)["T.1"]
    vehicle = ElementTree.fromstring(scenario.files["trains.rou.xml"]).find("vehicle")
    lane = f"{vehicle.find('route').get('edges').split()[-1]}_0"
    shape = ElementTree.fromstring(scenario.files["corridor.net.xml"]).find(f"*/*[@id='{lane}']")
    leave_m = float(shape.get("shape").split(",")[0]) + float(vehicle.get("arrivalPos"))
    planned_s = [
        ride.entered_s - scenario.offset_s,
        *(time_s for k in range(len(path.run.stops)) for time_s in path.standing_s(k)),
        path.reaches_s(leave_m),
    ]
    ours_s, theirs_s = (
        [b - a for a, b in zip(times_s[::2], times_s[1::2], strict=True)]
        for times_s in (planned_s, ride.times_s)
    )
    # The way to a call at the first station, and on from one at the last, is outside the corridor.
    inside = slice(stops in ("all", "A,D"), -1 if stops in ("all", "A,D") else None)
    assert theirs_s[inside] == approx(ours_s[inside], rel=0.005)
    assert theirs_s == approx(ours_s, abs=1)


def test_a_climb_slows_a_train_alike_and_a_descent_is_left_level(sumo, tmp_path):
    slopes = [
        {"from_m": 500, "to_m": 6000, "permille": 25},
        {"from_m": 9000, "to_m": 10_500, "permille": -30},
    ]
    data = line(0, 7000, 10_000, kmh=140, stock=STOCK, gradients=slopes)
    corridor = Corridor.model_validate(data)
    for stock in STOCK:
        path = path_of(corridor, "all", "T", stock)
        written(tmp_path, corridor, path)
        a, b, _ = simulate(tmp_path)["T.1"].calls
        assert b[1] - a[2] == approx(path.run.legs[1].running_s, rel=0.005)
    (times := tmp_path / "t.csv").write_text(
        "train,station,arrival_s,departure_s,stock\nT,A,0,60,unit\nT,C,900,960,unit\n"
    )
    notes = export_sumo(save(tmp_path, "c.yaml", data), times, tmp_path).notes
    assert any("Descents" in note for note in notes)


@pytest.mark.parametrize(
    ("leader", "follower"),
    [
        ("simple:none", "simple:none"),
        ("unit:all", "unit:all"),
        ("unit:all", "simple:none"),
        ("simple:none", "unit:all"),
        ("simple:A,B", "unit:A,C,D"),
    ],
)
def test_headways_agree_under_sumos_margins(sumo, tmp_path, leader, follower):
    data = mixed_line(signalling={"moving-block": SUMO_MARGINS})
    ours = vcplan.minimum_headway(save(tmp_path, "c.yaml", data), leader, follower, "mb")
    corridor = Corridor.model_validate(data)
    paths = [
        path_of(corridor, train.split(":")[1], name, train.split(":")[0])
        for name, train in (("L", leader), ("F", follower))
    ]
    assert bisect_headway_s(corridor, *paths, tmp_path) == approx(ours.headway_s, abs=1)


def test_the_bundled_plan_runs_on_time_and_unhindered(sumo, tmp_path):
    exported = export_sumo("saal", SAAL_PLAN, tmp_path)
    assert exported.cycles > 2
    assert_on_time("saal", SAAL_PLAN, exported)
    assert max(delays_s(tmp_path).values()) <= HINDERED_S


def overtakes(times):
    return any(
        a.station == b.station
        and a.arrival_s < b.arrival_s + cycle * times.period_s < a.departure_s
        and a.track != b.track
        for slow in times.trains
        for fast in times.trains
        for a in slow.visits
        for b in fast.visits
        for cycle in range(-4, 5)
    )


PLATFORMS = [{"at_m": at_m, "platform_m": 300} for at_m in (0, 2500, 5000)]
TWO_UNITS = cycle(*[{"stock": "unit", "stops": "all"}] * 2, buffer_s=0)
PLANS = {
    "overtake": (
        line(0, 3000, 6000, loop(9000, 60, major=True), 12_000, 15_000, kmh=140, stock=STOCK),
        cycle([], {"stock": "unit", "stops": "all"}, buffer_s=0, overtaking=True),
        overtakes,
    ),
    "part-way": (
        mixed_line(),
        cycle(
            {"stops": ["B", "C", "D"], "from": "B"},
            {"stock": "unit", "stops": ["A", "C"], "to": "C"},
            {"stock": "unit", "stops": ["B"]},
            buffer_s=0,
        ),
        lambda times: {len(train.visits) for train in times.trains} == {3, 4},
    ),
    "rear berths": (
        # With the default gap between berths SUMO's margin does bind; see the test below.
        line(*PLATFORMS, stock=STOCK, signalling={"moving-block": {"berth_gap_m": 51}}),
        TWO_UNITS,
        lambda times: any(visit.berth_m for train in times.trains for visit in train.visits),
    ),
}


@pytest.mark.parametrize("name", PLANS)
def test_studied_plans_run_on_time_and_unhindered(sumo, tmp_path, name):
    data, patterns, shows_it = PLANS[name]
    corridor = save(tmp_path, "c.yaml", data)
    vcplan.study(corridor, save(tmp_path, "p.yaml", patterns), signalling="mb").write(tmp_path)
    exported = export_sumo(corridor, tmp_path / "timetable.csv", tmp_path / "sumo", cycles=3)
    assert shows_it(assert_on_time(corridor, tmp_path / "timetable.csv", exported))
    assert max(delays_s(tmp_path / "sumo").values()) <= HINDERED_S


def test_a_rear_berth_within_sumos_margin_is_reached_late_and_noted(sumo, tmp_path):
    corridor = save(tmp_path, "c.yaml", line(*PLATFORMS, stock=STOCK))
    vcplan.study(corridor, save(tmp_path, "p.yaml", TWO_UNITS), signalling="mb").write(tmp_path)
    exported = export_sumo(corridor, tmp_path / "timetable.csv", tmp_path / "sumo", cycles=2)
    assert any("rear berth" in note for note in exported.notes)
    # At worst it covers the 22.1 m by which the margin exceeds the gap at 30 km/h.
    assert HINDERED_S < max(delays_s(tmp_path / "sumo").values()) < 22.1 / (30 / 3.6)


def test_a_start_without_dwell_on_a_long_line_runs_without_warnings(sumo, tmp_path):
    corridor = save(tmp_path, "c.yaml", line(0, 3000, 30_000, 60_000))
    (times := tmp_path / "t.csv").write_text(
        "train,station,arrival_s,departure_s\nT,B,10.04,10.04\nT,C,1500,1530\nT,D,3200,3230\n"
    )
    assert_on_time(corridor, times, export_sumo(corridor, times, tmp_path))


def test_a_train_that_follows_too_closely_is_seen_to_be_hindered(sumo, tmp_path):
    corridor = Corridor.model_validate(mixed_line())
    paths = path_of(corridor, "B", "L"), later(path_of(corridor, "none", "F"), 60)
    written(tmp_path, corridor, *paths)
    delays = delays_s(tmp_path)
    assert delays["L.1"] == 0
    assert delays["F.1"] > 30


def test_trains_that_meet_at_a_merge_take_turns(sumo, tmp_path):
    corridor = Corridor.model_validate(mixed_line())
    waiting = path_of(corridor, "C", "W", tracks={"C": "loop"}, dwell_s=200)
    passing = path_of(corridor, "none", "P")
    for late_s in (-10, 0, 10):
        by_s = waiting.reaches_s(7240) - passing.reaches_s(7240) + late_s
        written(tmp_path, corridor, waiting, later(passing, by_s))
        assert max(delays_s(tmp_path).values()) > 1  # and no warning of a collision


def test_names_stay_text(sumo, tmp_path):
    names = ['<a href="x">&', "Zü rich|1", "Zu rich;1", "東京"]
    data = line(
        {"at_m": 0, "code": "<&>", "name": names[0]},
        loop(3000, code="東", tracks=[{"name": "1 a"}, {"name": "1;a"}]),
        {"at_m": 6000, "code": "西"},
        stock={"a b'<": SIMPLE},
    )
    rows = ["train,station,arrival_s,departure_s,track"]
    for k, name in enumerate(names):
        cell, at_s = '"' + name.replace('"', '""') + '"', 400 * k
        rows += [
            f"{cell},<&>,{at_s},{at_s + 30},",
            f"{cell},東,{at_s + 240},{at_s + 270},{('1 a', '1;a')[k % 2]}",
            f"{cell},西,{at_s + 480},{at_s + 510},",
        ]
    (times := tmp_path / "t.csv").write_text("\n".join(rows), encoding="utf-8")
    corridor = save(tmp_path, "c.yaml", data)
    exported = export_sumo(corridor, times, tmp_path / "a b")
    assert_on_time(corridor, times, exported)
    routes = ElementTree.parse(tmp_path / "a b/trains.rou.xml")
    assert [param.get("value") for param in routes.findall("vehicle/param")] == names


def test_the_command_writes_without_sumo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    coupled = SAAL_PLAN.with_name("timetable-virtual-coupling.csv")
    ran = CliRunner().invoke(exports.app, ["sumo", "saal", str(coupled), "--cycles", "2", "--json"])
    result = json.loads(ran.stdout)
    assert (result["trains"], result["cycles"]) == (6, 2)
    assert set(map(Path, result["files"])) == set(Path("reports/saal/sumo").glob("[!.]*"))
    assert any("no virtual coupling" in note for note in result["notes"])


@pytest.mark.parametrize(
    ("cycles", "period", "message"),
    [(0, "600", "cycles"), (5001, "600", "at most 5,000"), (2, "", "cannot repeat")],
)
def test_bad_cycles_are_refused_and_nothing_is_written(tmp_path, cycles, period, message):
    (times := tmp_path / "t.csv").write_text(
        f"train,station,arrival_s,departure_s,period_s\nT,A,0,60,{period}\nT,B,400,460,{period}\n"
    )
    with pytest.raises(vcplan.InputError, match=message):
        export_sumo(save(tmp_path, "c.yaml", line(0, 3000)), times, tmp_path / "o", cycles=cycles)
    assert not (tmp_path / "o").exists()


def test_times_that_the_stock_cannot_keep_are_noted(tmp_path):
    (times := tmp_path / "t.csv").write_text(
        "train,station,arrival_s,departure_s\nT,A,0,60\nT,B,200,260\n"
    )
    notes = export_sumo(save(tmp_path, "c.yaml", line(0, 3000)), times, tmp_path).notes
    # 3000 m at 20 m/s, with 20 s lost to accelerating and 12.5 s to braking, in 140 s.
    assert any("cannot keep 1 time" in note and "(T at B)" in note for note in notes)
