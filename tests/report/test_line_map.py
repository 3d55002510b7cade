"""The line map in a browser: nothing overlaps or runs off the page."""

import pytest

from vcplan.report.blocks import Heading, LineMap, TrainLine
from vcplan.report.page import as_page

NAMES = ("Llanfairpwllgwyngyll Parkway", "Ede", "San Francisco Airport Terminal")
BOXES = "all => all.map(own => own.getBoundingClientRect().toJSON())"


@pytest.fixture(scope="module")
def page(browser):
    names = [f"{NAMES[k % 3]} {k}" for k in range(40)]
    trains = [TrainLine(f"Intercity {k}", " " * k + "o" * (40 - k), k) for k in range(12)]
    context = browser.new_context(offline=True)
    html = as_page([Heading("Line", 1), LineMap("Stops", names, names, trains)])
    (page := context.new_page()).set_content(html[: html.index("</main>")])  # it needs no script
    yield page
    context.close()


@pytest.mark.parametrize(("width_px", "media"), [(1300, "screen"), (390, "screen"), (688, "print")])
def test_forty_stations_and_twelve_trains_fit(page, width_px, media):
    page.set_viewport_size({"width": width_px, "height": 850})
    page.emulate_media(media=media)
    names, stops = (page.locator(s).evaluate_all(BOXES) for s in (".station span", ".calls"))
    assert (len(names), len(stops)) == (40, sum(range(29, 41)))
    assert all(box["left"] >= 0 and box["right"] <= width_px for box in (*names, *stops))
    title = page.locator(".line-map p").bounding_box()
    assert min(box["top"] for box in names) >= title["y"] + title["height"]
    along = "top" if width_px == 390 else "left"
    stations = page.locator(".station").evaluate_all(BOXES)
    assert [box[along] for box in stops[:40]] == [box[along] for box in stations]
    assert [box[along] for box in stops[-29:]] == [box[along] for box in stations[11:]]
    # Names that lean by 35° stay apart if their stations are a letter's height / cos 35° apart.
    letter_px = page.locator(".station span").first.evaluate("s => getComputedStyle(s).fontSize")
    assert 0.81 * (stations[1][along] - stations[0][along]) >= float(letter_px[:-2])
