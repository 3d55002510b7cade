"""Simulated hours with crossings, termini and four tracks pass the checker."""

import random
from dataclasses import replace

import pytest
from builders import QUICK, SIMPLE, later, line, loop, path_of, platforms, rows, seeds

import vcplan
from vcplan.checker.check import Checker
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.likely import with_likely_turns
from vcplan.model.mirror import line_for
from vcplan.model.timetable import Timetable

LEVELS = ["moving-block", "3-aspect", "virtual-coupling", "etcs-l2", "norms", "2-aspect"]
HEAVY = {"entry_share": 0.5, "entry_mean_s": 200, "dwell_share": 0.4, "dwell_mean_s": 60}
PERIOD_S = 1800


def random_railway(rng):
    tracks = rng.choice(
        [(1, 1, 1), (1, 1, 1), (1, 2, 1), (2, 1, 2), (2, 2, 2), (2, 4, 1), (4, 4, 4)]
    )
    stations, at_m = [], 1000
    for index in range(4):
        station = rng.choice([loop(at_m, rng.choice([40, None])), platforms(at_m)])
        if index in (0, 3):
            station["terminus"] = rng.random() < 0.6
        elif 4 not in tracks and rng.random() < 0.2:
            station = {"at_m": at_m}
        stations.append(station | ({"platform_m": 250} if rng.random() < 0.5 else {}))
        at_m += rng.randint(2000, 4000)
    sections = [{"from": "ABC"[k], "to": "BCD"[k], "tracks": n} for k, n in enumerate(tracks)]
    stock = {"simple": SIMPLE | {"length_m": 180}, "quick": QUICK}
    return vcplan.Corridor(**line(*stations, kmh=100, sections=sections, stock=stock))


def random_train(rng, corridor, level, name):
    stops = [own.code for own in corridor.stations if rng.random() < 0.6 or own.terminus]
    slow = rng.random() < 0.5
    tracks = {
        station.code: station.tracks[slow if 4 in corridor.sides(k) else rng.random() < 0.5].name
        for k, station in enumerate(corridor.stations)
        if len(station.tracks) > 1
    }
    return path_of(
        corridor,
        stops,
        name,
        rng.choice(["simple", "simple", "quick"]),
        dwell_s=rng.choice([30, 30, 150]),
        supplement=rng.choice([0.05, 0.3]),
        tracks=tracks,
        level=level,
    )


def random_timetable(rng, corridor, level, count=4):
    """Each train is put in at the first of some random times at which it has no conflict."""
    checker, paths = Checker(corridor, level), []
    for number in range(count):
        path = random_train(rng, line_for(corridor, number % 2 == 1), level, f"t{number}")
        for by_s in (rng.uniform(0, PERIOD_S) for _ in range(6)):
            tried = [*paths, later(path, by_s)]
            trains = [replace(own.timed_train(), next_train=None) for own in tried]
            turned = with_likely_turns(corridor, trains, PERIOD_S, ())
            tried = [
                replace(p, next_train=t.next_train) for p, t in zip(tried, turned, strict=True)
            ]
            if not checker.conflicts(tried, PERIOD_S):
                paths = tried
                break
    return timetable_records(corridor, Timetable(tuple(p.timed_train() for p in paths), PERIOD_S))


def conflicts_under_heavy_delays(corridor, table, level, hours=(2,), **more):
    assert vcplan.check(corridor, table, level).ok
    found = vcplan.delays(corridor, table, signalling=level, hours=100, **HEAVY | more)
    checks = (vcplan.check(corridor, found.hour(number=number), level) for number in hours)
    return [detail for check in checks for detail in check.conflicts.detail]


@pytest.mark.parametrize("seed", seeds([1, 3, 7, 8], [0, 2, 4, 5, 9, 11]))
def test_hours_of_random_railways_pass_the_check(seed):
    rng, level = random.Random(seed), LEVELS[seed % len(LEVELS)]
    corridor = random_railway(rng)
    table = random_timetable(rng, corridor, level)
    assert conflicts_under_heavy_delays(corridor, table, level, min_dwell_s=10) == []


def test_an_express_passes_on_the_move_on_four_tracks():
    stations = [platforms(at_m) for at_m in (0, 4000, 8000, 12_000)] + [16_000]
    given = line(*stations, kmh=140, sections=[{"from": "A", "to": "D", "tracks": 4}])
    slow = ("A", 0, 0, "2"), ("B", 260, 290, "2"), ("D", 900, 900, "2"), ("E", 1180, 1180)
    fast = ("A", 400, 400, "1"), ("D", 740, 740, "1"), ("E", 855, 855)
    table = rows("slow", *slow, period_s=600) + rows("fast", *fast, period_s=600)
    assert conflicts_under_heavy_delays(given, table, "mb") == []


def long_shuttle(period_s):
    """Each train leaves one terminus well before the one that it must let out of the other."""
    ends = [platforms(at_m, terminus=True) for at_m in (0, 20_000)]
    up = ("A", 0, 30, "2"), ("B", 1130, 1160, "2")
    down = ("B", 1500, 1530, "2"), ("A", 2630, 2660, "2")
    return line(*ends), rows("up", *up, period_s=period_s) + rows("down", *down, period_s=period_s)


def test_trains_that_wait_for_ever_later_ones_still_keep_apart():
    mild = {"entry_mean_s": 90, "dwell_mean_s": 20}
    assert conflicts_under_heavy_delays(*long_shuttle(750), "mb", hours=(1, 50), **mild) == []
