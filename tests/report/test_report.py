"""The page in a real browser with no network, the workbook, and a notebook's output."""

import shlex

import numpy as np
import pytest
from builders import SIMPLE, cycle, line, loop, save
from pages import opened, table
from pytest import approx
from python_calamine import CalamineWorkbook

import vcplan

HOSTILE = (
    "</script><img src=x onerror=alert(1)>",
    "=1+1",
    "<b>%{x}</b> $a$ &amp;",
    "[a](b) | *c*",
)
ODD_NAME = "Jo's, $5"


def shown(page):
    return page.locator("#variants tr.variant").evaluate_all(
        """rows => rows.map(row => [
             ...[...row.cells].slice(0, -1).map(cell => cell.textContent),
             ...[...row.querySelectorAll('svg')].map(
               train => [...train.querySelectorAll('title')].map(t => t.textContent).join(' ')),
           ])"""
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    corridor = line(0, 3000, loop(7000), 9000, 13000, kmh=120)
    patterns = cycle("choose", "choose", require={"calls_per_station": 1})
    result = vcplan.study(save(folder, "line.yaml", corridor), save(folder, "two.yaml", patterns))
    result.write(folder)
    return result, folder


def test_the_table_and_the_chart_equal_the_csv(browser, study):
    rows = table(study[1], "variants")
    with opened(browser, study[1]) as page:
        found = shown(page)
        while not page.inner_text("#shown").endswith(f"to {len(rows)} of {len(rows)}"):
            page.click("#next")
            found += shown(page)
        by_frequency, dots = page.evaluate(
            """[...document.querySelectorAll('.plot')].slice(0, 2)
               .map(plot => plot.data.flatMap(t => t.x.map((x, k) => [x, t.y[k]])))"""
        )
    points = [(r["trains_per_hour"], r["gtt_min"]) for r in table(study[1], "frequencies")]
    assert {tuple(map(float, point)) for point in points} == set(map(tuple, by_frequency))
    for cells, row in zip(found, rows, strict=True):
        assert cells[0] == row["variant"]
        assert float(cells[2]) == approx(float(row["cycle_s"]), abs=0.051)
        assert float(cells[3]) == approx(float(row["cycles_per_hour"]), abs=0.0051)
        assert cells[4] == row["trains_per_hour"]
        assert float(cells[5][:-1]) == approx(100 * float(row["occupancy"]), abs=0.051)
        assert float(cells[7]) == approx(float(row["gtt_min"]), abs=0.051)
        assert cells[9:] == [row["stops_T1"], row["stops_T2"]]
        # The levels stand a little to each side of their frequency.
        trains, gtt_min = float(row["trains_per_hour"]), float(row["gtt_min"])
        assert [approx(trains, abs=0.5), approx(gtt_min, abs=0.0051)] in dots


def test_the_timetable_and_the_diagram_equal_the_csv(browser, study):
    with opened(browser, study[1]) as page:
        text = page.locator("#pick-panel table").last.inner_text()
        trains = page.evaluate(
            """[...document.querySelectorAll('#pick-panel .plot')].find(p => p.layout.meta?.zoom)
               .data.filter(t => t.name != 'band').flatMap(t => t.x.map((x, k) => [x, t.y[k]]))"""
        )
    at_km = dict(zip("ABCDE", (0, 3, 7, 9, 13), strict=True))
    calls = [row for row in table(study[1], "timetable") if row["arrival_s"] != row["departure_s"]]
    for row in (row for row in calls if row["arrival_s"] and row["departure_s"]):
        leaves_s = float(row["departure_s"])
        assert "{}:{:02}".format(*divmod(round(leaves_s), 60)) in text
        rear_km = 0.3  # a coupled train may halt behind the platform's end
        assert any(
            x == approx(leaves_s / 60, abs=0.02) and 0 <= at_km[row["station"]] - y + 1e-9 < rear_km
            for x, y in trains
            if x is not None
        )
    assert calls


def test_sorting_filtering_picking_and_comparing_work_by_keyboard(browser, study):
    rows = table(study[1], "variants")
    with opened(browser, study[1]) as page:
        heading = page.get_by_role("button", name="Cycle (s)")
        for extreme in (min, max):
            heading.press("Enter")
            expected_s = extreme(float(row["cycle_s"]) for row in rows)
            assert float(shown(page)[0][2]) == approx(expected_s, abs=0.051)
        page.locator("#front").press("Space")
        assert len(shown(page)) == sum(row["pareto"].lower() == "true" for row in rows)
        page.locator("#front").press("Space")
        page.fill("#search", "base")
        assert [cells[0] for cells in shown(page)] == ["base", "base"]
        page.locator("#variants td button").first.press("Enter")
        page.locator("#variants .opened button").first.press("Enter")
        assert page.inner_text("#pick-panel h3").startswith("base under")
        page.select_option("#compare", "0")
        page.wait_for_selector("body[data-drawn]")
        left, right = (page.locator(f"#{p}-panel").bounding_box() for p in ("pick", "compare"))
        assert left["y"] == right["y"]
        assert left["x"] + left["width"] <= right["x"]
        assert page.locator("#compare-panel .main-svg").count() >= 4


def test_the_diagram_zooms_shows_bands_and_downloads(browser, study):
    with opened(browser, study[1], 390) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        figure = page.locator("figure", has=page.locator(".bands"))
        plot, width = figure.locator(".plot"), "p => p.layout.xaxis.range.reduce((a, b) => b - a)"
        before_min = plot.evaluate(width)
        page.get_by_role("button", name="Zoom in").click()
        assert plot.evaluate(width) == approx(before_min / 2)
        assert figure.locator(".js-fill").count() == 2
        page.uncheck(".bands")
        assert figure.locator(".js-fill").count() == 0
        for kind, opening in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
            with page.expect_download() as download:
                figure.get_by_role("button", name=kind).click()
            assert download.value.path().read_bytes().startswith(opening)


def test_the_workbook_holds_the_same_numbers_as_numbers(study):
    book = CalamineWorkbook.from_path(study[1] / "report.xlsx")
    assert book.sheet_names == [
        "variants",
        "timetables",
        "headways",
        "travel times",
        "frequencies",
        "coupling",
        "coupling-states",
        "assumptions",
        "timetable book",
    ]
    head, *cells = book.get_sheet_by_name("variants").to_python()
    rows = table(study[1], "variants")
    assert head == list(rows[0])
    for key in ("cycle_s", "occupancy", "gtt_min"):
        assert [row[head.index(key)] for row in cells] == [float(row[key]) for row in rows]


def test_a_notebook_gets_tables_and_figures(study):
    figures = study[0].figures("mb", "base")
    assert set(figures) == {
        "frequencies",
        "trade-off",
        "stops",
        "time-distance",
        "speeds",
        "travel-times",
    }
    assert max(max(trace.y) for trace in figures["speeds"].data) == approx(120)
    assert "<table" in study[0]._repr_html_()
    assert "<iframe" in study[0]._repr_html_()


def test_a_band_covers_the_train_and_its_braking_distance(tmp_path):
    # A train through at 20 m/s needs its length behind it, and at least 20²/1.6 m ahead.
    corridor, patterns = line(0, 5000, 10_000), cycle([], supplement=0)
    study = vcplan.study(
        save(tmp_path, "l.yaml", corridor), save(tmp_path, "p.yaml", patterns), signalling="mb"
    )
    band = next(t for t in study.figures()["time-distance"].data if t.name == "band")
    points = band.x.index(None)
    times_min, at_km = np.array(band.x[:points]), np.array(band.y[:points])
    claimed_min = np.interp(5, at_km[: points // 2], times_min[: points // 2])
    freed_min = np.interp(5, at_km[points // 2 :][::-1], times_min[points // 2 :][::-1])
    blocked_s = 60 * (freed_min - claimed_min)
    assert blocked_s > (200 + 250) / 20
    alone = vcplan.minimum_headway(tmp_path / "l.yaml", "simple:none", "simple:none", "mb")
    assert blocked_s == approx(alone.headway_s, abs=1)


@pytest.mark.parametrize("job", ["study", "optimise", "compress", "bottlenecks"])
def test_names_stay_text(browser, tmp_path, job):
    stations = [{"at_m": 3000 * k, "name": name} for k, name in enumerate(HOSTILE)]
    corridor = {**line(*stations, stock={"simple": SIMPLE}), "name": HOSTILE[0]}
    trains = [{"name": name, "stops": "choose"} for name in HOSTILE[:3]]
    files = (
        save(tmp_path, "l.yaml", corridor),
        save(tmp_path, "p.yaml", cycle(*trains, require={"calls_per_station": 2})),
    )
    if job == "compress":
        result = vcplan.compress(files[0], vcplan.study(*files, signalling="mb").timetable(), "mb")
    else:
        result = getattr(vcplan, job)(*files, signalling="mb")
    result.write(out := tmp_path / "out")
    with opened(browser, out) as page:
        assert HOSTILE[0] in page.inner_text("h1")
        assert page.locator("main img, main b, main a[href='b']").count() == 0
        if job in ("study", "optimise"):
            assert HOSTILE[1] in page.locator("#replay .whole text").all_text_contents()
            assert page.inner_text("#replay .state").startswith(HOSTILE[0])
        labels = page.locator(".plot text").all_text_contents()
        assert job == "bottlenecks" or any(HOSTILE[2] in text for text in labels)
    assert "<img" not in (out / "summary.md").read_text(encoding="utf-8").replace("\\<", "")
    for path in out.glob("*.csv"):
        assert not any("=1+1" in row.values() for row in table(out, path.stem))
    book = CalamineWorkbook.from_path(out / "report.xlsx")
    assert ["corridor", "stations.B.name", "=1+1"] in book.get_sheet_by_name(
        "assumptions"
    ).to_python()


def test_results_never_replace_the_table_that_was_read(cli, study, tmp_path):
    text = (study[1] / "timetable-moving-block.csv").read_text(encoding="utf-8")
    (own := tmp_path / "compressed.csv").write_text(text, encoding="utf-8")
    ran = cli("compress", study[1] / "line.yaml", own, "--signalling=mb", "--out=.")
    assert ran.status == 2
    assert "which is the input" in ran.err
    assert own.read_text(encoding="utf-8") == text


def test_every_row_opens_and_its_command_repeats_it(browser, cli, tmp_path):
    stations = ({"at_m": 3000 * k, "name": n} for k, n in enumerate(("Ash", "Bay", "Cove", "Dale")))
    # So little waiting is felt that the best plan does not run as often as it could.
    patterns = cycle("choose", "choose", require={"calls_per_station": 1}) | {
        "variants": {ODD_NAME: {"T1": ["B"], "T2": ["C"]}},
        "weights": {"wait": 0.01},
    }
    files = save(tmp_path, "my line.yaml", line(*stations)), save(tmp_path, "p.yaml", patterns)
    assert cli("study", *files, "--signalling=mb").status == 0
    rows = table(folder := tmp_path / "reports/my line", "variants")
    before = (folder / "report.html").read_bytes()
    with opened(browser, folder) as page:
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.locator("#variants td.name button").evaluate_all("all => all.forEach(b => b.click())")
        commands = page.locator(".opened pre").all_inner_texts()
        odd = [row["variant"] for row in rows].index(ODD_NAME)
        assert page.locator(".stops p").nth(odd).inner_text() == "T1 skips Cove; T2 skips Bay"
        inside = page.locator(".opened").nth(odd)
        assert "T1 calls at Ash, Bay, Dale; it passes Cove" in inside.inner_text()
        assert f"{float(rows[odd]['gtt_min']):.1f}" in inside.locator("dd").all_inner_texts()
        inside.get_by_role("button", name="Copy").click()
        inside.get_by_text("Copied").wait_for()
        assert page.evaluate("navigator.clipboard.readText()") == commands[odd]
    assert [shlex.split(own)[-1] for own in commands] == [row["variant"] for row in rows]
    assert rows[0]["applied_cycles"] != rows[0]["max_cycles"]
    for number in (0, odd, -1):
        known = set(folder.glob("variants/*"))
        assert cli(*shlex.split(commands[number])[1:]).status == 0
        (written,), row = set(folder.glob("variants/*")) - known, rows[number]
        (again,) = (own for own in table(written, "variants") if own["variant"] == row["variant"])
        assert all(again[key] == row[key] for key in ("stops_T1", "cycle_s", "trains_per_hour"))
        assert float(again["gtt_min"]) == approx(float(row["gtt_min"]), abs=0.01)
    assert (folder / "report.html").read_bytes() == before
