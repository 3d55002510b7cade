"""Energy against closed forms, and coasting against the limits, the checker and its replay."""

import json
import random

import numpy as np
import pytest
from builders import SIMPLE, cycle, line, random_cycle, random_line, save, seeds, with_hills

import vcplan
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.tables.timetable_writer import timetable_book, timetable_records
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import Timetable
from vcplan.running.energy import energy_of
from vcplan.running.leg import Stop
from vcplan.running.replaying import paths_of
from vcplan.running.run import Path, Run
from vcplan.running.runner import Runner
from vcplan.running.train_spec import TrainSpec, run_of

# 100 t against a steady 5 kN: it gains 0.95 m/s² under power, and loses 0.05 m/s² coasting.
UNIT = {key: value for key, value in SIMPLE.items() if key != "acceleration_mps2"} | {
    "mass_t": 100,
    "tractive_effort_kn": 100,
    "resistance": {"a_n": 5000},
}
KINETIC_J, BRAKING_M = 100_000 * 20**2 / 2, 20**2 / 2 / 0.8
STOP_TO_STOP_KWH = (KINETIC_J + 5000 * (4000 - BRAKING_M)) / 3.6e6


def with_unit(*stations, unit=None, **more):
    return line(*stations, stock={"simple": UNIT | (unit or {})}, **more)


def test_energy_is_the_speed_gained_and_the_resistance_until_it_brakes():
    found = vcplan.running_times(with_unit(0, 4000, 8000), units=2)
    assert list(found.legs.energy_kwh) == pytest.approx([2 * STOP_TO_STOP_KWH] * 2, abs=1e-3)
    assert found.energy_kwh == pytest.approx(4 * STOP_TO_STOP_KWH, abs=2e-3)
    assert found.net_energy_kwh is None


@pytest.mark.parametrize("gradient_at", ["train", "head"])
def test_a_passing_train_counts_its_climb_and_only_the_corridor(gradient_at):
    climb = [{"from_m": 1000, "to_m": 2000, "permille": 10}]
    corridor = with_unit(0, 4000, gradients=climb, gradient_at=gradient_at)
    kwh = (5000 * 4000 + 100_000 * 9.81 * 10) / 3.6e6
    assert vcplan.running_times(corridor, stops="none").energy_kwh == pytest.approx(kwh, rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "returned_j"),
    [
        ({}, 75_000 * BRAKING_M),
        ({"max_kn": 30}, 30_000 * BRAKING_M),
        # 750 kW down to 10 m/s, which takes 12.5 s; then all 75 kN for 62.5 m.
        ({"max_kw": 750}, 750_000 * 12.5 + 75_000 * 62.5),
    ],
)
def test_net_energy_credits_what_the_regenerative_brake_can_take(limit, returned_j):
    unit = {"traction_efficiency": 0.8, "regeneration": {"efficiency": 0.6, **limit}}
    kwh = STOP_TO_STOP_KWH / 0.8 - 0.6 * returned_j / 3.6e6
    found = vcplan.running_times(with_unit(0, 4000, unit=unit))
    assert found.net_energy_kwh == pytest.approx(kwh, abs=2e-3)


def test_regeneration_needs_the_efficiency_of_traction():
    with pytest.raises(InputError, match="without traction_efficiency"):
        vcplan.running_times(with_unit(0, 4000, unit={"regeneration": {"efficiency": 0.6}}))


def test_stock_without_forces_has_no_energy_and_cruises():
    corridor = line(0, 4000, stock={"simple": SIMPLE | {"mass_t": 100}})
    found = vcplan.running_times(corridor, supplement=0.1, driving="coast")
    assert (found.energy_kwh, list(found.legs.driving)) == (None, ["cruise"])
    assert "Stock simple cruises" in found.notes[0]
    assert (
        vcplan.study(corridor, cycle("all"), signalling="mb")
        .variants.energy_kwh_per_hour.isna()
        .all()
    )


def test_a_short_leg_takes_power_coasts_and_brakes():
    peak, brakes_at = 18, 12
    phases = (0, peak, 0.95), (brakes_at, peak, 0.05), (0, brakes_at, 0.8)
    distances_m = [(high**2 - low**2) / 2 / rate for low, high, rate in phases]
    running_s = sum((high - low) / rate for low, high, rate in phases)
    runner = Runner(Corridor.model_validate(with_unit(0, sum(distances_m))), "simple")
    leg = runner.leg(Stop(0), Stop(1), [0, 0], 0, 1, running_s, driving="coast")
    assert energy_of(leg).wheel_kwh == pytest.approx(100_000 * distances_m[0] / 3.6e6, rel=0.01)


def test_a_study_counts_every_train_of_the_hour_in_both_directions():
    corridor = with_unit({"at_m": 0, "terminus": True}, {"at_m": 4000, "terminus": True})
    for ways in (1, 2):
        patterns = cycle("all", supplement=0, round_trips=ways == 2)
        rows = vcplan.study(corridor, patterns, signalling="mb").frequencies
        expected = list(rows.trains_per_hour * ways * STOP_TO_STOP_KWH)
        assert list(rows.energy_kwh_per_hour) == pytest.approx(expected, abs=0.06)
        assert rows.net_energy_kwh_per_hour.isna().all()


def test_a_study_gives_net_energy_where_the_stock_has_an_efficiency():
    stock = {"simple": UNIT | {"traction_efficiency": 0.8}}
    corridor, patterns = line(0, 4000, stock=stock), cycle("all", supplement=0)
    found = vcplan.study(corridor, patterns, signalling="mb", cycles=2)
    assert found.best.net_energy_kwh_per_hour.iloc[0] == pytest.approx(
        2.5 * STOP_TO_STOP_KWH, abs=0.06
    )


def test_runtime_says_which_legs_do_not_coast():
    found = vcplan.running_times(with_unit(0, 4000), stops="none", supplement=0.1, driving="coast")
    assert any("1 of 1 leg(s) cruise" in note for note in found.notes)


@pytest.mark.parametrize("seed", range(12))
def test_coasting_keeps_the_time_the_ceiling_and_the_forces_and_saves_energy(seed):
    rng = random.Random(seed)
    corridor = Corridor.model_validate(with_hills(rng, random_line(rng, 3), etcs=True))
    way, supplement = (Stop(0), Stop(2), [0] * 3, 0, 2), rng.choice([0.01, 0.05, 0.3])
    flat_out = Runner(corridor, "unit").leg(*way).profile
    cruising = Runner(corridor, "unit", supplement=supplement).leg(*way)
    leg = Runner(corridor, "unit", supplement=supplement, driving="coast").leg(*way)
    run, stock = leg.profile, leg.stock
    assert leg.driving == "coast"
    assert run.time_s[-1] == pytest.approx(cruising.running_s, abs=1e-4)
    assert energy_of(leg).wheel_kwh < energy_of(cruising).wheel_kwh
    assert all(
        run.passing(m)[1] <= flat_out.passing(m)[1] + 1e-6
        for m in np.union1d(run.at_m, flat_out.at_m)
    )
    v, middles_m = (run.speed_mps[:-1] + run.speed_mps[1:]) / 2, (run.at_m[:-1] + run.at_m[1:]) / 2
    pull_mps2 = 0.00981 * leg.brakes.slopes.mean_permille(middles_m)
    own_mps2 = np.diff(run.speed_mps) / np.diff(run.time_s) + pull_mps2
    effort_kn = np.minimum(stock.tractive_effort_kn, stock.power_kw / v)
    assert (own_mps2 <= effort_kn / stock.mass_t + 0.02).all()
    assert (own_mps2 >= -max(leg.brakes.service_rates.values) - 0.02).all()


def test_coasting_keeps_to_a_cruising_speed():
    legs = vcplan.running_times(
        with_unit(0, 4000), supplement=0.1, driving="coast", cruise_kmh=68
    ).legs
    assert legs.top_kmh[0] <= 68


@pytest.mark.parametrize("seed", range(8))
def test_coasting_trains_pass_the_check_at_their_headway_and_fail_a_second_below(seed):
    rng = random.Random(seed)
    corridor = Corridor.model_validate(with_hills(rng, random_line(rng, 3), etcs=True))
    level, stops = rng.choice(["mb", "etcs-l2", "3-aspect"]), rng.sample(["all", "A,C"], 2)
    headway_s = vcplan.minimum_headway(
        corridor,
        *(f"unit:{own}" for own in stops),
        level,
        dwell_s=30,
        supplement=0.1,
        driving="coast",
    ).headway_s
    runs = [run_of(corridor, TrainSpec("unit", own), 0.1, driving="coast") for own in stops]
    ahead, behind = (Path(f"T{k}", run, run.starts_s([30] * 3)) for k, run in enumerate(runs))
    for more_s, ok in ((0.01, True), (-1, False)):
        trains = ahead.timed_train(), behind.later(headway_s + more_s).timed_train()
        written = timetable_records(corridor, Timetable(trains, None))
        assert vcplan.check(corridor, written, level).ok == ok


@pytest.mark.parametrize("stops", [(0, 1, 2, 3), (0, 2), (1, 3)])
@pytest.mark.parametrize("form", ["long", "book", "gtfs"])
def test_a_written_timetable_replays_as_the_same_motion(stops, form, tmp_path):
    corridor = Corridor.model_validate(with_unit(0, 3000, 7000, 9000))
    run = Run.of(Runner(corridor, "simple", supplement=0.1, driving="coast"), [*map(Stop, stops)])
    planned = Timetable((Path("T", run, run.starts_s([60] * 4)).later(600).timed_train(),), 900)
    source = timetable_records(corridor, planned)
    if form == "book":
        head, rows = timetable_book(corridor, planned)
        lines = (",".join("" if c is None else str(c) for c in row) for row in [head, *rows])
        (source := tmp_path / "book.csv").write_text("\n".join(lines))
    elif form == "gtfs":
        vcplan.export_gtfs(corridor, source, tmp_path / "feed.zip")
        vcplan.import_gtfs(tmp_path / "feed.zip", tmp_path / "back", "1")
        source = tmp_path / "back" / "timetable.csv"
    (path,), misses = paths_of(corridor, read_timetable(source, corridor, []))
    assert not misses
    assert "coast" in [leg.driving for leg in run.legs]
    for ours, theirs in zip(path.run.legs, run.legs, strict=True):
        for at_m in range(0, 9000, 250):
            assert ours.profile.passing(at_m) == pytest.approx(
                theirs.profile.passing(at_m), abs=0.02
            )


@pytest.mark.parametrize("seed", seeds((0, 2), (1, 3)))
def test_random_coasting_plans_pass_the_check(seed, tmp_path):
    rng = random.Random(seed)
    corridor = with_hills(rng, random_line(rng, 4), etcs=True)
    patterns = random_cycle(rng, corridor, 2, supplement=0.08, buffer_s=0, driving="coast")
    patterns["trains"][0] = {"name": "T1", "stock": "unit", "stops": "all"}
    patterns["trains"][1]["min_cruise_kmh"] = rng.choice([None, 70])
    level = rng.choice(["mb", "vc"])
    timetable = vcplan.study(corridor, patterns, signalling=level, prefer="frequency").timetable()
    assert "coast" in set(timetable.driving)
    assert vcplan.check(corridor, timetable, level).ok


def test_commands_on_a_coasting_timetable(cli, tmp_path):
    file = save(tmp_path, "line.yaml", with_unit(0, 3000, 7000))
    patterns = cycle("all", "all", supplement=0.1, driving="coast")
    vcplan.study(file, patterns, signalling="mb").timetable().to_csv("times.csv", index=False)
    assert "given their planned speeds" in " ".join(
        vcplan.export_sumo(file, "times.csv", "sumo").notes
    )
    assert "driving" not in vcplan.study(file, cycle("all"), signalling="mb").timetable()
    ran = cli("runtime", file, "--driving", "glide")
    assert ran.status == 2
    assert "coast" in ran.err


def test_ttobench_trains_are_imported_in_our_units(data, tmp_path):
    def imported(train):
        track, out = data / "energy" / "tracks" / "00_reference.json", tmp_path / train.name
        notes = vcplan.import_track(track, out.with_suffix(".yaml"), stock=train).notes
        return *vcplan.Corridor.load(out.with_suffix(".yaml")).stock.values(), " ".join(notes)

    trains = data / "energy" / "trains"
    virm, notes = imported(trains / "NL_Intercity_VIRM6.json")
    drag = virm.resistance
    assert (drag.a_n, drag.b_n_per_mps, drag.c_n_per_mps2) == pytest.approx((5854, 74.16, 12.96))
    assert (virm.traction_efficiency, virm.service_brake_mps2) == (0.875, 0.66)
    assert "read as" not in notes
    flirt, notes = imported(trains / "CH_Stadler_FLIRT_TPF.json")
    assert (flirt.traction_efficiency, flirt.regeneration.efficiency, flirt.seats) == (
        0.9,
        0.9,
        167,
    )
    assert "read as 90%" in notes
    wrong = json.loads((trains / "NL_Intercity_VIRM6.json").read_text())
    wrong["mass"]["unit"] = "lb"
    with pytest.raises(InputError, match="kg"):
        imported(save(tmp_path, "wrong.json", wrong))
