"""Nothing overlaps or runs off the page: on a phone, in the dark, in greyscale and on A4."""

import re
from pathlib import Path

import pytest
from builders import cycle, line, loop, platforms, single_track
from long_line import NAMES, NO_COORDINATES, long_line, long_trains
from pages import opened

import vcplan

FAULTS = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
PHONE_PX, DESK_PX, A4_PX = 390, 1200, 688  # 210 mm, less two margins of 14
SHEET_HEIGHT_PX = 1016
SHORT = line(0, 3000, 6000, kmh=120)
ENDS = platforms(0, terminus=True), platforms(12_000, terminus=True)
RANGES = {"signalling.mb.fixed_margin_m": (0, 60), "line_speed_kmh": (80, 120)}
JOBS = {
    "40 stations": lambda: vcplan.study(long_line(), long_trains(), signalling="mb", cycles=4),
    "nine levels": lambda: vcplan.study(SHORT, cycle("all", "choose"), signalling="all"),
}
OTHER_JOBS = {
    "round trips": lambda: vcplan.study(
        single_track(ENDS[0], loop(6000), ENDS[1]), cycle("all", round_trips=True)
    ),
    "delays": lambda: vcplan.delays(SHORT, cycle("all", []), hours=100, signalling="all"),
    "sensitivity": lambda: vcplan.sensitivity(
        SHORT, cycle("all", []), vary=RANGES, signalling="mb", samples=16, workers=1
    ),
    "bottlenecks": lambda: vcplan.bottlenecks(
        single_track(ENDS[0], loop(6000), ENDS[1]), cycle("all", round_trips=True), signalling="mb"
    ),
}


@pytest.fixture(
    scope="module",
    params=[*JOBS, *(pytest.param(job, marks=pytest.mark.slow) for job in OTHER_JOBS)],
)
def page(request, browser, tmp_path_factory):
    """On a phone at first, with a row of any table of variants opened."""
    (JOBS | OTHER_JOBS)[request.param]().write(folder := tmp_path_factory.mktemp("layout"))
    with opened(browser, folder, PHONE_PX) as page:
        page.evaluate("document.querySelector('#variants td button')?.click()")
        yield page


def at_width(page, width_px):
    page.set_viewport_size({"width": width_px, "height": 900})
    page.evaluate("dispatchEvent(new Event('resize'))")


def contrast(*colours):
    """WCAG's ratio, of colours as a browser writes them."""

    def luminance(colour):
        shares = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
        linear = [s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    darker, lighter = sorted(map(luminance, colours))
    return (lighter + 0.05) / (darker + 0.05)


def test_it_fits_a_phone_a_desk_and_a_sheet(page):
    at_width(page, PHONE_PX)
    assert page.evaluate(FAULTS) == []
    at_width(page, DESK_PX)
    assert page.evaluate(FAULTS) == []

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print", color_scheme="dark")
    at_width(page, A4_PX)
    faults = page.evaluate(FAULTS)
    heights_px = page.locator("figure").evaluate_all("all => all.map(own => own.offsetHeight)")
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.emulate_media(media="screen", color_scheme="light")
    assert faults == []
    assert max(heights_px) <= SHEET_HEIGHT_PX
    assert paper == "rgb(255, 255, 255)"


def test_text_and_lines_stand_out_in_the_dark(page):
    page.emulate_media(color_scheme="dark")
    paper, texts, lines, grounds = page.evaluate(
        """() => {
          const each = (selector, paint) => [...new Set(
            [...document.querySelectorAll(selector)].map(own => getComputedStyle(own)[paint]))];
          return [
            getComputedStyle(document.body).backgroundColor,
            [...each('h1, p, li, th, td, dt, dd, summary', 'color'),
             ...each('svg text:not(.bartext)', 'fill')],  // which lies on its bar
            each('.js-line, .diagram svg polyline, #map .track, .pattern line', 'stroke'),
            [...each('main *:not(button, select, option, input)', 'backgroundColor'),
             ...each('.plot .bg:not([style*="fill-opacity: 0;"])', 'fill')],
          ];
        }"""
    )
    page.emulate_media(color_scheme="light")
    assert contrast(paper, "rgb(0, 0, 0)") < 1.5
    assert [own for own in texts if contrast(own, paper) < 4.5] == []
    assert [own for own in lines if contrast(own, paper) < 3] == []
    assert [own for own in grounds if contrast(own, paper) > 1.5] == []


def test_no_two_series_differ_by_colour_alone(page):
    charts = page.evaluate(
        """[...document.querySelectorAll('.plot')].filter(plot => plot._fullLayout.showlegend)
           .map(plot => plot._fullData.filter(trace => trace.showlegend && trace.line)
           .map(trace => trace.line.dash))"""
    )
    assert all(len(set(dashes)) == len(dashes) for dashes in charts)
    if page.locator("#level option").count() > 9:
        assert len(charts[0]) == 9


def test_the_map_names_or_lists_every_station(page):
    on_map = page.locator("#map .narrow .stop title").all_text_contents()
    if "Ashford" not in page.title():
        assert not page.locator("#map").count()
        return
    assert sorted(on_map) == sorted(n for k, n in enumerate(NAMES) if k not in NO_COORDINATES)
    labels = page.locator("#map .narrow .stop text:not(.calls)").all_text_contents()
    assert len(set(labels)) == len(on_map)
    assert "not on the map: Ashford Junction (8) and Wimborne Minster (8)" in page.inner_text(
        "main"
    )
    # Four cycles an hour of two trains, one of which skips what the first row says.
    skipped = page.inner_text("#variants .stops p")
    calls = page.locator("#map .narrow .calls").all_text_contents()
    assert calls == ["4" if skipped.endswith(name) else "8" for name in on_map]


def test_the_check_sees_what_overlaps_and_runs_off(browser):
    page = browser.new_page(viewport={"width": PHONE_PX, "height": 900})
    page.set_content(
        '<main><svg><text y="20">one</text><text x="9" y="24">two</text>'
        '<text x="290" y="60">three</text></svg><p style="margin-left: 400px">four</p>'
        + "".join(
            f'<p style="position: absolute; left: {px}px; transform: rotate(-45deg)">{name}</p>'
            for px, name in ((0, "slanted five"), (6, "slanted six"), (60, "slanted seven"))
        )
    )
    faults = " ".join(page.evaluate(FAULTS))
    assert all(f in faults for f in ('"one" covers "two"', '"three" runs off', '"four" runs off'))
    assert "six" in faults
    assert "seven" not in faults
