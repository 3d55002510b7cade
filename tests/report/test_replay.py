"""The replay as drawn in a browser, against the timetable's files and closed forms."""

import re
from itertools import pairwise

import pytest
from builders import cycle, line, loop, save
from pages import opened, table
from pytest import approx
from railways import FOUR, SINGLE

import vcplan
from vcplan.analyses.study.replay import widget_of
from vcplan.headway.levels import level_of
from vcplan.report.blocks import Heading, Widget
from vcplan.report.figures.scene import scene
from vcplan.report.page import as_page

# What is on the screen, in pixels, after the slider is set.
SEEN = """([lane, seconds]) => {
  const slider = document.getElementById("replay-time");
  Object.assign(slider, { step: "any", value: seconds });
  slider.dispatchEvent(new Event("input"));
  slider.step = 1;
  const root = document.querySelectorAll(".lane")[lane];
  const all = query => [...root.querySelectorAll(query)];
  const ends = line => [line.points[0].x, line.points[line.points.length - 1].x];
  const first = query => all(query).filter(node => node.dataset.cycle == 0);
  const by = (nodes, key, value) => Object.fromEntries(nodes.map(n => [n.dataset[key], value(n)]));
  return {
    stations: all(".whole circle").map(dot => dot.cx.baseVal.value).sort((a, b) => a - b),
    heads: by(first(".whole .train"), "train", n => n.transform.baseVal[0].matrix.e),
    lanes: by(first(".whole .train"), "train", n => n.transform.baseVal[0].matrix.f),
    bodies: all(".near .train").map(ends).sort((a, b) => a[0] - b[0]),
    claims: all(".near .claim").map(ends).sort((a, b) => a[0] - b[0]),
    single: all(".whole .single").map(ends),
    width: root.querySelector(".near").clientWidth,
    readings: by(all("dl div"), "term", n => parseInt(n.lastChild.textContent.replace(",", ""))),
    state: root.querySelector(".state").textContent,
  };
}"""


def written(folder, corridor, patterns, charts=False, **options):
    """Without charts the page holds the replay alone, and opens in a fraction of the time."""
    files = save(folder, "l.yaml", corridor), save(folder, "p.yaml", patterns)
    study = vcplan.study(*files, **options)
    study.write(folder)
    if not charts:
        title, *blocks = study._full()
        replay = next(block for block in blocks if isinstance(block, Widget))
        write_without_plotly(folder, title, replay)


def write_without_plotly(folder, *blocks):
    page = re.sub("(?s)<script>.*?</script>", "", as_page(blocks), count=1)
    (folder / "report.html").write_text(page, encoding="utf-8")


def replayed(folder, railway):
    """The names of its trains."""
    corridor, _, paths = railway.read()
    plan = scene(level_of(corridor, "moving-block"), paths, railway.period_s)
    replay = widget_of(corridor, paths, [{"title": "", **plan}], lanes=1, followed=0)
    write_without_plotly(folder, Heading("", 1), replay)
    return [path.name for path in paths]


def test_trains_are_where_the_timetable_has_them(browser, tmp_path):
    at_m = {"A": 0, "B": 3000, "C": 7000, "D": 10_000, "E": 14_000}
    corridor = line(0, 3000, loop(7000), 10_000, 14_000, kmh=120)
    part_way = {"stops": ["B", "D"], "from": "B", "to": "D"}
    patterns = cycle(
        {"stops": "all", "cruise_kmh": 50},
        [],
        part_way,
        overtaking=True,
        holds="all",
        max_hold_s=400,
    )
    levels = "3-aspect", "moving-block"
    written(tmp_path, corridor, patterns, signalling=levels, prefer="frequency")
    assert all(r["overtakes"] for r in table(tmp_path, "variants"))
    tracks = set()
    with opened(browser, tmp_path) as page:
        for lane, level in enumerate(levels):
            for row in table(tmp_path, f"timetable-{level}"):
                train = str(int(row["train"][1]) - 1)
                arrival_s, departure_s = float(row["arrival_s"]), float(row["departure_s"])
                time_s = (arrival_s + departure_s) / 2
                if (row["train"], row["station"]) == ("T2", "A"):  # it appears as it passes
                    assert train in page.evaluate(SEEN, [lane, time_s + 0.5])["heads"]
                    continue
                seen = page.evaluate(SEEN, [lane, time_s])
                left, *_, right = seen["stations"]
                head_m = (seen["heads"][train] - left) / (right - left) * 14_000
                expected_m = at_m[row["station"]] - float(row["berth_m"] or 0)
                assert head_m == approx(expected_m, abs=0.6)
                tracks.add((row["track"] == "loop", seen["lanes"][train]))
                if (row["train"], row["station"]) == ("T3", "D"):
                    assert train not in page.evaluate(SEEN, [lane, departure_s + 2])["heads"]
    (_, main_px), (_, loop_px) = sorted(tracks)
    assert loop_px > main_px


def test_a_platoon_is_drawn_to_scale_and_the_controls_work_by_keyboard(browser, tmp_path):
    patterns = cycle([], [], buffer_s=300, supplement=0, max_occupancy=1)
    written(tmp_path, line(0, 5000), patterns, charts=True, prefer="frequency")
    (pair,) = (row for row in table(tmp_path, "coupling") if row["in_platoon"] == "True")
    rows = table(tmp_path, "timetable-virtual-coupling")
    enters_s = {row["train"]: float(row["departure_s"]) for row in rows if row["station"] == "A"}
    apart_s = (enters_s[pair["follower"]] - enters_s[pair["leader"]]) % float(rows[0]["period_s"])
    with opened(browser, tmp_path) as page:
        page.select_option("#replay-view", "2")
        seen = page.evaluate(SEEN, [1, round(enters_s[pair["follower"]]) + 100])
        (tail, head), (next_tail, _) = seen["bodies"]
        scale = 2000 / seen["width"]
        assert (head - tail) * scale == approx(200, abs=0.1)
        assert (next_tail - head) * scale == approx(20 * apart_s - 200, abs=1.2)
        assert f"behind {pair['leader']}: coupled; moving block would need 493 m" in seen["state"]
        # At 20 m/s each: 3.02 s of reaction, and 20²/1.6 − 20²/2 for the leader's emergency stop.
        still = {"length": 200, "position_error": 10, "fixed": 13}
        close = {"braking": 0, "reaction": 60, "communication": 0, "control": 0}
        close |= {"emergency_braking": 50, "margin": 73, "claim": 133}
        assert seen["readings"] == still | close
        assert (seen["claims"][0][1] - head) * scale == approx(133.25, abs=0.6)

        rows = table(tmp_path, "timetable-moving-block")
        start_s = next(float(r["departure_s"]) for r in rows if r["train"] == pair["follower"])
        alone = {"braking": 310, "reaction": 100, "communication": 40, "control": 20}
        alone |= {"emergency_braking": 0, "margin": 83, "claim": 493}
        assert page.evaluate(SEEN, [0, round(start_s) + 100])["readings"] == still | alone

        slider, play = page.locator("#replay-time"), page.locator("#replay-play")
        slider.press("Home")
        cursor = page.locator(".diagram .cursor").first
        start_px = float(cursor.get_attribute("x1"))
        slider.press("ArrowRight")
        assert page.inner_text("#replay-clock") == "0:00:01"
        assert float(cursor.get_attribute("x1")) > start_px
        play.press("Space")
        page.wait_for_function("() => document.getElementById('replay-time').value > 3")
        play.press("Space")
        paused = slider.input_value()
        page.wait_for_timeout(100)
        assert (slider.input_value(), play.inner_text()) == (paused, "Play")
        page.locator("#replay-next").press("Enter")
        assert slider.input_value() != paused

        page.evaluate(SEEN, [0, 120])
        assert page.evaluate(
            """() => {
              const cursor = document.querySelector("#pick-panel .cursor");
              const { xaxis } = cursor.parentNode._fullLayout;
              return !cursor.hidden && xaxis.p2l(parseFloat(cursor.style.left) - xaxis._offset);
            }"""
        ) == approx(2, abs=0.01)
        box = page.locator(".diagram svg").first.evaluate(
            "svg => ['x', 'width'].map(name => svg[name].baseVal.value)"
        )
        page.locator(".diagram").first.click(position={"x": box[0] + box[1] / 2, "y": 50})
        assert int(slider.input_value()) == approx(int(slider.get_attribute("max")) / 2, rel=0.02)


@pytest.mark.parametrize(
    ("level", "expected_m", "braking_m"),
    [("3-aspect", [2000, 4000], 250), ("norms", [2300, 6100], None)],
)
def test_one_level_alone_shows_what_it_holds(browser, tmp_path, level, expected_m, braking_m):
    # With its head at 2500 m, a train holds its own block and the one that its signal warns of.
    # Under norms it holds what it will run in 180 s.
    corridor = line(0, 9000, signalling={"3-aspect": {"block_m": 1000}})
    written(tmp_path, corridor, cycle([], supplement=0), signalling=level, cycles=4)
    with opened(browser, tmp_path) as page:
        assert page.locator(".views:visible").count() == 1
        page.select_option("#replay-view", "8")
        seen = page.evaluate(SEEN, [0, 125])
    head = seen["width"] / 4
    held_m = [[2500 + (px - head) * 8000 / seen["width"] for px in ends] for ends in seen["claims"]]
    assert approx(expected_m, abs=12) in held_m
    assert seen["readings"].get("braking") == braking_m


def metres(seen, px, length_m):
    left, *_, right = seen["stations"]
    return (px - left) / (right - left) * length_m


@pytest.mark.parametrize(
    ("railway", "station", "from_the_top"),
    [
        (SINGLE, "C", ["Local return", "Local"]),
        (FOUR, "C", ["Local return", "Express return", "Express", "Local"]),
    ],
)
def test_returning_trains_keep_their_times_and_tracks(
    browser, tmp_path, railway, station, from_the_top
):
    names, rows_px = replayed(tmp_path, railway), {}
    at_m = {own["code"]: own["at_m"] for own in railway.layout["stations"]}
    with opened(browser, tmp_path) as page:
        for row in railway.table:
            seen = page.evaluate(SEEN, [0, (row["arrival_s"] + row["departure_s"]) / 2])
            train = str(names.index(row["train"]))
            # A returning train halts at the other end of the platform.
            expected_m = at_m[row["station"]] - 250 * (row["direction"] == "return")
            head_m = metres(seen, seen["heads"][train], max(at_m.values()))
            assert head_m == approx(expected_m, abs=0.6)
            rows_px[row["train"], row["station"]] = seen["lanes"][train]
    assert all(rows_px[a, station] < rows_px[b, station] for a, b in pairwise(from_the_top))


def test_the_view_follows_a_returning_train_and_a_set_stays_while_it_turns(browser, tmp_path):
    replayed(tmp_path, SINGLE)
    with opened(browser, tmp_path) as page:
        arrived = page.evaluate(SEEN, [0, 945])
        for time_s in (1000, 1229):
            seen = page.evaluate(SEEN, [0, time_s])
            assert (seen["heads"], seen["lanes"]) == (arrived["heads"], arrived["lanes"])
            assert seen["state"] == "Local turns at E, and leaves at 0:21:00 as Local return."
        seen = page.evaluate(SEEN, [0, 1230])
        assert seen["lanes"] == {"1": arrived["lanes"]["0"]}
        assert seen["state"] == "Local has gone on as Local return."

        page.select_option("#replay-train", "1")
        page.select_option("#replay-view", "2")
        seen = page.evaluate(SEEN, [0, 1800])
    ((tail, head),), ((_, claim),) = seen["bodies"], seen["claims"]
    scale = 2000 / seen["width"]
    assert (head * scale, tail * scale) == approx((1500, 1700), abs=0.1)
    assert (head - claim) * scale == approx(seen["readings"]["claim"], abs=1)
    assert f"at km {metres(seen, seen['heads']['1'], 12):.2f}," in seen["state"]
    # It holds the line from C to A, and the outward train that from C to D.
    held_m = sorted([metres(seen, px, 12_000) for px in ends] for ends in seen["single"])
    assert held_m == [approx([5500, 50], abs=1), approx([6200, 8500], abs=1)]
