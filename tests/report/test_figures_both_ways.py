"""The figures of a timetable for both directions, against its written times."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from railways import DOUBLE, FOUR, SINGLE

from vcplan.headway.levels import level_of
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for
from vcplan.report.blocks import Figure
from vcplan.report.figures.line_map import line_map
from vcplan.report.figures.speeds import speeds
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.page import as_plotly
from vcplan.running.replaying import paths_of


def traces(spec, name, mode=None):
    return [t for t in spec["data"] if t.get("name") == name and mode in (None, t["mode"])]


def diagram(railway, **more):
    corridor, _, paths = railway.read()
    return time_distance(paths, railway.period_s, level_of(corridor, "moving-block"), **more)


def span(values, unit=1):
    return approx([unit * min(values), unit * max(values)], abs=unit / 1000)


@pytest.mark.parametrize("railway", [SINGLE, DOUBLE, FOUR])
def test_returning_trains_share_the_axis_and_the_colour_of_the_outward_ones(railway):
    spec = diagram(railway)
    at_m = {station["code"]: station["at_m"] for station in railway.layout["stations"]}
    for row in railway.table:
        (own,) = traces(spec, row["train"], "lines")
        (outward,) = traces(spec, row["train"].removesuffix(" return"), "lines")
        assert own["line"] == outward["line"]
        drawn_km = np.interp(row["departure_s"] / 60, own["x"], own["y"])
        platform_m = 250 if row["direction"] == "return" else 0
        assert 1000 * drawn_km == approx(at_m[row["station"]] - platform_m, abs=20)
    bottom_km, top_km = spec["layout"]["yaxis"]["range"]
    assert all(top_km < km < bottom_km for turn in traces(spec, "turn") for km in turn["y"])
    assert as_plotly(Figure("", spec)).data


def test_a_band_covers_the_whole_single_track_from_loop_to_loop():
    """The route is set 9 s before the train leaves, and free 4 s after it is in."""
    boxes = traces(diagram(SINGLE), "band", "lines")
    assert len(boxes) == 6
    first, last = boxes[0], boxes[-1]
    assert [50, 5500] == span(first["y"], 1000) == [min(last["y"]) * 1000, max(last["y"]) * 1000]
    assert 60 * min(first["x"]) == approx(30 - 9, abs=0.1)
    assert span(last["x"], 60) == [1700 - 9, 2110 + 4]
    assert not traces(diagram(DOUBLE), "band", "lines")


def test_a_turn_lasts_from_the_arrival_to_the_first_departure_that_the_set_can_make():
    at_e, at_a = traces(diagram(SINGLE), "turn")
    assert span(at_e["x"], 60) == [930, 1260]
    assert span(at_a["x"], 60) == [2110, 30 + 2 * 1200]
    assert (at_e["y"][0], at_e["y"][-1], at_a["y"][0], at_a["y"][-1]) == (12, 11.75, -0.25, 0)
    assert "Local turns at E, track 1 in 5.5 min" in at_e["hovertemplate"]
    # The local has 370 s at E, which is no terminus.
    for turn_s, leaves_s in ((370, 1530), (371, 1530 + 1500)):
        assert [1160, leaves_s] == span(traces(diagram(FOUR, turn_s=turn_s), "turn")[0]["x"], 60)


def test_the_slow_line_is_hollow_and_the_strip_has_a_stroke_for_each_track():
    spec = diagram(FOUR)
    out, _, back, _ = traces(spec, "slow line")
    assert (span(out["x"], 60), span(out["y"])) == ([220, 970], [3, 11])
    assert (span(back["x"], 60), span(back["y"])) == ([1720, 2470], [2.75, 10.75])

    def strokes(spec, km):
        return sum(shape["y0"] < km < shape["y1"] for shape in spec["layout"]["shapes"])

    assert [strokes(spec, km) for km in (1, 5, 9, 12)] == [2, 4, 4, 2]
    assert strokes(diagram(SINGLE), 2) == 1


def test_the_way_back_alone_has_the_positions_of_the_file():
    corridor, _, paths = SINGLE.read()
    spec = time_distance(paths[1:], SINGLE.period_s, level_of(corridor, "moving-block"))
    assert spec["layout"]["yaxis"]["tickvals"] == [-0.25, 2.75, 5.75, 8.75, 11.75]
    assert spec["layout"]["yaxis"]["ticktext"][-1] == "E 11.8"
    assert span(speeds(paths[1:])["data"][1]["x"]) == [-0.25, 11.75]
    assert line_map(paths[1:])["layout"]["yaxis"]["ticktext"] == list("ABCDE")


def test_each_direction_has_its_own_speed_limits():
    _, timetable, _ = DOUBLE.read()
    limit = {"from_m": 1000, "to_m": 2000, "kmh": 60}
    corridor = Corridor.model_validate(DOUBLE.layout | {"return": {"speed_limits": [limit]}})
    assert line_for(corridor, returning=True).speed_limits
    spec = speeds(paths_of(corridor, timetable)[0])
    out, back = traces(spec, "Line limit")
    assert (set(out["y"]), out.get("yaxis"), back["yaxis"]) == ({72}, None, "y2")
    assert (back["x"], back["y"]) == ([7.75, 2, 1, -0.25], [72, 60, 72, 72])
    (express,) = traces(spec, "Express return")
    assert np.interp(1.5, express["x"][::-1], express["y"][::-1]) == approx(60)


def test_the_map_tells_a_call_from_a_stop_to_cross():
    corridor, timetable, _ = SINGLE.read()
    out, back = timetable.trains
    visits = tuple(replace(visit, boarding=visit.station != 1) for visit in back.visits)
    timetable = replace(timetable, trains=(out, replace(back, visits=visits)))
    spec = line_map(paths_of(corridor, timetable)[0])
    rows = {
        text: row
        for trace in spec["data"]
        for text, row in zip(trace.get("hovertext", ()), trace["y"], strict=False)
    }
    assert rows == {
        **{f"Local calls at {code}": row for row, code in enumerate("ABCDE")},
        **{f"Local return calls at {'ABCDE'[row]}": row for row in (0, 1, 2, 4)},
        "Local return stops without passengers at D": 3,
    }
    assert spec["layout"]["xaxis"]["ticktext"] == ["Local"]
