"""`runtime` and `headway` on the way back, against the same line written from its other end."""

import random

import pytest
from builders import SIMPLE, line, loop, platforms, save, single_track
from pytest import approx

import vcplan

UNIT = {
    **{key: value for key, value in SIMPLE.items() if key != "acceleration_mps2"},
    "mass_t": 200,
    "tractive_effort_kn": 150,
    "power_kw": 1500,
}
END_M = 9000


def both_ways(rng):
    """A corridor, and its way back as a planner would write it, measured from the far end."""
    signals_m = sorted(rng.sample(range(-3000, 12_001, 1500), 9))
    slope, kmh = rng.uniform(-20, 20), rng.choice([40, 60])
    out = line(
        0,
        loop(4000, platform_m=300),
        END_M,
        kmh=120,
        stock={"unit": UNIT},
        gradients=[{"from_m": 500, "to_m": 3000, "permille": slope}],
        speed_limits=[{"from_m": 100, "to_m": 900, "kmh": 30}],
    )
    out["return"] = {
        "speed_limits": [{"from_m": 6000, "to_m": 7000, "kmh": kmh}],
        "signals_m": signals_m,
    }
    middle = {"entry_switch_m": [4760, 4800], "exit_switch_m": [5500, 5540], "platform_m": 300}
    back = line(
        {"code": "C", "at_m": 0},
        loop(5300, **middle),
        {"code": "A", "at_m": END_M},
        kmh=120,
        stock={"unit": UNIT},
        gradients=[{"from_m": 6000, "to_m": 8500, "permille": -slope}],
        speed_limits=[{"from_m": 2000, "to_m": 3000, "kmh": kmh}],
        signals_m=[END_M - at_m for at_m in reversed(signals_m)],
    )
    return out, back


@pytest.mark.parametrize("seed", range(3))
def test_running_times_on_the_way_back(seed):
    out, back = both_ways(random.Random(seed))
    ours, theirs = vcplan.running_times(out, direction="return"), vcplan.running_times(back)
    assert list(zip(ours.legs["from"], ours.legs.to, strict=True)) == [("C", "B"), ("B", "A")]
    assert list(ours.legs.distance_m) == [5300, 3700]
    assert list(ours.legs.running_s) == approx(list(theirs.legs.running_s), abs=0.01)
    assert ours.running_s != approx(vcplan.running_times(out).running_s, abs=1)


@pytest.mark.parametrize(("seed", "level"), list(enumerate(["3-aspect", "etcs-l2", "mb", "vc"])))
def test_headways_on_the_way_back_bind_at_the_files_positions(seed, level):
    out, back = both_ways(random.Random(seed))
    pair = "unit:all", "unit:C,A", level
    ours = vcplan.minimum_headway(out, *pair, direction="return")
    theirs = vcplan.minimum_headway(back, *pair)
    assert ours.headway_s == approx(theirs.headway_s, abs=0.01)
    assert (ours.at_m, ours.station) == (approx(END_M - theirs.at_m, abs=0.1), theirs.station)
    assert list(ours.block_m or ()) == sorted(END_M - at_m for at_m in theirs.block_m or ())


def test_the_return_line_has_its_own_track_through_a_terminus():
    tracks = [{"name": "1", "entry_kmh": 20}, {"name": "2"}]
    corridor = line(0, loop(4000, terminus=True, tracks=tracks), 8000)
    times = [
        vcplan.running_times(corridor, stops="none", direction="return", tracks=given).running_s
        for given in (None, {"B": "1"})
    ]
    assert times[0] == approx(8000 / 20)
    assert times[1] > times[0] + 30


def test_on_single_track_the_headway_says_what_it_leaves_out():
    def notes(corridor):
        found = vcplan.minimum_headway(corridor, "simple:all", "simple:all", "mb").notes
        return [note for note in found if "opposing trains set the capacity" in note]

    (note,) = notes(single_track(0, 2000, platforms(4000), 8000))
    assert "between following trains" in note
    assert "A to C, C to D" in note
    assert notes(line(0, 4000)) == []


def test_trains_on_lines_of_their_own_have_no_headway():
    corridor = line(0, 4000, sections=[{"from": "A", "to": "B", "tracks": 4}])
    slow = dict.fromkeys("AB", "slow")
    with pytest.raises(vcplan.InputError, match="share no track"):
        vcplan.minimum_headway(corridor, "simple:all", "simple:all", "mb", follower_tracks=slow)


def test_the_commands_take_a_direction(cli, tmp_path):
    corridor = save(tmp_path, "c.yaml", line(1000, 5000))
    pair = "--leader", "simple:all", "--follower", "simple:all", "--signalling", "mb"
    for command in (("runtime", corridor), ("headway", corridor, *pair)):
        assert "on the way back" in cli(*command, "--direction", "return").out
        assert cli(*command, "--direction", "return", "--json").json["direction"] == "return"
    with pytest.raises(vcplan.InputError, match="out or return"):
        vcplan.running_times(corridor, direction="back")
