"""`compress --turn`."""

import json
import math
import random

import pandas as pd
import pytest
from builders import line, save
from shuttles import run_s, train

import vcplan

LINE, RUN_S = line(0, 8000), run_s(8000)


def shuttle(period_s, back_s, **more):
    up = train("up", 100, "AB", RUN_S, period_s=period_s, **more)
    return up + train("down", 100 + back_s, "BA", RUN_S, period_s=period_s)


def fleet(table, turn_s, corridor=LINE, **more):
    return vcplan.compress(corridor, table, "mb", turn_s=turn_s, times="seconds", **more)


@pytest.mark.parametrize(("period_s", "turn_s"), [(1800, 300), (600, 300), (300, 60), (600, 0)])
def test_the_fleet_is_the_round_trip_over_the_period(period_s, turn_s):
    found = fleet(shuttle(period_s, RUN_S + turn_s), turn_s)
    assert found.fleet == math.ceil(2 * (RUN_S + turn_s) / period_s)
    rounds = found.rounds
    assert (rounds.layover_s >= turn_s - 0.01).all()
    assert rounds.layover_s.sum() + 2 * RUN_S == pytest.approx(found.fleet * period_s, abs=0.01)


def test_a_stations_own_turn_wins():
    table = shuttle(1800, RUN_S + 300)
    assert fleet(table, 60, line(0, {"at_m": 8000, "turn_s": 400})).fleet == 2
    assert fleet(table, 400, line(0, {"at_m": 8000, "turn_s": 60})).fleet == 1


def test_written_turns_are_ignored():
    table = [
        *train("up", 100, "AB", RUN_S, next_train="late"),
        *train("early", 1000, "BA", RUN_S),
        *train("again", 2000, "AB", RUN_S),
        *train("late", 3000, "BA", RUN_S),
    ]
    assert list(fleet(table, 300).rounds.train) == ["up", "early", "again", "late"]
    assert fleet(table, 300, from_time=400, to_time=1100).rounds.train.tolist() == ["up", "early"]


@pytest.mark.parametrize("seed", range(3))
def test_a_day_needs_a_set_for_each_departure_that_finds_none_waiting(seed):
    rng, turn_s = random.Random(seed), 240
    starts_s = {way: rng.sample(range(100, 6000, 200), 7) for way in ("AB", "BA")}
    table = [
        r for way, own in starts_s.items() for s in own for r in train(f"{way}{s}", s, way, RUN_S)
    ]
    lacking = [
        max(
            sum(s <= now_s for s in own)
            - sum(s + RUN_S + turn_s <= now_s for s in starts_s[way[::-1]])
            for now_s in [0, *own]
        )
        for way, own in starts_s.items()
    ]
    assert fleet(table, turn_s).fleet == sum(lacking)


@pytest.mark.parametrize(
    ("table", "turn_s", "cause"),
    [
        (train("up", 100, "AB", RUN_S), 300, "one direction"),
        (shuttle(1800, 900) + train("more", 700, "AB", RUN_S, period_s=1800), 300, "end at B"),
        (shuttle(1800, 900), -1, "at least 0"),
    ],
)
def test_what_has_no_fleet_is_refused(table, turn_s, cause):
    with pytest.raises(vcplan.InputError, match=cause):
        fleet(table, turn_s)


def test_the_fleet_is_given_where_the_trains_cannot_be_compressed(tmp_path, cli):
    corridor = line(0, {"at_m": 8000, "platform_m": 100})
    table = shuttle(1800, 900)
    with pytest.raises(vcplan.InputError, match="cannot be compressed"):
        fleet(table, None, corridor)
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    files = save(tmp_path, "c.yaml", corridor), tmp_path / "t.csv"
    done = cli("compress", *files, "--signalling", "mb", "--turn", "300", "--out", "o", "--json")
    found = json.loads(done.out)
    assert (found["fleet"], found["occupancy"], len(found["rounds"])) == (1, None, 2)
    assert "There is no occupancy" in " ".join(found["notes"])
