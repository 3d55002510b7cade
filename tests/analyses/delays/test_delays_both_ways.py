"""Crossings and turns, on cases that can be solved on paper.

The train does 20 m/s, and takes 40 s and 400 m to get there and 25 s and 250 m to stop. So 4 km
from stop to stop take 232.5 s. A route is free 4 s after a train has cleared it, and set 9 s later.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import cycle, line, platforms, rows, save, single_track
from pytest import approx

import vcplan
from vcplan.analyses.common.hour import read_cycle
from vcplan.analyses.delays.building import NetworkBuilder
from vcplan.analyses.delays.events import Reserves
from vcplan.analyses.delays.spread import hindered
from vcplan.analyses.delays.subjects import WrittenTrains

RUN_S, ROUTE_S, MB = 232.5, 13, "moving-block"
LOOP = single_track(0, platforms(4000, name="Brook"), 8000)
QUICK = {"signalling": "mb", "hours": 100, "times": "seconds"}
ON_TIME = QUICK | {"entry_share": 0, "dwell_share": 0}


def run(name, stations, leaves_s, tracks=(None, None), run_s=RUN_S, **more):
    """From one station to the next, with a stand of 10 s at each."""
    (first, last), arrives_s = stations, leaves_s + run_s
    visits = (
        (first, leaves_s - 10, leaves_s, tracks[0]),
        (last, arrives_s, arrives_s + 10, tracks[1]),
    )
    return rows(name, *visits, direction="out" if first < last else "return", **more)


def crossing(slack_s):
    """Both reach B together, and leave `slack_s` later than the routes allow."""
    leaves_s = 10 + RUN_S + ROUTE_S + slack_s
    times_s = (0, 10), (10 + RUN_S, leaves_s), (leaves_s + RUN_S, leaves_s + RUN_S + 10)
    return [
        row
        for name, stations in (("up", "ABC"), ("down", "CBA"))
        for row in rows(
            name, *((k, *own_s) for k, own_s in zip(stations, times_s, strict=True)), period_s=3600
        )
    ]


def shuttle(layover_s, period_s=3600, named=True):
    """One set, which has `layover_s` at B."""
    up = run("up", "AB", 10, period_s=period_s, next_train="down" if named else None)
    leaves_s = 10 + RUN_S + layover_s
    return up + run("down", "BA", leaves_s, period_s=period_s, next_train="up" if named else None)


def arrivals_after(given, table, train, delay_s, turn_s=None):
    """By train, how late it ends its run if this one enters late and all keep their speeds."""
    corridor = vcplan.Corridor(**given)
    written = read_cycle(table, corridor, (None, None), [], times="seconds")
    timed = WrittenTrains(corridor, MB, "", written, turn_s).planned
    network = NetworkBuilder(timed, Reserves(1, None)).network(timed)
    network = replace(
        network,
        legs=tuple(leg._replace(lost_s=leg.lost_s[:1]) for leg in network.legs),
        ties=tuple(tie._replace(slack_s=tie.slack_s[:1, :1]) for tie in network.ties),
    )
    names = [own.name for own in network.trains]
    drawn_s = np.zeros((3, len(network.legs), 1), np.float32)
    drawn_s[
        1, [network.train_of(k) for k in range(len(network.legs))].index(names.index(train))
    ] = delay_s
    late_s = hindered(network, drawn_s).late_s(network)[1, :, 0]
    return {names[e.train]: late_s[k] for k, e in enumerate(network.events) if not e.departs}


@pytest.mark.parametrize(("late", "other"), [("up", "down"), ("down", "up")])
@pytest.mark.parametrize("delay_s", [25, 100])
def test_a_late_train_delays_the_one_it_crosses_by_its_delay_less_the_slack(late, other, delay_s):
    found_s = arrivals_after(LOOP, crossing(slack_s=40), late, delay_s)
    assert found_s[other] == approx(max(0, delay_s - 40), abs=0.02)


def test_on_double_track_it_does_not():
    assert arrivals_after(line(0, 4000, 8000), crossing(slack_s=40), "up", 100)["down"] == 0


@pytest.mark.parametrize(
    ("layover_s", "named", "station_s", "flag_s", "spare_s"),
    [
        (400, True, None, None, 100),
        (400, False, None, None, 100),
        (400, True, None, 240, 160),
        (400, True, 360, 240, 40),
        (200, True, None, None, 0),  # it cannot need more than it is given
        (200, False, None, None, 3500),  # another set takes the next train
        (200, False, None, 180, 20),
    ],
)
def test_a_turn_absorbs_its_spare_layover(layover_s, named, station_s, flag_s, spare_s):
    given = line(0, {"at_m": 4000, "turn_s": station_s})
    found_s = arrivals_after(given, shuttle(layover_s, named=named), "up", 150, flag_s)
    assert found_s["down"] == approx(max(0, 150 - spare_s), abs=0.02)


def test_a_layover_that_is_written_as_a_dwell_is_spare_too():
    ends = {"terminus": True}
    given = line(platforms(0, **ends), platforms(4000, **ends))
    table = rows("up", ("A", 0, 400), ("B", 400 + RUN_S, 800 + RUN_S), next_train="down")
    table += rows("down", ("B", 400 + RUN_S, 800 + RUN_S), ("A", 800 + 2 * RUN_S, 1200 + 2 * RUN_S))
    found_s = arrivals_after(given, [row | {"period_s": 3600} for row in table], "up", 250)
    assert (found_s["up"], found_s["down"]) == approx((150, 50), abs=0.02)


def test_a_train_waits_for_the_only_platform_of_a_terminus():
    """Its set is 100 s late out, and the next arrival has as much slack as it has been given."""
    given = line(0, {"at_m": 4000, "terminus": True})

    def second_s(later_s):
        table = shuttle(300) + run("second", "AB", later_s, period_s=3600)
        return table, arrivals_after(given, table, "down", 100)["second"]

    short_s = vcplan.check(given, second_s(400)[0], "mb", times="seconds").conflicts.short_s.max()
    assert second_s(400 + short_s + 30)[1] == approx(70, abs=0.3)


@pytest.fixture(scope="module")
def crossed():
    """Half of the trains enter 100 s late, so each is held for 60 s in a quarter of the hours."""
    delays = {"entry_share": 0.5, "entry_mean_s": 100, "entry_distribution": "fixed"}
    table = crossing(slack_s=40)
    return vcplan.delays(LOOP, table, **ON_TIME | delays | {"hours": 4000, "signalling": "mb,vc"})


def test_the_loss_is_put_down_to_the_crossing(crossed):
    # A late train cuts its 53 s at B to the usual 10 s, so it loses 3 s if both are late.
    causes = crossed.causes.query("signalling == @MB").sort_values("direction")
    assert causes[["cause", "direction", "station"]].to_numpy().tolist() == [
        ["crossing", "out", "B"],
        ["crossing", "return", "B"],
    ]
    assert list(causes.lost_s_per_hour) == approx([(60 + 3) / 4] * 2, abs=1)
    ends = crossed.stations.query("signalling == @MB").set_index(["direction", "station"])
    assert ends.knock_on_s["return", "A"] == approx(causes.lost_s_per_hour.iloc[1], abs=0.02)
    assert ends.knock_on_s["return", "C"] == ends.knock_on_s["out", "A"] == 0
    said = " ".join(str(crossed).split())
    assert "is lost waiting to cross an opposing train at Brook" in said
    assert "1 train an hour each way" in said
    assert "in the planned order" in said


def test_levels_meet_the_same_delays(crossed):
    by_level = crossed.arrivals.groupby("signalling").primary_s.agg(list)
    assert by_level.iloc[0] == by_level.iloc[1]


def test_tables_and_charts_tell_the_directions_apart(crossed):
    own = crossed.arrivals.query("signalling == @MB and train == 'down'")
    assert (set(own.direction), list(own.station_name)) == ({"return"}, ["C", "Brook", "A"])
    assert list(crossed.trains.direction) == list(crossed.directions.direction)
    traces = crossed.figures()["Knock-on delay along the line"].data[:2]
    assert [(t.name.split()[-1], t.x) for t in traces] == [
        ("out", (0, 1, 2)),
        ("return", (2, 1, 0)),
    ]


def test_without_primary_delay_there_is_no_knock_on_even_where_trains_are_too_close():
    found = vcplan.delays(LOOP, crossing(slack_s=-5), **ON_TIME)
    assert (found.arrivals.delay_s.max(), len(found.causes)) == (0, 0)
    assert "too close even on time (2 pairs)" in " ".join(found.notes)


@pytest.mark.parametrize(("spare_s", "settles"), [(5, False), (60, True)])
def test_delay_grows_without_end_if_a_round_gains_more_than_it_has_to_spare(spare_s, settles):
    """Each train overruns its first call by 20 s."""
    table = shuttle(300 + spare_s, period_s=2 * (RUN_S + 300 + spare_s))
    overruns = {"dwell_share": 1, "dwell_mean_s": 20, "dwell_distribution": "fixed"}
    found = vcplan.delays(line(0, 4000), table, **ON_TIME | overruns)
    assert found.levels.settles.item() == settles
    assert ("does not settle" in " ".join(str(found).split())) != settles
    assert set(found.causes.cause) == (set() if settles else {"turn"})


def test_a_turn_passes_on_the_tail_of_the_delays():
    """Beyond 100 s, an exponential delay has a mean excess of 90 s × exp(−100 / 90)."""
    table = shuttle(400)
    found = vcplan.delays(line(0, 4000), table, **ON_TIME | {"entry_share": 0.05, "hours": 40_000})
    worst = found.causes.iloc[0]
    assert (worst.cause, worst.station, worst.direction) == ("turn", "B", "return")
    expected_s = 0.05 * 90 * math.exp(-100 / 90) * (1 - 0.05 / 2)  # less its own late starts
    assert worst.lost_s_per_hour == approx(expected_s, abs=1.5 * worst.lost_ci_s_per_hour)


def test_a_stop_that_is_made_only_to_cross_is_no_call():
    table = [row | {"boarding": row["station"] != "B"} for row in crossing(slack_s=0)]
    overruns = {"dwell_share": 1, "dwell_mean_s": 20, "dwell_distribution": "fixed"}
    found = vcplan.delays(LOOP, table, **ON_TIME | overruns)
    assert list(found.stations.station) == ["A", "C", "C", "A"]
    assert list(found.stations.delay_s) == approx([0, 20, 0, 20], abs=0.02)


def test_turns_that_are_short_or_assumed_are_noted():
    def notes(table, **more):
        return " ".join(vcplan.delays(line(0, 4000), table, **ON_TIME, **more).notes)

    assert "At B, sets turn in less than the usual 300 s (1 turn)" in notes(shuttle(200))
    assert "after 240 s or the station's turn_s" in notes(shuttle(400, named=False), turn_s=240)
    once = run("up", "AB", 10, next_train="down") + run("down", "BA", 210 + RUN_S)
    assert "At B, sets have less than their turning time" in notes(once, turn_s=240)


def day():
    """The crossing, every half hour."""
    return [
        row
        | {key: row[key] + 1800 * k + 25_200 for key in ("arrival_s", "departure_s")}
        | {"train": f"{row['train']}{k}", "period_s": None}
        for k in range(6)
        for row in crossing(slack_s=40)
    ]


def test_a_window_of_a_regular_day_fares_as_its_cycle_does():
    delays = ON_TIME | {"entry_share": 1, "entry_mean_s": 100, "entry_distribution": "fixed"}
    window = vcplan.delays(LOOP, day(), from_time="8:00", **delays)
    assert list(window.trains.train) == ["up2", "up3", "down2", "down3"]
    assert list(window.trains.knock_on_s) == approx([3 / 3] * 4, abs=0.02)
    assert vcplan.check(LOOP, window.hour(), "mb").ok


def test_trains_that_meet_only_because_a_window_is_repeated_pass_no_delay_on():
    given = single_track(platforms(0), platforms(4000))
    table = run("up", "AB", 60) + run("down", "BA", 3590) + run("down2", "BA", 2000)
    found = vcplan.delays(given, table, from_time=0, **ON_TIME | {"entry_share": 0.5})
    assert "crossing" not in set(found.causes.cause)
    assert "only because the window is repeated (1 pair)" in " ".join(found.notes)
    assert "1 train out and 2 back" in " ".join(found.notes)


def test_today_turns_by_the_rules_of_its_pattern_file(tmp_path):
    pd.DataFrame(shuttle(400)).to_csv(tmp_path / "today.csv", index=False)
    trains = cycle("all", round_trips=True, turn_s=380) | {"today": {"timetable": "today.csv"}}
    path = save(tmp_path, "trains.yaml", trains)
    late = {"signalling": "mb", "variant": "today", "hours": 100}
    found = vcplan.delays(line(0, 4000), path, **late)
    written = vcplan.delays(line(0, 4000), shuttle(400), turn_s=380, **QUICK)
    assert found.levels.knock_on_s.item() == written.levels.knock_on_s.item() > 0
    with pytest.raises(vcplan.InputError, match=r"rules\.turn_s"):
        vcplan.delays(line(0, 4000), path, turn_s=100, **late)


def test_the_command_takes_a_turning_time(cli, tmp_path):
    corridor = save(tmp_path, "line.yaml", line(0, 4000))
    pd.DataFrame(shuttle(400)).to_csv(table := tmp_path / "both.csv", index=False)
    flags = [corridor, table, "--hours", 100, "--signalling", "mb", "--out", tmp_path / "out"]
    assert cli("delays", *flags, "--turn", 390).status == 0
    assert set(pd.read_csv(tmp_path / "out/causes.csv").cause) == {"turn"}
    assert "--turn 390" in (tmp_path / "out/summary.md").read_text()
    assert cli("delays", *flags, "--turn", -1).status == 2
