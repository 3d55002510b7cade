import random
from itertools import combinations

import pandas as pd
import pytest
from builders import QUICK, SIMPLE, cycle, line, loop, random_cycle, random_line, save
from pytest import approx

import vcplan
from vcplan.model.signalling import LADDER

OPEN_S = 692.85 / 20  # the moving-block headway at 20 m/s


def through(*starts_s, running_s=600, first=0):
    rows = [
        {"train": f"t{k}", "station": code, "arrival_s": at_s, "departure_s": at_s}
        for k, start_s in enumerate(starts_s, first)
        for code, at_s in (("A", start_s), ("C", start_s + running_s))
    ]
    return pd.DataFrame(rows)


@pytest.fixture
def corridor(tmp_path):
    return save(
        tmp_path, "c.yaml", line(0, loop(6000), 12_000, stock={"simple": {**SIMPLE, "seats": 400}})
    )


def test_like_trains_each_take_their_headway(corridor):
    found = vcplan.compress(
        corridor, through(0, 200, 900, 1500), "mb", from_time="0:00", to_time="0:30"
    )
    assert found.occupancy == approx(4 * OPEN_S / 1800, abs=1e-4)
    assert (found.limit, found.extra_paths) == (0.75, int(0.75 * 1800 / OPEN_S) - 4)
    assert found.to_dict()["seats_per_hour"] == 8 * 400
    assert list(found.table("chain").leader) == ["t0", "t1", "t2", "t3"]


def test_without_a_window_the_mean_interval_closes_it(corridor):
    assert vcplan.compress(corridor, through(0, 100, 600), "mb").occupancy == approx(
        OPEN_S / 300, abs=1e-4
    )


def test_the_window_picks_trains_and_a_long_one_counts_as_a_day(corridor):
    found = vcplan.compress(
        corridor, through(0, 200, 30_000), "mb", to_time=20_000, line_type="suburban"
    )
    assert (found.to_dict()["trains"], found.limit) == (2, 0.70)


@pytest.mark.parametrize("how", ["add", "scale"])
def test_decompression_shares_out_the_spare_time(corridor, how):
    mixed = pd.concat([through(0), through(100, running_s=1200, first=1)])
    found = vcplan.compress(corridor, mixed, "mb", from_time=0, to_time=1800, decompress=how)
    # The slow train follows at the start, and the fast one catches it up at the end.
    behind_fast_s, behind_slow_s = 10 + (110 + 62.5 + 22.85) / 10, 20 + 492.85 / 20
    assert found.occupation_s == approx(behind_fast_s + behind_slow_s + 600, abs=0.01)
    spare_s = 1800 - found.occupation_s
    share = 0.5 if how == "add" else behind_fast_s / (behind_fast_s + behind_slow_s)
    starts_s = found.table("decompressed").groupby("train").departure_s.min()
    assert starts_s["t1"] - starts_s["t0"] == approx(behind_fast_s + share * spare_s, abs=0.05)


def test_an_overtake_that_is_too_tight_lengthens_the_wait(corridor):
    slow = {
        "train": "slow",
        "station": [*"ABC"],
        "arrival_s": [0, 312.5, 650],
        "departure_s": [0, 330, 650],
    }
    table = pd.concat([pd.DataFrame({**slow, "track": ["main", "loop", "main"]}), through(15)])
    found = vcplan.compress(corridor, table, "mb", from_time=0, to_time=3600)
    assert "waits up to" in " ".join(found.notes)
    assert vcplan.check(corridor, found.table("compressed"), "mb").ok
    assert list(found.table("sections")["to"]) == ["B", "C"]
    assert list(found.table("stations").mean_interval_min.fillna(0)) == [0, 60, 0]


def test_a_planned_cycle_without_holds_compresses_to_its_occupancy(tmp_path, corridor):
    study = vcplan.study(
        corridor, save(tmp_path, "p.yaml", cycle("major", "all", "all", holds="none"))
    )
    for level, row in study.best.iterrows():
        assert vcplan.compress(corridor, study.timetable(level), level).occupancy == approx(
            row.occupancy, abs=2e-4
        )


def test_unknown_stations_are_refused(corridor):
    with pytest.raises(vcplan.InputError, match="unknown station 'X'"):
        vcplan.compress(corridor, through(0).replace("C", "X"), "mb")


@pytest.mark.parametrize("seed", range(18))
def test_compression_keeps_the_order_and_passes_the_checker(tmp_path, seed):
    rng = random.Random(seed)
    data = random_line(rng, 4)
    path, level = save(tmp_path, "c.yaml", data), LADDER[seed % len(LADDER)]
    patterns = save(
        tmp_path, "p.yaml", random_cycle(rng, data, 3, overtaking=seed % 2 == 0, buffer_s=60)
    )
    once = vcplan.study(path, patterns, signalling=level).timetable()
    period_s = once.pop("period_s").iloc[0]
    table = pd.concat(
        once.assign(
            train=once.train + f"-{cycle}",
            coupled_to=None,
            arrival_s=once.arrival_s + cycle * period_s,
            departure_s=once.departure_s + cycle * period_s,
        )
        for cycle in range(4)
    )
    found = vcplan.compress(path, table, level)
    compressed = found.table("compressed")
    assert vcplan.check(path, compressed, level).ok
    assert not vcplan.check(path, compressed.assign(period_s=found.occupation_s - 1.5), level).ok
    assert found.table("sections").occupation_s.max() <= found.occupation_s + 0.01
    before, after = (t.set_index(["station", "train"]) for t in (table, compressed))
    for station, rows in before.groupby("station"):
        for a, b in combinations(rows.index, 2):
            if rows.track[a] == rows.track[b]:
                orders = [t.departure_s[a] < t.departure_s[b] for t in (before, after)]
                assert orders[0] == orders[1], station


def test_conflicts_as_written_are_noted(corridor):
    assert "1 pair(s) of trains are too close" in " ".join(
        vcplan.compress(corridor, through(0, 20), "mb").notes
    )


def test_a_window_across_midnight(corridor):
    found = vcplan.compress(
        corridor, through(85_800, 87_300, 95_000), "mb", from_time="23:30", to_time="00:30"
    )
    assert found.occupancy == approx(2 * OPEN_S / 3600, abs=1e-4)


@pytest.mark.parametrize("cycles", [None, 8])
def test_a_train_that_is_overtaken_at_two_stations_compresses_as_it_was_planned(tmp_path, cycles):
    places = [0, 4000, loop(8000, 60, major=True), 12000, loop(16000, 60, major=True), 20000, 24000]
    corridor = save(tmp_path, "line.yaml", line(*places, kmh=140, stock={"simple": QUICK}))
    patterns = save(tmp_path, "trains.yaml", cycle(["A", "G"], "all", overtaking=True))
    study = vcplan.study(corridor, patterns, signalling="mb", prefer="frequency", cycles=cycles)
    study.write(tmp_path / "out")
    best = study.best.iloc[0]
    assert cycles or best["overtakes"].count(">") == 2
    for decompress in ("add", "scale"):
        found = vcplan.compress(
            corridor, tmp_path / "out" / "timetable.csv", signalling="mb", decompress=decompress
        )
        assert found.to_dict()["occupation_s"] == approx(best["occupation_s"], abs=0.5)
        found.write(tmp_path / decompress)
        assert vcplan.check(
            corridor, tmp_path / decompress / "decompressed.csv", signalling="mb"
        ).conflicts.empty
