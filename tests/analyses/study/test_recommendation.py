"""What a study advises and says, on lines where the right answer is known."""

import pandas as pd
import pytest
from builders import QUICK, SIMPLE, cycle, line, loop, save
from pytest import approx

import vcplan

MB, VC = "moving-block", "virtual-coupling"
FOUR = line(0, 6000, 12_000, 18_000)
SERVED = {"calls_per_station": 1}


@pytest.fixture
def files(tmp_path):
    return lambda corridor, patterns: (
        save(tmp_path, "c.yaml", corridor),
        save(tmp_path, "p.yaml", patterns),
    )


def test_like_trains_are_spaced_evenly_and_not_coupled(files):
    study = vcplan.study(*files(FOUR, cycle("all", "all", supplement=0)), cycles=3)
    # A leg takes 332.5 s and a dwell 60 s; the six pairs ride ten legs and sit out four dwells.
    expected_min = (1.49 * 300 + (10 * 332.5 + 4 * 60) / 6) / 60
    assert list(study.best.gtt_min) == approx([expected_min] * 2, abs=0.001)
    assert list(study.best.platoons) == ["", ""]


def test_a_train_is_held_so_that_passengers_can_change_within_its_platoon(files):
    middle = {"at_m": 8000, "major": True, "platform_m": 300}
    corridor = line(0, 4000, middle, 12_000, 16_000, kmh=120, stock={"simple": QUICK})
    trips = pd.DataFrame({"origin": ["B"], "destination": ["D"], "trips": [100]})
    patterns = cycle(["A", "C", "D", "E"], ["A", "B", "C", "E"], dwell_s=30)

    def at_c(**rules):
        patterns["rules"].update(rules)
        study = vcplan.study(*files(corridor, patterns), signalling=VC, cycles=2, demand=trips)
        rows = study.timetable().query("station == 'C'").set_index("train")
        return (rows.departure_s["T1"] - rows.arrival_s["T2"]) % 1800, study.best.gtt_min.item()

    for least_s in (30, 45):
        change_s, gtt_min = at_c(platform_change_s=least_s)
        assert change_s == approx(least_s, abs=0.5)
    assert gtt_min < at_c(holds="none")[1]


def test_the_occupancy_counts_only_holds_that_are_run(files):
    corridor = line(0, 3000, loop(9000, major=True), 15_000, 18_000)
    paths = files(corridor, cycle(["A", "C", "E"], "all", buffer_s=0))
    for cycles in (1, 4):
        study = vcplan.study(*paths, signalling=MB, cycles=cycles)
        found = vcplan.compress(paths[0], study.timetable(), MB)
        assert study.best.occupation_s.item() == approx(found.occupation_s, abs=0.01)


def test_a_longer_cycle_may_reach_a_frequency_that_the_shortest_cannot(files):
    # Coupling waives no buffer here but costs one, so the shortest cycle has no platoon. The
    # platoon occupies the line for 34.6 + 16.7 s, and the uncoupled pair for twice 34.6 s.
    patterns = cycle([], [], supplement=0, buffer_s=0, platoon_buffer_s=30, max_occupancy=0.5)
    row = vcplan.study(
        *files(line(0, 9000), patterns), signalling=VC, prefer="frequency"
    ).best.iloc[0]
    assert row.cycle_s == approx(2 * 692.85 / 20, abs=0.01)
    assert (row.max_cycles, row.platoons != "") == (int(1800 / ((692.85 + 333.25) / 20)), True)


def test_the_frequency_table_goes_in_round_steps_where_many_fit(files):
    table = vcplan.study(
        *files(line(0, 9000), cycle("all", supplement=0)), signalling=MB
    ).frequencies
    assert list(table.cycles) == [*range(2, 23, 2), 23]
    assert list(table.gtt_min) == approx(
        [(1.49 * 1800 / n + 482.5) / 60 for n in table.cycles], abs=0.001
    )


def test_of_plans_that_are_as_good_the_one_with_fewest_trains_is_advised(cli, files):
    paths = files(line(0, 90_000), cycle("all", supplement=0))
    advised, most = (
        cli("study", *paths, "--signalling", "mb", "--json", *flags).json["best"][MB]
        for flags in ((), ("--prefer", "frequency"))
    )
    # The ride takes 4,532.5 s, and the wait is worth 2,682 s divided by the trains an hour.
    fewest = next(n for n in range(1, 24) if 4532.5 + 2682 / n <= 1.005 * (4532.5 + 2682 / 23))
    assert (advised["trains_per_hour"], advised["max_cycles"]) == (fewest, 23) != (23, 23)
    assert most["trains_per_hour"] == 23
    assert pd.read_csv("reports/c/timetable.csv").period_s[0] == approx(3600 / 23)


def test_cycles_runs_every_variant_that_can(cli, files):
    paths = files(FOUR, cycle("major", "choose", "choose", require=SERVED))
    table = vcplan.study(*paths).variants
    cycles = int(table.max_cycles.max())
    ran = cli("study", *paths, "--cycles", cycles, "--out", "out")
    rows, able = pd.read_csv("out/variants.csv"), table[table.max_cycles == cycles]
    assert set(rows.applied_cycles) == {cycles}
    assert set(zip(rows.signalling, rows.variant, strict=True)) == set(
        zip(able.signalling, able.variant, strict=True)
    )
    assert "variants cannot run" in ran.err
    beyond = cli("study", *paths, "--cycles", cycles + 1)
    assert (beyond.status, f"the most is {cycles}" in beyond.err) == (1, True)


def test_a_level_that_cannot_run_the_cycles_is_named(cli, files):
    paths = files(FOUR, cycle("all", "all"))
    ran = cli("study", *paths, "--signalling", "norms,mb", "--cycles", 10, "--out", "out")
    assert "Under planning norms, no variant runs 10 cycles an hour" in ran.out
    assert set(pd.read_csv("out/variants.csv").signalling) == {MB}


def test_an_unknown_preference_is_refused(cli, files):
    ran = cli("study", *files(FOUR, cycle("all")), "--prefer", "speed")
    assert (ran.status, "travel-time" in ran.err) == (2, True)


def test_all_stop_means_every_train_and_an_express_in_the_base_is_named(cli, files):
    corridor = line(0, {"at_m": 3000, "name": "Brook"}, 6000, 9000)
    plain = vcplan.study(*files(corridor, cycle("all", "all")), signalling=MB).frequencies.iloc[-1]
    paths = files(corridor, cycle({"name": "Flyer", "stops": "major"}, "choose"))
    found = cli("study", *paths, "--signalling", "mb", "--json").json["all_stop"]
    assert (found["highest_trains_per_hour"], found["highest_gtt_min"]) == (
        plain.trains_per_hour,
        plain.gtt_min,
    )
    said = " ".join(cli("study", *paths, "--signalling", "mb").out.split())
    assert "every train stops everywhere, beats the recommendation" in said
    assert "Flyer" in said


def test_a_train_too_long_for_the_platforms_is_left_out_of_all_stop(files):
    corridor = line(0, {"at_m": 3000, "platform_m": 250}, 9000, stock={"simple": SIMPLE})
    paths = files(corridor, cycle({"stops": "major", "units": 2}, "all"))
    assert vcplan.study(*paths, signalling=MB).to_dict()["all_stop"]["left_out"] == ["T1"]


def test_the_gain_is_split_into_headways_and_buffers(files):
    def gain(**rules):
        patterns = cycle([], [], supplement=0, **rules)
        return vcplan.study(*files(line(0, 9000), patterns)).to_dict()["gains"][0]

    open_s, coupled_s = 692.85 / 20, 333.25 / 20
    assert gain()["shorter_headways_s"] == approx(open_s - coupled_s, abs=0.01)
    assert gain()["waived_buffers_s"] == approx(30)
    assert gain(platoon_buffer_s=20)["waived_buffers_s"] == approx(10)
    assert gain()["gain_without_buffers"] == gain(buffer_s=0)["gain"]


def test_a_sweep_and_delays_take_the_same_advice(files):
    paths = files(line(0, 90_000), cycle("all", supplement=0))
    for prefer in ("travel-time", "frequency"):
        asked = {"signalling": MB, "prefer": prefer}
        cycles = vcplan.study(*paths, **asked).best.applied_cycles.item()
        swept = vcplan.sweep(*paths, vary={"rules.dwell_s": [60]}, **asked).table("sweep")
        delayed = vcplan.delays(*paths, hours=100, **asked).table("levels")
        assert (swept.applied_cycles.item(), delayed.cycles_per_hour.item()) == (cycles, cycles)
