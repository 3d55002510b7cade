"""Opposing trains, against times worked out by hand.

The train does 20 m/s, and takes 40 s and 400 m to get there and 25 s and 250 m to stop. So 4 km
from stop to stop take 232.5 s. A route is free 4 s after a train has cleared it, and set 9 s later.
"""

import pandas as pd
import pytest
from builders import line, loop, platforms, rows, single_track
from pytest import approx

import vcplan
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.tables.timetable_writer import timetable_book, timetable_records
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.signalling import LADDER

RUN_S, ROUTE_S = 232.5, 13
STRETCH = single_track(platforms(0), platforms(4000))


def found(corridor, table, level="mb", **more):
    conflicts = vcplan.check(corridor, table, level, times="seconds", **more).conflicts
    return list(zip(conflicts.rule, conflicts.station, strict=True))


def out(name, leaves_s, tracks=(), **more):
    first, last = ([track] for track in tracks or (None, None))
    ends = (
        ("A", leaves_s - 10, leaves_s, *first),
        ("B", leaves_s + RUN_S, leaves_s + RUN_S + 10, *last),
    )
    return rows(name, *ends, **more)


def back(name, leaves_s, tracks=(), **more):
    first, last = ([track] for track in tracks or (None, None))
    ends = (
        ("B", leaves_s - 10, leaves_s, *first),
        ("A", leaves_s + RUN_S, leaves_s + RUN_S + 10, *last),
    )
    return rows(name, *ends, direction="return", **more)


@pytest.mark.parametrize("level", [level for level in LADDER if level != "norms"])
def test_a_train_enters_once_the_opposing_one_is_in_and_the_route_is_set(level):
    def table(early_s):
        return out("up", 100, "11") + back("down", 100 + RUN_S + ROUTE_S - early_s, "22")

    assert found(STRETCH, table(0), level) == []
    conflicts = vcplan.check(STRETCH, table(1), level, times="seconds").conflicts
    assert list(conflicts.rule) == ["head-on"]
    assert (conflicts.short_s[0], conflicts.at_m[0]) == (approx(1, abs=0.01), 4000)


def test_on_double_track_they_do_not_meet():
    assert found(line(0, 4000), out("up", 100) + back("down", 100)) == []


def test_trains_of_the_way_back_keep_their_headways_too():
    table = back("one", 100) + back("other", 110)
    conflicts = vcplan.check(line(0, 4000), table, "mb", times="seconds").conflicts
    assert set(conflicts.follower) == {"other"}
    assert conflicts.at_m.between(0, 4500).all()


def test_the_switch_is_clear_when_the_tail_has_passed_it():
    """The head is then 300 m short of its stop: 2.5 s of cruising and 25 s of braking."""
    corridor = single_track(platforms(0), loop(4000, exit_switch_m=None))
    free_s = 100 + RUN_S - 27.5 + ROUTE_S
    assert found(corridor, out("up", 100) + back("down", free_s)) == []
    assert found(corridor, out("up", 100) + back("down", free_s - 1)) == [("head-on", "B")]


def crossing(b_tracks=(None, None), passes=False):
    up = ("A", 0, 10), ("B", 10 + RUN_S, 330, b_tracks[0]), ("C", 330 + RUN_S, 600)
    down = ("C", 0, 10), ("B", 10 + RUN_S, 330, b_tracks[1]), ("A", 330 + RUN_S, 600)
    return rows("up", *up) + rows("down", *down)


def test_trains_cross_only_where_there_is_a_second_track():
    with_loop = single_track(0, platforms(4000), 8000)
    assert found(with_loop, crossing("12")) == []
    assert found(with_loop, crossing()) == []  # the reader parts them
    assert found(with_loop, crossing("11")) == [("platform", "B")]
    assert [rule for rule, _ in found(single_track(0, 4000, 8000), crossing())] == ["head-on"]


def test_a_passing_train_claims_the_next_stretch_from_its_braking_distance():
    """Under moving block that is 11 s × 20 + 250 + 22.85 m, or 24.64 s, before the loop."""
    corridor = single_track(platforms(0), platforms(4000), platforms(8000))

    def table(passes_s):
        fast = ("A", passes_s - 200, passes_s - 200), ("C", passes_s + 200, passes_s + 200)
        slow = ("C", 0, 10), ("B", 10 + RUN_S, 500), ("A", 500 + RUN_S, 800)
        return rows("fast", *fast) + rows("slow", *slow)

    soonest_s = 10 + RUN_S + ROUTE_S + 24.6425
    assert found(corridor, table(soonest_s)) == []
    assert found(corridor, table(soonest_s - 1)) == [("head-on", "B")]


def test_a_repeating_timetable_meets_its_own_next_cycle():
    def table(period_s):
        return out("up", 100, "11", period_s=period_s) + back("down", 100 + RUN_S + ROUTE_S, "22")

    assert found(STRETCH, table(2 * (RUN_S + ROUTE_S))) == []
    assert found(STRETCH, table(2 * (RUN_S + ROUTE_S) - 1)) == [("head-on", "A")]


def terminus(count, **more):
    return line(0, platforms(4000, count, terminus=True, platform_m=None, **more))


def test_a_set_holds_its_platform_while_it_turns():
    table = (
        out("first", 0) + back("first back", 900) + out("second", 400) + back("second back", 1300)
    )
    assert found(terminus(2), table) == []
    named = [
        row | {"next_train": f"{row['train']} back" * ("back" not in row["train"])} for row in table
    ]
    assert found(terminus(1), named) == [("platform", "B")]


@pytest.mark.parametrize(("tracks", "rules"), [("12", []), ("21", ["throat"])])
def test_an_arrival_and_a_departure_conflict_unless_their_routes_are_parallel(tracks, rules):
    table = out("in", 100, (None, tracks[0])) + back("away", 100 + RUN_S - 10, (tracks[1], None))
    assert [rule for rule, _ in found(terminus(2), table)] == rules


def test_a_turn_takes_its_time_and_keeps_its_stock():
    def table(turn_s, **more):
        return out("in", 0, next_train="away") + back("away", RUN_S + turn_s, **more)

    assert found(terminus(1, turn_s=120), table(120)) == []
    assert found(terminus(1, turn_s=120), table(119)) == [("turn", "B")]
    assert found(terminus(1), table(200, units=2)) == [("turn", "B")]
    patterns = {"trains": [{"name": "T", "stock": "simple", "stops": "all"}]}
    assert found(terminus(1), table(299)) == []
    assert found(terminus(1), table(299), patterns=patterns) == [("turn", "B")]


@pytest.mark.parametrize(
    ("onward", "message"), [("nobody", "names no train"), ("again", "starts at A")]
)
def test_a_next_train_must_start_where_the_train_ends(onward, message):
    with pytest.raises(vcplan.InputError, match=message):
        found(terminus(1), out("in", 0, next_train=onward) + out("again", 900))


def test_on_four_tracks_trains_pass_on_the_move():
    table = rows("slow", ("A", 0, 0), ("D", 1200, 1200)) + rows(
        "fast", ("A", 200, 200), ("D", 800, 800)
    )
    stations = 0, 4000, 8000, 12000
    four = line(*stations, sections=[{"from": "B", "to": "C", "tracks": 4}])
    table += rows("slow", ("B", 400, 400)) + rows("fast", ("B", 400, 400))
    assert found(four, table) == []
    assert found(line(*stations), table) != []
    assert found(four, [row | {"track": "fast" * (row["station"] == "B")} for row in table]) != []


def test_a_train_with_no_time_on_the_four_tracks_is_left_the_fast_line():
    four = line(0, 4000, 8000, 12000, sections=[{"from": "B", "to": "C", "tracks": 4}])
    slow = rows("slow", ("A", 0, 0), ("B", 400, 400), ("C", 800, 800), ("D", 1200, 1200))
    assert found(four, slow + rows("fast", ("A", 300, 300), ("D", 900, 900))) == []


def test_a_train_is_found_by_its_name_with_a_no_break_space():
    table = out("up 1", 10, next_train="down\xa01") + back("down 1", 1000)
    assert found(STRETCH, table) == []


def test_both_forms_of_a_timetable_read_back_with_directions_and_turns():
    corridor = read_corridor(terminus(2), [])
    table = out("in", 0, next_train="away", period_s=900) + back("away", 600, next_train="in")
    first = read_timetable(table, corridor, [], times="seconds")
    records = timetable_records(corridor, first)
    assert [(row["station"], row["direction"]) for row in records] == [
        ("A", "out"),
        ("B", "out"),
        ("B", "return"),
        ("A", "return"),
    ]
    book = timetable_book(corridor, first)
    for again in (records, pd.DataFrame(book.rows, columns=book.head)):
        assert read_timetable(again, corridor, []).trains == first.trains


def test_one_name_may_serve_both_directions():
    table = out("T", 0, direction="out", next_train="T") + back("T", 600)
    trains = read_timetable(table, read_corridor(terminus(1), []), [], times="seconds").trains
    assert [(t.name, t.next_train) for t in trains] == [("T", "T return"), ("T return", None)]
