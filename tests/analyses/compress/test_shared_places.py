"""`bottlenecks` in both directions."""

import re

from builders import SIMPLE, cycle, line, platforms, rows, single_track
from pytest import approx
from shuttles import ONE_STRETCH, ROUTE_S, over_one_stretch, run_s, train

import vcplan
from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.railway_assess import RailwayAssessor

PAIR_S = 2 * (run_s(8000) + ROUTE_S)
NO_FASTER = {"stock": {"simple": {**SIMPLE, "max_kmh": 72}}}  # so few line speeds are tried


def of_timetable(corridor, table, level="mb", **more):
    return vcplan.bottlenecks(
        corridor | NO_FASTER, table, signalling=level, times="seconds", **more
    )


def of_round_trips(corridor, **rules):
    plain = {"dwell_s": 30, "supplement": 0, "buffer_s": 0, "max_occupancy": 1}
    trains = cycle("all", round_trips=True, **plain | rules)
    return vcplan.bottlenecks(corridor | NO_FASTER, trains, signalling="vc")


def test_a_stretch_imposes_both_runs_and_a_route_for_each():
    found = of_timetable(ONE_STRETCH, over_one_stretch())
    worst = found.locations.iloc[0]
    assert list(worst[["station", "towards", "direction"]]) == ["A", "B", "both"]
    assert (worst.manoeuvre, worst.headway_s) == ("single track", approx(PAIR_S, abs=0.01))
    assert found.cycle_s == approx(PAIR_S, abs=0.01)
    assert set(found.locations.direction) == {"both", "out", "return"}
    slower_s = 2 * (8000 / (40 / 3.6) + 1.625 * 40 / 3.6 + ROUTE_S)
    by_speed = found.speeds.set_index("line_speed_kmh").trains_per_hour
    assert by_speed[40] == approx(3600 / slower_s, abs=0.01)
    assert "The single track from A to B imposes" in str(found)
    assert found.figures()


def test_a_shorter_dwell_on_the_stretch_counts_in_both_directions():
    corridor, waits_s = single_track(platforms(0), 4000, platforms(8000)), {"B": 80}
    table = [
        *train("up", 100, "ABC", run_s(4000), {"A": "1", "C": "1"}, waits_s, period_s=1800),
        *train("down", 900, "CBA", run_s(4000), {"A": "2", "C": "2"}, waits_s, period_s=1800),
    ]
    dwell = of_timetable(corridor, table).levers.set_index("lever").loc["dwell"]
    assert dwell.headway_s == approx(2 * (2 * run_s(4000) + 60 + ROUTE_S), abs=0.01)


def test_a_lone_platform_at_the_end_of_single_track_holds_it_through_the_turn():
    corridor = single_track(platforms(0), platforms(8000, 1, terminus=True, turn_s=200))
    table = [
        *train("up", 100, "AB", run_s(8000), "1", period_s=1800),
        *train("down", 1100, "BA", run_s(8000), "1", period_s=1800),
    ]
    worst = of_timetable(corridor, table).locations.iloc[0]
    assert (worst.station, worst.manoeuvre) == ("B", "platform")
    assert worst.headway_s == approx(2 * run_s(8000) + 200 + ROUTE_S, abs=0.01)


def test_a_long_stretch_that_few_trains_reach_does_not_bind():
    corridor = single_track(platforms(0), platforms(6000), platforms(14_000))
    table = [
        *train("up", 100, "AB", run_s(6000), "1", period_s=3600),
        *train("down", 600, "BA", run_s(6000), "2", period_s=3600),
        *train("far", 1200, "ABC", run_s(8000), "1", period_s=3600),
        *train("home", 2400, "CBA", run_s(8000), "2", period_s=3600),
    ]
    near, far = of_timetable(corridor, table).locations.iloc[:2].itertuples()
    assert (near.towards, far.towards) == ("B", "C")
    assert far.headway_s == approx(PAIR_S / 2, abs=0.01)


def test_the_way_back_is_given_in_the_corridors_positions():
    corridor = line(10_000, 14_000, 18_000)
    table = [
        *rows("up", ("A", 0, 0), ("C", 400, 400), period_s=900),
        *train("down", 100, "CBA", run_s(4000), waits_s={"B": 120}, period_s=900),
    ]
    found = of_timetable(corridor, table, "etcs-l2")
    worst = found.locations.iloc[0]
    assert (worst.station, worst.direction) == ("B", "return")
    assert worst.from_m > 14_000 >= worst.to_m
    assert found.levers.set_index("lever").headway_s["dwell"] == approx(worst.headway_s - 30)


def test_a_signal_on_the_way_back_moves_as_on_the_mirrored_line():
    def best(corridor, codes):
        table = train("t", 100, codes, run_s(4000), waits_s={"B": 120}, period_s=900)
        return (
            of_timetable(corridor, table, "etcs-l2").levers.set_index("lever").loc["block length"]
        )

    signals_m = [*range(6500, 22_000, 1000)]  # the same from either end
    corridor = line(10_000, 14_000, 18_000, signals_m=signals_m)
    out, back = best(corridor, "ABC"), best(corridor, "CBA")
    assert back.headway_s == approx(out.headway_s, abs=0.01)
    out_m, back_m = (int(re.search(r"(-?\d+) m, for", own.change)[1]) for own in (out, back))
    assert back_m == 28_000 - out_m


def test_a_loop_in_the_middle_nearly_doubles_the_trains():
    found = of_round_trips(ONE_STRETCH)
    assert found.locations.headway_s[0] == approx(PAIR_S, abs=0.01)
    measures = found.measures.set_index("measure")
    assert measures.trains_per_hour["no change"] == 3600 // PAIR_S
    loop = measures.iloc[0]
    assert (loop.name, loop.change) == ("add a loop here", "at 4000 m, between A and B")
    assert loop.cycle_s == approx(2 * (run_s(4000) + ROUTE_S), abs=0.1)
    assert loop.fleet > measures.fleet["no change"]
    assert "add a platform" not in measures.index


def test_a_loop_goes_to_a_station_if_there_is_one():
    loop = of_round_trips(single_track(platforms(0), 4000, platforms(8000))).measures.iloc[0]
    assert (loop.measure, loop.change) == ("add a loop here", "at B")
    assert loop.cycle_s == approx(2 * (run_s(4000) + ROUTE_S), abs=0.1)


def test_new_track_is_never_worse_than_none_though_its_search_is_cut_short(monkeypatch):
    def cut_short(assessor, variants, thorough):
        (found,) = at_highest(assessor, variants, thorough)
        if len(assessor.problem.corridor.stations) == 2:
            return [found]
        return assessor.at_periods([(Entry(found.stops, 3600), found.capacity)], thorough)

    at_highest = RailwayAssessor.at_highest
    monkeypatch.setattr(RailwayAssessor, "at_highest", cut_short)
    measures = of_round_trips(ONE_STRETCH).measures.set_index("measure")
    loop = measures.loc["add a loop here"]
    assert (loop.trains_per_hour, loop.status) == (3600 // PAIR_S, "feasible")


def test_a_second_platform_eases_a_terminus():
    found = of_round_trips(line(0, platforms(4000, 1, terminus=True)), turn_s=600)
    worst = found.locations.iloc[0]
    assert (worst.station, worst.manoeuvre) == ("B", "platform")
    assert worst.headway_s == approx(found.cycle_s, abs=0.1)
    best = found.measures.iloc[0]
    assert (best.measure, best.change[:4]) == ("add a platform", "at B")
    assert best.trains_per_hour == 2 * int(found.trains_per_hour)
