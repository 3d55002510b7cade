"""Both directions, single and four track and termini, replayed in SUMO.

The simple train takes 132.5 s for 2 km from stop to stop.
"""

import random
from xml.etree import ElementTree

import pytest
from builders import QUICK, SIMPLE, later, line, loop, path_of, platforms, rows, seeds, single_track
from pytest import approx
from sumo_replay import HINDERED_S, delays_s, simulate

import vcplan
from vcplan.checker.check import Checker
from vcplan.formats.folder import write_files
from vcplan.formats.sumo.scenario import scenario_of
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.mirror import line_for

RUN_S = 132.5
UNIT = {
    **{key: value for key, value in SIMPLE.items() if key != "acceleration_mps2"},
    "length_m": 40,  # since SUMO takes a climb over all of it
    "mass_t": 200,
    "tractive_effort_kn": 150,
    "power_kw": 1200,
}


def rules(corridor, table):
    return list(vcplan.check(corridor, table, "mb", times="seconds").conflicts.rule)


def export(corridor, table, folder, **more):
    return vcplan.export_sumo(corridor, table, folder, times="seconds", **more)


def late_s(corridor, table, folder):
    """By train, the most by which SUMO has it reach or leave a call later than is written."""
    exported = export(corridor, table, folder)
    rides = simulate(folder)
    assert len(rides) == exported.trains
    late = {}
    for name, train_id in exported.train_ids.items():
        calls = [row for row in table if row["train"] == name and row["calls"]]
        late[name] = max(
            max(arrival_s - row["arrival_s"], departure_s - row["departure_s"]) - exported.offset_s
            for row, (_, arrival_s, departure_s) in zip(
                calls, rides[f"{train_id}.1"].calls, strict=True
            )
        )
    return late


def hop(name, codes, leaves_s, tracks, **more):
    """From one station to the next."""
    start = codes[0], leaves_s - 10, leaves_s, tracks[0]
    return rows(name, start, (codes[1], leaves_s + RUN_S, leaves_s + RUN_S + 10, tracks[1]), **more)


def test_the_way_back_has_its_own_limits_gradients_and_stop_marks(sumo, tmp_path):
    data = line(
        {"at_m": 0, "platform_m": 300},
        3000,
        6000,
        kmh=120,
        stock={"unit": UNIT},
        gradients=[{"from_m": 500, "to_m": 2500, "permille": -20}],
        speed_limits=[{"from_m": 1000, "to_m": 1500, "kmh": 30}],
    )
    data["return"] = {"speed_limits": [{"from_m": 4000, "to_m": 5000, "kmh": 50}]}
    data["return"]["at_m"] = {"B": 2900}
    first_s, second_s = vcplan.running_times(data, direction="return").legs.running_s
    times = ("C", 0, 10), ("B", 10 + first_s, 300), ("A", 300 + second_s, 600)
    notes = export(data, rows("T", *times), tmp_path).notes
    c, b, a = simulate(tmp_path)["T.1"].calls
    assert (b[1] - c[2], a[1] - b[2]) == approx((first_s, second_s), rel=0.005)
    assert [any(word in note for note in notes) for word in ("climb", "Descents")] == [True, False]
    network, marks_m = ElementTree.parse(tmp_path / "corridor.net.xml"), {}
    for stop in ElementTree.parse(tmp_path / "stops.add.xml").getroot():
        shape = network.find(f"*/*[@id='{stop.get('lane')}']").get("shape")
        marks_m[stop.get("name")] = float(shape.split(",")[0]) - float(stop.get("endPos"))
    assert marks_m == approx({"A": -300, "B": 2900, "C": 6000})


def test_a_head_on_conflict_makes_a_train_wait_and_a_timetable_without_one_does_not(sumo, tmp_path):
    corridor = single_track(platforms(0), platforms(2000))

    def table(leaves_s):
        return hop("up", "AB", 100, "11") + hop("down", "BA", leaves_s, "22")

    soonest_s = 100 + RUN_S + 13  # once the other is in, and the route is freed and set
    assert rules(corridor, table(soonest_s)) == []
    assert max(late_s(corridor, table(soonest_s), tmp_path).values()) < 0.35
    assert max(delays_s(tmp_path).values()) <= HINDERED_S

    assert rules(corridor, table(130)) == ["head-on"]
    late = late_s(corridor, table(130), tmp_path)
    assert late["up"] < 0.35
    # The tail of "up" clears the switch 250 m before its stop, 25 s before it is in. "down" has
    # moved up to its signal meanwhile, which saves it less than the 14 s that those 50 m take.
    assert 100 + RUN_S - 25 - 130 - 14 < late["down"] < 100 + RUN_S - 25 - 130


@pytest.mark.parametrize(("tracks", "conflicts"), [("12", []), ("11", ["platform"])])
def test_trains_cross_in_a_loop_only_on_different_tracks(sumo, tmp_path, tracks, conflicts):
    corridor = single_track(platforms(0), platforms(2000), platforms(4000))
    table = [
        row
        for name, (start, end), own, track in zip("UD", ("AC", "CA"), "12", tracks, strict=True)
        for row in rows(
            name, (start, 0, 10, own), ("B", 10 + RUN_S, 160, track), (end, 160 + RUN_S, 300, own)
        )
    ]
    assert rules(corridor, table) == conflicts
    worst_s = max(late_s(corridor, table, tmp_path).values())
    assert worst_s > RUN_S if conflicts else worst_s < 0.35


def test_trains_that_cross_at_every_loop_keep_the_shortest_cycle(sumo, tmp_path):
    """Each waits only for the route, so every loop is full while the next trains set out."""
    corridor = single_track(*(platforms(2000 * k) for k in range(5)))
    step_s = RUN_S + 13
    table = [
        row
        for name, codes, track in (("up", "ABCDE", "1"), ("down", "EDCBA", "2"))
        for row in rows(
            name,
            *((code, k * step_s, k * step_s + 13, track) for k, code in enumerate(codes)),
            period_s=2 * step_s,
        )
    ]
    assert rules(corridor, table) == []
    exported = export(corridor, table, tmp_path)
    rides = simulate(tmp_path)
    assert len(rides) == exported.trains > 6
    for name, ride in rides.items():
        start_s = exported.offset_s + (int(name.split(".")[1]) - 1) * 2 * step_s
        arrivals_s = [arrival_s - start_s for _, arrival_s, _ in ride.calls]
        assert arrivals_s == approx([k * step_s for k in range(5)], abs=0.35)


@pytest.mark.parametrize(("tracks", "conflicts"), [("12", []), ("21", ["throat"])])
def test_routes_in_a_throat_hinder_each_other_unless_parallel(sumo, tmp_path, tracks, conflicts):
    corridor = line(0, platforms(2000, terminus=True))
    table = hop("in", "AB", 100, (None, tracks[0]))
    table += hop("away", "BA", 100 + RUN_S - 50, (tracks[1], None))
    assert rules(corridor, table) == conflicts
    worst_s = max(late_s(corridor, table, tmp_path).values())
    assert worst_s > 5 if conflicts else worst_s < 0.35


@pytest.mark.parametrize(("track", "conflicts"), [("2", []), ("1", ["platform"])])
def test_a_set_holds_its_platform_while_it_turns(sumo, tmp_path, track, conflicts):
    corridor = line(0, platforms(2000, terminus=True))
    table = hop("in", "AB", 0, (None, "1"), next_train="away") + hop("away", "BA", 500, ("1", None))
    table += hop("next", "AB", 200, (None, track))
    assert rules(corridor, table) == conflicts
    late = late_s(corridor, table, tmp_path)
    assert max(late["in"], late["away"]) < 0.35
    assert late["next"] > 500 - 200 - RUN_S if conflicts else late["next"] < 0.35


def test_a_train_waits_for_its_late_set(sumo, tmp_path):
    corridor = line(0, platforms(2000, terminus=True))
    table = rows("in", ("A", 0, 10), ("B", 10 + RUN_S, 150, "1"), next_train="away")
    table += hop("away", "BA", 200, ("1", None))
    table += rows("blocker", ("A", -100, 300), ("B", 300 + RUN_S, 500, "2"))
    assert late_s(corridor, table, tmp_path)["away"] > 500 - 200 - RUN_S


def test_one_set_shuttles_cycle_after_cycle_on_a_line_without_a_loop(sumo, tmp_path):
    corridor = single_track({"at_m": 0, "terminus": True}, {"at_m": 2000, "terminus": True})
    table = hop("up", "AB", 20, (None, None), next_train="down", period_s=400)
    table += hop("down", "BA", 220, (None, None), next_train="up")
    assert rules(corridor, table) == []
    exported = export(corridor, table, tmp_path, cycles=3)
    assert any("two vehicles" in note for note in exported.notes)
    rides = sorted(simulate(tmp_path).values(), key=lambda ride: ride.entered_s)
    leaves_s = [ride.calls[0][2] - exported.offset_s for ride in rides]
    assert leaves_s == approx([20 + 200 * k for k in range(6)], abs=0.25)
    assert [ride.entered_s for ride in rides[1:]] == approx(
        [ride.left_s for ride in rides[:-1]], abs=0.11
    )


def test_on_four_tracks_a_train_passes_on_the_move(sumo, tmp_path):
    stations = 0, 2000, 6000, 8000
    four = line(*stations, sections=[{"from": "B", "to": "C", "tracks": 4}])
    slow = ("A", 0, 10), ("B", 150, 160, "slow"), ("C", 800, 810, "slow"), ("D", 950, 960)
    table = rows("slow", *slow) + rows("fast", ("A", 200, 210), ("D", 650, 660))
    assert rules(four, table) == []
    assert max(late_s(four, table, tmp_path).values()) < 0.35
    one_line = [row | {"track": None} for row in table]
    assert late_s(line(*stations), one_line, tmp_path)["fast"] > 200


def test_two_trains_do_not_swap_lines_at_once(sumo, tmp_path):
    four = line(0, 2000, sections=[{"from": "A", "to": "B", "tracks": 4}])
    for tracks, hindered in ((("fast", "fast"), False), (("fast", "slow"), True)):
        other = ["slow" if track == "fast" else "fast" for track in tracks]
        table = hop("one", "AB", 100, tracks) + hop("other", "AB", 101, other)
        assert (rules(four, table) != []) == hindered
        assert (max(late_s(four, table, tmp_path).values()) > 0.35) == hindered


def random_railway(rng):
    places, at_m = [], 0
    for index in range(4):
        place = rng.choice([loop(at_m, 40), platforms(at_m), platforms(at_m, 3), {"at_m": at_m}])
        place["terminus"] = rng.random() < (0.5 if index in (0, 3) else 0.1)
        places.append(place | ({"platform_m": 250} if rng.random() < 0.5 else {}))
        at_m += rng.randint(1400, 2000)
    sections = [
        {"from": a, "to": b, "tracks": rng.choice([1, 1, 2, 4])} for a, b in ("AB", "BC", "CD")
    ]
    data = line(*places, stock={"simple": SIMPLE, "quick": QUICK}, sections=sections)
    return read_corridor(data, [])


def random_paths(rng, corridor):
    """Each train as soon as the checker lets it, to the next 20 s."""
    paths, checker = [], Checker(corridor, "moving-block")
    for number in range(4):
        own = line_for(corridor, number % 2 == 1)
        tracks = {station.code: rng.choice(station.tracks).name for station in own.stations}
        stops = [station.code for station in own.stations if station.terminus or rng.random() < 0.7]
        stock = rng.choice(["simple", "quick"])
        path = path_of(own, stops, f"T{number}", stock, dwell_s=rng.choice([20, 90]), tracks=tracks)
        while checker.conflicts([*paths, path], None):
            path = later(path, 20)
        paths.append(path)
    return paths


@pytest.mark.parametrize("seed", seeds(range(3), range(3, 20)))
def test_what_the_checker_passes_runs_on_time_and_what_it_does_not_still_runs(sumo, tmp_path, seed):
    rng = random.Random(seed)
    corridor = random_railway(rng)
    paths = random_paths(rng, corridor)
    scenario = scenario_of(corridor, paths)
    write_files(tmp_path, scenario.files, [])
    rides = simulate(tmp_path)
    for path in paths:
        planned_s = [s for k in range(len(path.run.stops)) for s in path.standing_s(k)]
        ridden_s = [s - scenario.offset_s for s in rides[f"{path.name}.1"].times_s[1:-1]]
        assert ridden_s == approx(planned_s, abs=0.6)
    at_once = [later(path, rng.uniform(0, 200) - path.starts_s[0]) for path in paths]
    write_files(tmp_path, scenario_of(corridor, at_once).files, [])
    assert len(simulate(tmp_path)) == len(paths)  # with no warning of a collision


def test_stations_that_leave_no_room_for_a_train_are_refused(tmp_path):
    corridor = single_track(0, platforms(2000), platforms(2300), 4000)
    table = rows("up", ("A", 0, 10), ("D", 400, 410)) + rows(
        "down", ("D", 500, 510), ("A", 900, 910)
    )
    with pytest.raises(vcplan.InputError, match="B and C are too close"):
        export(corridor, table, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_change_of_lines_without_room_for_a_crossover_is_refused(tmp_path):
    four = line(loop(0), loop(780.2), sections=[{"from": "A", "to": "B", "tracks": 4}])
    with pytest.raises(vcplan.InputError, match="changes lines between A and B"):
        export(four, hop("T", "AB", 100, ("main", "loop")), tmp_path)
