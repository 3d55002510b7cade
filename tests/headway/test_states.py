"""Coupling states against closed forms, and against a plain look at every train."""

import math
import random

import pandas as pd
import pytest
from builders import cycle, line, loop, path_of, random_cycle, random_line, save
from pytest import approx

import vcplan
from vcplan.headway.levels import level_of
from vcplan.headway.pairings import pairings
from vcplan.headway.states import followers
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError

STATIC_M = 22.85


def moving_block_m(v):
    return 11 * v + v * v / 1.6 + STATIC_M


def pairs_of(corridor, *paths, period_s=3600):
    found = pairings(level_of(corridor, "virtual-coupling"), paths, period_s)
    return {(pair.leader, pair.follower): pair for pair in found}


@pytest.mark.parametrize(("apart_s", "state"), [(20, "coupled"), (34, "coupled"), (35, None)])
@pytest.mark.parametrize("start_s", [0, 590])
def test_at_one_speed_a_pair_is_coupled_just_inside_the_moving_block_gap(apart_s, state, start_s):
    # Moving block needs 200 + 492.85 m at 20 m/s, which is 34.6 s.
    corridor = Corridor.model_validate(line(0, 5000, 10_000))
    a = path_of(corridor, [], "a", start_s=start_s)
    b = path_of(corridor, [], "b", start_s=(start_s + apart_s) % 600, coupled_to="a")
    pairs = pairs_of(corridor, a, b, period_s=600)
    pair = pairs["a", "b"]
    assert (pair.in_platoon, pairs["b", "a"].in_platoon) == (True, False)
    assert pair.run_m() == approx(10_000)
    assert pair.closest.least_gap_m == approx(20 * apart_s - 200)
    assert pair.apart_s == approx([apart_s] * 2)
    # Until the leader's tail has left the corridor.
    expected_m = 10_000 + 200 - 20 * apart_s if state else 0
    assert pair.run_m("coupled") == pair.closer_m == approx(expected_m, abs=10)
    assert pairs["b", "a"].closer_m == 0


def test_a_faster_follower_starts_coupling_where_it_meets_the_moving_block_gap():
    corridor = Corridor.model_validate(line(0, 2600))
    a = path_of(corridor, [], "a", cruise_kmh=64.8)
    b = path_of(corridor, [], "b", start_s=45, coupled_to="a")
    first, second, *_ = pairs_of(corridor, a, b)["a", "b"].spells
    meets_s = 45 + (18 * 45 - 200 - moving_block_m(20)) / 2
    assert (first.state, second.state) == ("moving block", "coupling")
    assert second.from_s == approx(meets_s, abs=0.5)
    assert second.from_m == approx(20 * (meets_s - 45), abs=10)


def test_a_slower_follower_parts_until_the_moving_block_gap_is_back():
    corridor = Corridor.model_validate(line(0, 9000))
    a = path_of(corridor, [], "a")
    b = path_of(corridor, [], "b", start_s=20, cruise_kmh=64.8, coupled_to="a")
    first, second = pairs_of(corridor, a, b)["a", "b"].spells
    assert (first.state, second.state) == ("parting", "moving block")
    assert first.to_s == approx(20 + (moving_block_m(18) - 200) / 2, abs=0.5)


def test_an_overtake_changes_neighbours_and_a_train_in_the_loop_is_no_obstacle():
    corridor = Corridor.model_validate(line(0, loop(5000), 10_000))
    slow = path_of(corridor, ["B"], "slow", dwell_s=200, tracks={"B": "loop"})
    fast, late = (path_of(corridor, [], n, start_s=s) for n, s in (("fast", 100), ("late", 900)))
    pairs = pairs_of(corridor, slow, fast, late)
    assert len(pairs) == 6
    assert pairs["slow", "fast"].run_m() == approx(5000, abs=10)
    assert pairs["fast", "slow"].run_m() == approx(5000, abs=10)
    # The slow train's tail leaves the main line at 4500 m, before it brakes.
    assert pairs["slow", "fast"].closest.least_gap_m == approx(1800)
    assert not any(pair.closer_s for pair in pairs.values())


def where(path, time_s):
    """Head, speed and next stop, leg by leg."""
    leg = sum(start_s < time_s for start_s in path.starts_s[1:])
    own = path.run.legs[leg]
    return *own.profile.state(time_s - path.starts_s[leg]), own.to_m


@pytest.mark.parametrize("seed", range(1, 5))
def test_only_platoons_are_closer_than_moving_block_in_a_checked_plan(tmp_path, seed):
    rng = random.Random(seed)
    corridor = random_line(rng)
    patterns = random_cycle(rng, corridor, 3, mixed_platoons=True, max_platoon=3, buffer_s=0)
    for station in corridor["stations"]:
        station.pop("platform_m", None)
    files = save(tmp_path, "l.yaml", corridor), save(tmp_path, "p.yaml", patterns)
    findings = vcplan.study(*files, signalling="vc", prefer="frequency")._findings
    detail = findings.detail(findings.best)
    paths, period_s = detail.paths, detail.schedule.period_s
    for follower in followers(detail.level, paths, period_s):
        trace, ahead = follower.trace, follower.ahead
        assert list(ahead.inside_m > 0) == list(follower.state > 0)
        for k in range(0, len(trace.time_s), 23):
            head_m, v, stop_m = where(trace.path, trace.time_s[k])
            assert trace.head_m[k] == approx(head_m, abs=1e-3)
            if math.isfinite(ahead.gap_m[k]):
                leader = paths[ahead.train[k]]
                other_m = where(leader, trace.time_s[k] - ahead.cycles[k] * period_s)[0]
                gap_m = other_m - leader.run.runner.length_m - head_m
                assert ahead.gap_m[k] == approx(gap_m, abs=1e-3)
                rate = trace.path.run.runner.stock.service_brake_mps2
                need_m = min(11 * v + v * v / (2 * rate), stop_m - head_m) + STATIC_M
                assert (follower.state[k] > 0) == (gap_m < need_m - 0.2)
    for path in paths:
        own = [pair for pair in detail.pairings if pair.follower == path.name]
        first_m = where(path, path.starts_s[0])[0]
        last_m = where(path, path.starts_s[-1] + path.run.legs[-1].running_s)[0]
        assert sum(pair.run_m() for pair in own) == approx(last_m - first_m, abs=0.01)


def test_a_study_tells_a_close_platoon_from_one_on_paper(tmp_path):
    # With a long buffer, two trains through at 20 m/s fit so often only as a platoon.
    corridor = save(tmp_path, "l.yaml", line(0, 5000))
    for close in (True, False):
        rules = {"buffer_s": 300, "platoon_buffer_s": 0 if close else 100, "supplement": 0}
        patterns = save(tmp_path, "p.yaml", cycle([], [], max_occupancy=1, **rules))
        study = vcplan.study(corridor, patterns, prefer="frequency")
        study.write(out := tmp_path / "out")
        pairs, states = study.coupling(), study.coupling_states()
        pd.testing.assert_frame_equal(pd.read_csv(out / "coupling.csv"), pairs, check_dtype=False)
        assert len(pd.read_csv(out / "coupling-states.csv")) == len(states)
        (platoon,) = pairs[pairs.in_platoon].itertuples()
        passes_s = study.timetable("vc").query("station == 'A'").set_index("train").departure_s
        period_s = study.timetable("vc").period_s[0]
        apart_s = (passes_s[platoon.follower] - passes_s[platoon.leader]) % period_s
        assert platoon.least_gap_m == approx(20 * apart_s - 200, abs=0.2)
        assert (platoon.closer_share > 0.9) == (apart_s < 34.6) == close
        summary = (out / "summary.md").read_text(encoding="utf-8")
        assert ("on paper only" in summary) == ("on paper only" in str(study)) == (not close)
    plain = vcplan.study(corridor, patterns, signalling="mb")
    plain.write(out)
    assert not list(out.glob("coupling*"))
    with pytest.raises(InputError, match="no plan under virtual-coupling"):
        plain.coupling()
