"""`compress` on timetables for both directions."""

import random

import pandas as pd
import pytest
from builders import cycle, line, platforms, rows, seeds, single_track
from pytest import approx
from shuttles import (
    ONE_STRETCH,
    ROUTE_S,
    WITH_A_LOOP,
    crossing_at_the_loop,
    over_one_stretch,
    run_s,
    train,
)

import vcplan

OPEN_S = 692.85 / 20  # the moving-block headway at 20 m/s
PAIR_S = 2 * (run_s(8000) + ROUTE_S)
TERMINI = single_track(platforms(0, terminus=True), platforms(8000, terminus=True))


def compress(corridor, table, level="mb", **more):
    found = vcplan.compress(corridor, table, level, times="seconds", **more)
    for own in (found.compressed, found.decompressed):
        assert own.empty or vcplan.check(corridor, own, level).ok
    return found


def passing(name, start_s, codes="AB", running_s=600):
    ends = (codes[0], start_s, start_s), (codes[1], start_s + running_s, start_s + running_s)
    return rows(name, *ends, direction="out" if codes == "AB" else "return")


def test_one_stretch_takes_both_runs_and_a_route_for_each(tmp_path):
    found = compress(ONE_STRETCH, over_one_stretch(3600))
    assert found.occupation_s == approx(PAIR_S, abs=0.01)
    assert found.to_dict()["set_by"] == {"direction": "both", "from": "A", "to": "B"}
    assert "set by the single track from A to B" in str(found)
    sections = found.sections
    assert list(zip(sections.direction, sections["from"], sections.trains, strict=True)) == [
        ("out", "A", 1),
        ("return", "B", 1),
        ("both", "A", 2),
    ]
    assert list(found.chain.station) == ["B", "A"]
    assert list(found.chain.local_headway_s) == approx([ROUTE_S] * 2, abs=0.01)
    assert found.extra_paths == int(0.75 * 3600 / PAIR_S) - 1
    assert found.compressed.period_s[0] == approx(PAIR_S, abs=0.02)
    leaves_s = found.decompressed.groupby("train").departure_s.min()
    assert leaves_s["down"] - leaves_s["up"] == approx(1800, abs=0.02)
    assert (found.fleet, found.to_dict()["fleet"]) == (None, None)
    assert found.write(tmp_path)


def test_a_loop_in_the_middle_nearly_halves_it():
    found = compress(WITH_A_LOOP, crossing_at_the_loop())
    assert found.occupation_s == approx(2 * (run_s(4000) + ROUTE_S), abs=0.01)
    assert list(found.sections.direction).count("both") == 2
    assert set(found.compressed.direction) == {"out", "return"}


def test_on_double_track_the_fuller_direction_counts():
    table = passing("up", 0) + [r for k in range(3) for r in passing(f"down{k}", 300 * k, "BA")]
    found = compress(line(0, 12_000), table, from_time=0, to_time=1800)
    assert found.occupation_s == approx(3 * OPEN_S, abs=0.01)
    assert found.to_dict()["set_by"]["direction"] == "return"
    assert (found.trains, found.extra_paths) == (4, int(0.75 * 1800 / OPEN_S) - 3)
    assert (found.chain.at_m >= -700).all()
    assert found.decompressed.train.nunique() == 4


def test_returning_trains_alone_are_compressed_as_outward_ones_are():
    found = compress(line(0, 12_000), passing("a", 0, "BA") + passing("b", 900, "BA"))
    assert found.occupancy == approx(2 * OPEN_S / 1800, abs=1e-4)
    assert list(found.sections.direction) == ["return"]


def day(pairs, every_s=1800):
    return [
        row
        for k in range(pairs)
        for name, start_s, codes, track in (("up", 100, "AB", "1"), ("down", 700, "BA", "2"))
        for row in train(f"{name}{k}", start_s + k * every_s, codes, run_s(8000), track)
    ]


@pytest.mark.parametrize("window", [{}, {"from_time": 1800, "to_time": 5400}])
def test_a_regular_day_has_the_occupancy_of_its_cycle(window):
    found = compress(ONE_STRETCH, day(4), **window)
    assert found.occupancy == approx(PAIR_S / 1800, abs=1e-4)
    assert found.decompressed.train.nunique() == found.trains


def test_each_stretch_counts_the_trains_that_enter_it_within_the_window():
    """The returning train has left C before the window opens, but leaves B within it."""
    table = crossing_at_the_loop(None) + train("later", 1000, "ABC", run_s(4000), "1")
    found = compress(WITH_A_LOOP, table, from_time=200, to_time=1100)
    both = found.sections[found.sections.direction == "both"]
    assert list(both.trains) == [2, 1]
    assert found.occupation_s == approx(2 * (run_s(4000) + ROUTE_S), abs=0.01)


def test_a_head_on_conflict_still_has_its_figure():
    found = compress(ONE_STRETCH, over_one_stretch(back_s=400))
    assert found.occupation_s == approx(PAIR_S, abs=0.01)
    assert "1 head-on conflict" in " ".join(found.notes)
    assert not found.compressed.empty


def test_a_stretch_that_cannot_take_its_trains_is_named():
    found = compress(ONE_STRETCH, over_one_stretch(800, back_s=500))
    assert found.occupancy == approx(PAIR_S / 800, abs=1e-4)
    assert "more than the window on the single track from A to B" in " ".join(found.notes)
    assert (found.extra_paths, found.decompressed.empty) == (0, True)


def test_waits_at_crossings_give_way_where_rigid_trains_would_lock():
    """Trains cross at B and at C, so three cycles hold six runs, four calls and two routes."""
    corridor = single_track(*(platforms(4000 * k) for k in range(4)))
    leg_s, waits_s = run_s(4000), {"B": 200, "C": 200}
    period_s = 2 * (leg_s + 200)
    table = [
        *train("up", 500, "ABCD", leg_s, "1", waits_s, period_s=period_s),
        *train("down", 500 - leg_s - 200, "DCBA", leg_s, "2", waits_s, period_s=period_s),
    ]
    assert vcplan.check(corridor, table, "mb", times="seconds").ok
    found = compress(corridor, table)
    assert found.occupation_s == approx(2 * (leg_s + ROUTE_S), abs=0.01)
    assert found.compressed.period_s[0] == approx(2 * leg_s + (120 + 2 * ROUTE_S) / 3, abs=0.05)
    assert "In the compressed timetable" in " ".join(found.notes)
    assert "In the decompressed timetable" not in " ".join(found.notes)


def test_trains_that_cannot_wait_to_cross_get_a_figure_and_no_timetable(tmp_path):
    """Both pass the loop at speed, so each would need the stretch that the other is on."""
    table = [
        *rows("up", ("A", 0, 0, "1"), ("B", 200, 200, "1"), ("C", 400, 400, "1")),
        *rows("down", ("C", 0, 0, "2"), ("B", 200, 200, "2"), ("A", 400, 400, "2")),
    ]
    found = compress(WITH_A_LOOP, [row | {"period_s": 1800} for row in table])
    assert 400 < found.occupation_s < 600
    assert "no compressed or decompressed timetable" in " ".join(found.notes)
    assert "compressed.csv" not in {path.name for path in found.write(tmp_path)}


def test_layovers_hold_platforms_but_do_not_set_the_occupancy():
    table = [
        *train("up", 100, "AB", run_s(8000), "1", period_s=3600, next_train="down"),
        *train("down", 2500, "BA", run_s(8000), "1", period_s=3600, next_train="up"),
    ]
    found = compress(TERMINI, table)
    assert found.occupation_s == approx(PAIR_S, abs=0.01)
    held_s = found.termini.set_index(["station", "track"]).held_s
    assert held_s["B", "2"] == 0
    assert 0 < held_s["B", "1"] - (2400 - run_s(8000)) < 120
    assert held_s["B", "1"] - held_s["A", "1"] == approx(1200, abs=0.01)
    assert found.compressed.period_s[0] == approx(2 * (run_s(8000) + 300), abs=0.05)


def test_a_window_holds_a_platform_for_its_own_length_at_most():
    table = [
        *train("up", 100, "AB", run_s(8000), "1", next_train="down"),
        *train("down", 6000, "BA", run_s(8000), "1"),
        *train("other", 2100, "AB", run_s(8000), "2"),
        *train("back", 2900, "BA", run_s(8000), "2"),
    ]
    found = compress(TERMINI, table, from_time=2000, to_time=3800)
    assert found.termini.set_index(["station", "track"]).held_share["B", "1"] == 1


def test_a_throat_on_double_track_is_listed():
    corridor = line(platforms(0), platforms(8000, terminus=True))
    table = [
        *train("up", 100, "AB", run_s(8000), "1", period_s=1800),
        *train("down", 1000, "BA", run_s(8000), "1", period_s=1800),
    ]
    throat = compress(corridor, table).termini.query("part == 'throat'").iloc[0]
    assert (throat.station, throat.towards, throat.uses) == ("B", "A", 2)
    assert 2 * ROUTE_S < throat.held_s < 200


def test_on_four_tracks_a_train_passes_on_the_move():
    corridor = line(0, 6000, 12_000, sections=[{"from": "A", "to": "C", "tracks": 4}])
    table = [
        *rows("slow", ("A", 0, 0, "slow"), ("C", 1200, 1200, "slow")),
        *rows("fast", ("A", 300, 300, "fast"), ("C", 900, 900, "fast")),
    ]
    found = compress(corridor, table, from_time=0, to_time=1800)
    assert found.occupation_s == approx((200 + 110 + 62.5 + 22.85) / 10, abs=0.01)  # at 10 m/s
    assert "change order" not in " ".join(found.notes)


def test_a_pass_on_the_move_between_double_tracks_keeps_both_orders():
    corridor = line(0, 3000, 15_000, 18_000, sections=[{"from": "B", "to": "C", "tracks": 4}])

    def through(name, start_s, speed_mps):
        times_s = [start_s + at_m / speed_mps for at_m in (0, 3000, 15_000, 18_000)]
        tracks = None, name, name, None
        return rows(name, *zip("ABCD", times_s, times_s, tracks, strict=True), period_s=3600)

    found = compress(corridor, through("slow", 0, 10) + through("fast", 450, 20))
    times_s = found.compressed.set_index(["station", "train"]).departure_s
    assert times_s["A", "slow"] < times_s["A", "fast"]
    assert times_s["D", "fast"] < times_s["D", "slow"]
    # The slow train loses 900 s, and the next fast one must not catch it before the end.
    assert 450 < found.occupation_s < 900
    assert "order" not in " ".join(found.notes)


def random_railway(rng):
    count = rng.randint(3, 5)
    tracks = [rng.choice([1, 1, 2, 4]) for _ in range(count - 1)]
    ends = 0, count - 1
    stations = [
        platforms(4000 * k, 2, terminus=k in ends and rng.random() < 0.6) for k in range(count)
    ]
    codes = "ABCDE"[:count]
    sections = [
        {"from": a, "to": b, "tracks": n} for a, b, n in zip(codes, codes[1:], tracks, strict=False)
    ]
    return line(*stations, sections=sections), codes


def random_timetable(rng, corridor, codes, level, period_s):
    """Trains are drawn until one is clear of those before it."""
    table = []
    for number in range(4):
        for _ in range(8):
            way = codes[:: -1 if number % 2 else 1]
            waits_s = {code: rng.choice([30, 30, 150, 400]) for code in way[1:-1]}
            leg_s = run_s(4000) + rng.choice([0, 30, 200])
            start_s, track = rng.uniform(100, 3600), rng.choice("12")
            new = train(f"t{number}", start_s, way, leg_s, track, waits_s, period_s=period_s)
            if vcplan.check(corridor, table + new, level, times="seconds").ok:
                table += new
                break
    return pd.DataFrame(table)


@pytest.mark.parametrize("seed", seeds(range(2), range(2, 12)))
def test_a_timetable_that_runs_fits_its_period_and_comes_back_safe(seed):
    rng = random.Random(seed)
    corridor, codes = random_railway(rng)
    level, period_s = rng.choice(["mb", "3-aspect", "etcs-l2", "norms"]), [3600, None][seed % 2]
    table = random_timetable(rng, corridor, codes, level, period_s)
    found = compress(corridor, table, level, decompress=rng.choice(["add", "scale"]))
    assert found.sections.occupation_s.max() <= found.occupation_s + 0.01
    assert set(found.compressed.train) == set(table.train)
    if period_s:
        assert found.occupation_s - 0.01 <= found.compressed.period_s[0] <= period_s + 0.01
        assert set(found.decompressed.train) == set(table.train)


@pytest.mark.parametrize("seed", seeds([0], [1, 2, 4]))
def test_a_studys_round_trips_compress_to_its_occupancy_and_fleet(seed):
    rng = random.Random(seed)
    corridor, level = random_railway(rng)[0], rng.choice(["mb", "3-aspect", "vc"])
    trains = cycle(*["all", "major"][: 1 + seed % 2], round_trips=True, turn_s=240)
    study = vcplan.study(corridor, trains, signalling=level, cycles=2)
    found, best = compress(corridor, study.timetable(), level, turn_s=240), study.best.iloc[0]
    assert found.occupancy == approx(best.occupancy, abs=2e-4)
    assert found.fleet == best.fleet
    assert not found.compressed.empty
    assert not found.decompressed.empty
