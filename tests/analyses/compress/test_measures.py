"""The service is planned anew under each operating measure."""

import pandas as pd
import pytest
from builders import best_cycle, cycle, line, loop
from pytest import approx

import vcplan

LINE = line(0, 4000, loop(8000), 12_000, kmh=100)
EXPRESS, LOCAL = {"stops": ["A", "B", "D"]}, {"stops": "all", "cruise_kmh": 80}
MB, VC = "moving-block", "virtual-coupling"


@pytest.fixture(scope="module")
def found():
    return vcplan.bottlenecks(LINE, cycle(EXPRESS, LOCAL, holds="none"), signalling="mb")


@pytest.mark.parametrize(
    ("measure", "express", "local", "rules", "level"),
    [
        ("no change", {}, {}, {}, MB),
        ("slow the express", {"min_cruise_kmh": 55}, {}, {}, MB),
        ("hold the express", {}, {"max_hold_s": 0}, {"holds": "all"}, MB),
        ("overtake", {"max_hold_s": 0}, {}, {"holds": "all", "overtaking": True}, MB),
        ("stop everywhere", {"stops": "all"}, {}, {}, MB),
        ("shorter dwell", {}, {}, {"dwell_s": 45}, MB),
        ("next signalling level", {}, {}, {}, VC),
    ],
)
def test_a_measure_gives_what_its_own_pattern_file_does(
    found, measure, express, local, rules, level
):
    patterns = cycle(EXPRESS | express, LOCAL | local, **{"holds": "none"} | rules)
    row = found.measures.set_index("measure").loc[measure]
    assert row.cycle_s == approx(best_cycle(LINE, patterns, level).cycle_s, abs=0.1)
    own = vcplan.study(LINE, patterns, signalling=level, prefer="frequency").best
    assert row.trains_per_hour == own.trains_per_hour.item()
    assert row.gtt_min == approx(own.gtt_min.item(), rel=0.005)


def test_measures_are_ranked_and_weighed_against_signalling(found, tmp_path):
    found.write(tmp_path)
    table = pd.read_csv(tmp_path / "measures.csv")
    tried = table.dropna(subset="trains_per_hour")
    order = list(zip(-tried.trains_per_hour, tried.gtt_min.round(1), strict=True))
    assert order == sorted(order)
    assert set(table.measure[len(tried) :]) == {"flexible platoons", "larger platoons"}
    free, signalling = (
        tried.query(f"needs == '{own}'").index[0] for own in ("timetable", "signalling")
    )
    assert free < signalling
    assert (
        tried.trains_per_hour[signalling]
        == tried.query("measure == 'no change'").trains_per_hour.item()
    )
    assert "New signalling alone adds no train" in " ".join(str(found).split())


def test_trains_that_are_all_alike_gain_only_from_other_measures():
    found = vcplan.bottlenecks(LINE, cycle("all", "all", "all"), signalling="vc").measures
    found = found.set_index("measure")
    assert found.change["slow the express"] == "no train is faster than another"
    assert found.cycle_s["larger platoons"] <= found.cycle_s["no change"] - 30
    assert found.cycle_s["longer platforms"] < found.cycle_s["no change"]


def test_signalling_is_said_to_win_only_where_it_does():
    said = str(vcplan.bottlenecks(LINE, cycle(EXPRESS, LOCAL, holds="none"), signalling="2-aspect"))
    found = vcplan.bottlenecks(LINE, cycle("all", "all"), signalling="2-aspect")
    assert found.measures.needs[0] == "signalling"
    assert "None of the changes of timetable that were tried helps. New signalling" in " ".join(
        str(found).split()
    )
    assert "a change that costs nothing to build" in " ".join(said.split())


def test_an_express_is_quicker_where_the_two_run_together():
    """The stopping train has the higher mean speed, as only it runs on the fast part."""
    slow = [{"from_m": 0, "to_m": 4000, "kmh": 40}]
    data = line(0, 2000, 4000, 30_000, kmh=100, speed_limits=slow)
    found = vcplan.bottlenecks(data, cycle({"stops": ["A"], "to": "C"}, "all"), signalling="mb")
    assert found.measures.set_index("measure").change["slow the express"].startswith("T1 down")


def test_measures_can_be_left_out():
    assert vcplan.bottlenecks(LINE, cycle("all"), signalling="mb", measures=False).measures.empty
