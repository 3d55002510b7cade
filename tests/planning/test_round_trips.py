"""Round trips against closed forms.

The train does 20 m/s, and takes 40 s and 400 m to get there and 25 s and 250 m to stop. So a leg
takes its length at 20 m/s and 32.5 s. A route is free 4 s after a train has cleared it, and is set
9 s later.
"""

import math

import pytest
from builders import SIMPLE, cycle, line, loop, platforms, single_track
from pytest import approx

import vcplan

ROUTE_S, BUFFER_S = 13, 30
PLAIN = {"round_trips": True, "supplement": 0, "dwell_s": 30}


def leg_s(length_m):
    return length_m / 20 + 32.5


def best(corridor, *trains, level="mb", cycles=None, require=None, **rules):
    patterns = cycle(*trains, require=require, **{**PLAIN, **rules})
    found = vcplan.optimise(corridor, patterns, signalling=level, cycles=cycles)
    assert vcplan.check(corridor, found.timetable(), level, patterns=patterns, times="seconds").ok
    return found


def figures(found):
    return found.best.iloc[0]


@pytest.mark.parametrize("cycles", [1, 4, 10])
def test_the_fleet_is_the_round_trip_over_the_interval(cycles):
    round_trip_s = 2 * (2 * leg_s(6000) + 30 + 300)
    row = figures(best(line(0, 6000, 12_000), "all", cycles=cycles))
    assert row.fleet == math.ceil(round_trip_s * cycles / 3600)
    assert row.train_km_per_hour == 2 * 12 * cycles


def test_sets_go_on_as_any_train_of_their_kind():
    """A round trip of 1,690 s takes two sets at 900 s, which may be one for each train or not."""
    corridor = line(0, 10_250)
    assert 2 * (leg_s(10_250) + 300) == 1690
    assert figures(best(corridor, "all", "all", cycles=1)).fleet == 1
    assert figures(best(corridor, "all", {"stops": "all", "units": 2}, cycles=1)).fleet == 2


def test_a_stations_own_turning_time_counts():
    corridor = line({"at_m": 0, "turn_s": 411}, 10_250)
    assert figures(best(corridor, "all", cycles=2)).fleet == 2
    assert figures(best(line({"at_m": 0, "turn_s": 410}, 10_250), "all", cycles=2)).fleet == 1


def test_the_best_service_with_the_trains_we_own():
    patterns = cycle("all", require={"max_fleet": 3}, **PLAIN)
    found = vcplan.study(line(0, 10_250), patterns, signalling="mb")
    assert figures(found).applied_cycles == math.floor(3 * 3600 / 1690)
    assert figures(found).cycle_s == approx(1690 / 3, abs=0.5)
    assert list(found.frequencies.fleet) == [math.ceil(1690 * k / 3600) for k in range(1, 7)]


def test_too_few_sets_for_the_kinds_of_train_are_refused():
    with pytest.raises(vcplan.InfeasibleError, match="cannot be run with 1 train set") as refusal:
        best(line(0, 4000), "all", {"stops": "all", "units": 2}, require={"max_fleet": 1})
    assert refusal.value.clashing == ("max_fleet",)


@pytest.mark.parametrize("level", ["3-aspect", "etcs-l2", "vc"])
def test_one_stretch_of_single_track_takes_both_runs(level):
    sections = [{"from": "B", "to": "C", "tracks": 1}]
    found = best(line(0, 3000, 11_000, 14_000, sections=sections), "all", level=level)
    assert found.status == "optimal"
    assert found.cycle_s == approx(2 * (leg_s(8000) + ROUTE_S + BUFFER_S), abs=0.01)
    row = figures(found)
    assert (row.applied_cycles, row.occupation_s) == (
        3,
        approx(2 * (leg_s(8000) + ROUTE_S), abs=0.01),
    )
    assert set(found.headways().manoeuvre) == {"single track"}
    assert (found.headways().headway_s + BUFFER_S).sum() == approx(found.cycle_s, abs=0.01)


@pytest.mark.parametrize(("middle_m", "longer_m"), [(4000, 4000), (3000, 5000)])
def test_with_a_loop_the_longer_part_counts(middle_m, longer_m):
    found = best(single_track(platforms(0), platforms(middle_m), platforms(8000)), "all")
    assert found.cycle_s == approx(2 * (leg_s(longer_m) + ROUTE_S + BUFFER_S), abs=0.01)
    assert figures(found).crossings == "T1 × T1 return at B"


def test_a_station_with_one_track_is_no_loop():
    found = best(single_track(platforms(0), 4000, platforms(8000)), "all")
    assert found.cycle_s == approx(2 * (2 * leg_s(4000) + 30 + ROUTE_S + BUFFER_S), abs=0.01)


def test_a_train_stops_at_a_loop_only_to_cross():
    corridor = single_track(platforms(0), platforms(4000, passengers=False), platforms(8000))
    waits = best(corridor, "all").timetable().query("station == 'B' and calls")
    assert len(waits) > 0
    assert not waits.boarding.any()
    assert not best(corridor, "all", cycles=1).timetable().query("station == 'B'").calls.any()


def test_trains_go_in_flights_or_as_a_platoon():
    corridor, one_by_one_s = single_track(platforms(0), platforms(12_000)), 4 * (leg_s(12_000) + 43)
    flights, platoons = (
        best(corridor, "all", "all", level=level).cycle_s for level in ("mb", "vc")
    )
    assert one_by_one_s / 2 < platoons < flights < 0.6 * one_by_one_s


def test_a_longer_period_need_not_fit():
    """Three stretches of 4 km carry 6 or 7 cycles, crossing at both loops; 5 would need a wait."""
    corridor = single_track(*(platforms(4000 * k) for k in range(4)))
    patterns = cycle("all", **PLAIN | {"dwell_s": 45, "holds": "none", "max_occupancy": 1})
    found = vcplan.study(corridor, patterns, signalling="mb")
    # With no wait, the round trip between two loops must be the period to within the dwells.
    low_s, high_s = 2 * (leg_s(4000) + 43), 2 * (leg_s(4000) + 2 * 45 - 43)
    once_s = 2 * (2 * leg_s(4000) + 45 + 43)
    fitting = [k for k in range(1, 9) if low_s <= 3600 / k <= high_s or once_s <= 3600 / k]
    assert list(found.frequencies.cycles) == fitting


def test_a_terminus_with_one_track_takes_a_turn_a_cycle():
    """The next train claims its track 492.85 m out, 37.14 s before it would be there; and that is
    free once the set before has run 400 m, in 40 s."""
    corridor = line(0, {"at_m": 6000, "terminus": True})
    found = best(corridor, "all", turn_s=200)
    approach_s = (492.85 + 200 - 250) / 20 + 25
    assert found.cycle_s == approx(approach_s + 200 + 40 + ROUTE_S + BUFFER_S, abs=0.02)
    assert {"platform", "turn"} == set(found.headways().manoeuvre)


def test_a_second_platform_lets_two_sets_turn():
    one, two = (
        best(line(0, platforms(6000, count, terminus=True)), "all", "all", turn_s=600).cycle_s
        for count in (1, 2)
    )
    assert two == approx(one / 2, abs=0.5)


def test_a_part_way_train_turns_where_it_ends():
    found = best(line(0, 4000, 8000), "all", {"stops": "all", "to": "B", "units": 2}, cycles=2)
    short = found.rounds().query("units == 2")
    assert list(zip(short["from"], short.to, strict=True)) == [("A", "B"), ("B", "A")]
    assert (found.rounds().turn_s >= 300 - 0.01).all()


def test_a_train_comes_back_with_its_return_stops():
    found = best(line(0, 4000, 8000), {"stops": "all", "return_stops": ["A", "C"]}, "all", cycles=2)
    calls = found.timetable().query("calls").groupby("train").station.agg("".join)
    assert (calls["T1"], calls["T1 return"], calls["T2 return"]) == ("ABC", "CA", "CBA")


def test_on_four_tracks_an_express_passes_on_the_move():
    stations, trains = range(0, 21_000, 3000), ("all", ["A", "G"])
    patterns = cycle(*trains, supplement=0)
    two = vcplan.optimise(line(*stations), patterns, signalling="mb")
    corridor = line(*stations, sections=[{"from": "A", "to": "G", "tracks": 4}])
    four = vcplan.optimise(corridor, patterns, signalling="mb")
    alone = vcplan.optimise(line(*stations), cycle("all", supplement=0), signalling="mb")
    assert four.cycle_s == approx(alone.cycle_s, abs=0.3)
    assert two.cycle_s > 3 * four.cycle_s
    assert "T2 > T1" in figures(four).overtakes
    assert vcplan.check(corridor, four.timetable(), "mb", times="seconds").ok


def test_a_train_longer_than_its_loop_is_refused_with_the_place():
    corridor = single_track(0, loop(4000), 8000, stock={"simple": {**SIMPLE, "length_m": 360}})
    with pytest.raises(
        vcplan.InputError, match=r"stations\[1\].*720 m long, but the loop at B has only 700"
    ):
        best(corridor, {"stops": "all", "units": 2})


def test_one_direction_on_single_track_says_what_it_leaves_out():
    notes = vcplan.study(single_track(0, 4000), cycle("all"), signalling="mb").notes
    assert any("Add round_trips: true" in note for note in notes)
