"""Simulated hours are timetables that the checker accepts."""

import pickle
import random
from pathlib import Path

import pandas as pd
import pytest
from builders import SIMPLE, best_cycle, cycle, line, loop, random_cycle, random_line, save
from pytest import approx

import vcplan
from vcplan.analyses.common.chance import Disturbance
from vcplan.analyses.common.hour import read_cycle
from vcplan.analyses.delays.building import NetworkBuilder
from vcplan.analyses.delays.events import Reserves
from vcplan.analyses.delays.hours import simulated_hour
from vcplan.analyses.delays.simulation import Experiment
from vcplan.analyses.delays.subjects import WrittenTrains, cycle_of
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.timetable import Timetable
from vcplan.model.window import together
from vcplan.planning.schedule import evenly

MB, VC = "moving-block", "virtual-coupling"
LEVELS = [MB, VC, VC, VC, "3-aspect", "2-aspect", "etcs-l2", "hybrid-l3", "ohdmb", "norms"]
LATE_ENTRY = {"entry_share": 1, "entry_distribution": "fixed", "dwell_share": 0, "hours": 100}


def rows_of(times_s, period_s, **more):
    """From each train's stations, with their arrival, departure and track."""
    return [
        {"train": train, "period_s": period_s, **more}
        | dict(zip(("station", "arrival_s", "departure_s", "track"), visit, strict=False))
        for train, visits in times_s.items()
        for visit in visits
    ]


def conflicts_under_heavy_delays(corridor, timed, seed):
    network = NetworkBuilder(timed, Reserves(1, 10)).network(timed)
    delays = Disturbance(0.5, 200, "exponential"), Disturbance(0.4, 60, "exponential")
    hour = simulated_hour(network, Experiment(*delays, 180, 10, seed), seed)
    # Checking takes the time, so leave out the trains after the twelfth.
    rows = timetable_records(corridor, Timetable(tuple(together(hour.trains[:12])), None))
    return list(vcplan.check(corridor, rows, timed.level).conflicts.itertuples())


def written(corridor, rows, level):
    assert vcplan.check(corridor, rows, level).ok
    return WrittenTrains(corridor, level, "", read_cycle(rows, corridor, (None, None), [])).planned


@pytest.mark.parametrize("seed", range(10))
def test_hours_of_random_plans_and_timetables_pass_the_check(seed):
    rng, level = random.Random(seed), LEVELS[seed]
    given = random_line(rng, stations=4)
    trains = random_cycle(rng, given, overtaking=seed % 3 == 0, supplement=0.1)
    plan = best_cycle(given, trains, level)
    corridor, schedule = plan.timing.problem.corridor, evenly(plan.timing, plan.cycle_s)
    timed = cycle_of(schedule)
    if seed % 2:
        timetable = Timetable(tuple(path.timed_train() for path in schedule.paths), plan.cycle_s)
        timed = written(corridor, timetable_records(corridor, timetable), level)
    assert conflicts_under_heavy_delays(corridor, timed, seed) == []


def test_a_platform_is_handed_over_in_order_even_without_dwell():
    given = line(0, 4000, 8000)
    halves = {"stops": "all", "to": "B"}, {"stops": "all", "from": "B"}
    plan = best_cycle(given, cycle(*halves, dwell_s=0, buffer_s=0))
    timed = cycle_of(evenly(plan.timing, plan.cycle_s + 20))
    assert conflicts_under_heavy_delays(plan.timing.problem.corridor, timed, 0) == []


def test_a_train_waits_for_its_berth_while_another_berth_is_in_use():
    corridor = vcplan.Corridor(**line(0, {"at_m": 4000, "platform_m": 480}, 8000))
    times_s = {
        "rear": [("B", 0, 30), ("C", 290, 320)],
        "front": [("B", 200, 230), ("C", 490, 520)],
    }
    rows = [
        row | {"berth_m": 240 if (row["train"], row["station"]) == ("rear", "B") else 0}
        for row in rows_of(times_s, 400)
    ]
    for seed in range(3):
        assert conflicts_under_heavy_delays(corridor, written(corridor, rows, MB), seed) == []


def test_an_overtake_at_the_last_station_is_kept():
    corridor = vcplan.Corridor(**line(0, loop(4000)))
    times_s = {
        "slow": [("A", 0, 0), ("B", 230, 520, "loop")],
        "fast": [("A", 200, 200), ("B", 420, 420, "main")],
        "third": [("A", 500, 500), ("B", 720, 720, "main")],
    }
    timed = written(corridor, rows_of(times_s, 800), MB)
    for seed in range(3):
        assert conflicts_under_heavy_delays(corridor, timed, seed) == []


def test_a_train_with_uneven_passing_times_is_early_nowhere():
    # All of its supplement lies before B, so at an even pace it would pass there early.
    given, due_s = line(0, 4000, 8000), {"A": 0, "B": 280, "C": 480}
    rows = rows_of({"T": [(code, at_s, at_s) for code, at_s in due_s.items()]}, 600)
    found = vcplan.delays(given, rows, signalling="mb", hours=100, entry_share=0.8)
    hour = found.hour()
    late_s = hour.arrival_s - hour.station.map(due_s) - 600 * (hour.index // 3)
    assert late_s.min() >= -0.002
    assert vcplan.check(given, hour, "mb").ok


def test_a_cruising_speed_is_no_supplement():
    stock = {"simple": {**SIMPLE, "service_brake_mps2": 0.5, "emergency_brake_mps2": 0.8}}
    given = line(0, 8000, 16_000, 24_000, kmh=160, stock=stock)
    trains = cycle({"stops": "all", "cruise_kmh": 80}, supplement=0)
    found = vcplan.delays(given, trains, signalling="mb", entry_mean_s=300, **LATE_ENTRY)
    assert list(found.arrivals.delay_s) == approx([300] * 4, abs=0.01)
    assert found.levels.knock_on_s.item() == 0
    assert vcplan.check(given, found.hour(), "mb").ok


@pytest.fixture(scope="module")
def platoon():
    """At 20 m/s, 22 s apart: less than the 34.6 s of moving block, but enough when coupled."""
    times_s = {"front": [("A", 0, 0), ("B", 200, 200)], "rear": [("A", 22, 22), ("B", 222, 222)]}
    rows = [
        row | {"coupled_to": "front" if row["train"] == "rear" else None}
        for row in rows_of(times_s, 600)
    ]
    delays = LATE_ENTRY | {"entry_share": 0.4, "entry_mean_s": 100, "hours": 100}
    return vcplan.delays(line(0, 4000), rows, signalling="vc", **delays)


def test_a_platoon_parts_when_its_follower_is_late(platoon):
    assert platoon.trains.set_index("train").knock_on_s["front"] == 0
    seen = set()
    for number in (1, 2, 100):
        hour = platoon.hour(number=number)
        assert vcplan.check(line(0, 4000), hour, "vc").ok
        entries = hour[hour.station == "A"].set_index("train")
        for k in range(1, 7):
            front, rear = entries.loc[f"front/{k}"], entries.loc[f"rear/{k}"]
            close = rear.arrival_s - front.arrival_s < 34.6
            assert (rear.coupled_to == f"front/{k}") if close else pd.isna(rear.coupled_to)
            seen.add(close)
    assert seen == {True, False}


def test_the_hours_are_those_that_the_figures_come_from(platoon):
    ends = pd.concat(platoon.hour(number=number) for number in range(1, 101)).query("station=='B'")
    due_s = ends.train.map(
        lambda name: 200 + 22 * name.startswith("rear") + 600 * (int(name[-1]) - 1)
    )
    assert (ends.arrival_s - due_s).mean() == approx(platoon.levels.delay_s.item(), abs=0.01)
    assert pickle.loads(pickle.dumps(platoon)).hour().equals(platoon.hour("vc", 1))


@pytest.mark.parametrize(
    ("asked", "said"),
    [({"number": 0}, "number"), ({"number": 101}, "number"), ({"signalling": "mb"}, "not simul")],
)
def test_an_hour_that_was_not_simulated_is_refused(platoon, asked, said):
    with pytest.raises(vcplan.InputError, match=said):
        platoon.hour(**asked)


def test_the_command_writes_an_hour_of_each_level(cli, tmp_path):
    corridor = save(tmp_path, "line.yaml", line(0, 4000))
    trains = save(tmp_path, "trains.yaml", cycle("all", "all"))
    flags = ["--cycles", 4, "--hours", 100, "--out", "out"]
    cli("delays", corridor, trains, *flags)
    for level in (MB, VC):
        assert cli("check", corridor, f"out/hour-{level}.csv", "--signalling", level).status == 0
    cli("delays", corridor, trains, *flags, "--signalling", "mb")
    assert [path.name for path in Path("out").glob("hour-*")] == [f"hour-{MB}.csv"]


def test_trains_that_overtake_on_the_move_wait_for_each_other():
    long_loop = loop(9000, entry_switch_m=[2000, 2040], exit_switch_m=[16_000, 16_040])
    given = line(0, long_loop, 18_000, kmh=140)
    freight = {"stops": [], "cruise_kmh": 60, "tracks": {"B": "loop"}}
    trains = cycle(freight, [], overtaking=True, supplement=0.05)
    plan = best_cycle(given, trains)
    timed = cycle_of(evenly(plan.timing, plan.cycle_s))
    slow, fast = timed.paths
    laps = {(fast.reaches_s(m) - slow.reaches_s(m)) // plan.cycle_s for m in (0, 18_000)}
    assert len(laps) == 2
    assert conflicts_under_heavy_delays(plan.timing.problem.corridor, timed, 0) == []


@pytest.mark.parametrize("as_written", [False, True])
def test_hours_pass_the_check_with_speeds_and_couplings_free(as_written):
    express = {"stops": ["C"], "min_cruise_kmh": 60}
    trains = cycle(["B", "C", "D"], express, holds="none", platoons="flexible")
    plan = best_cycle(line(0, 3000, 6000, 9000, 12_000), trains, VC)
    corridor, schedule = plan.timing.problem.corridor, evenly(plan.timing, plan.cycle_s + 10)
    assert any(path.leaders for path in schedule.paths)
    timed = cycle_of(schedule)
    if as_written:
        timetable = Timetable(tuple(p.timed_train() for p in schedule.paths), schedule.period_s)
        timed = written(corridor, timetable_records(corridor, timetable), VC)
    assert conflicts_under_heavy_delays(corridor, timed, 0) == []
