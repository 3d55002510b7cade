"""Draws the pictures of the manual with vcplan and Chromium: `make pictures`."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import examples
from PIL import Image
from playwright.sync_api import Browser, sync_playwright
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

import vcplan

DOCS = Path(__file__).parents[1]
WIDTH_PX = 900
REPORT_PX = {"width": 1200, "height": 800}
MOST_CHANGES = 20  # of coupling state, on one run


def diagram(
    figure: Figure,
    title: str,
    minutes: tuple[float, float],
    km: tuple[float, float] | None = None,
    bands: bool = True,
) -> Figure:
    """A part of a time–distance diagram."""
    figure.update_traces({"visible": bands, "showlegend": False}, lambda own: bool(own.fill))
    figure.update_xaxes(range=minutes)
    if km:
        figure.update_yaxes(range=km[::-1])
    return figure.update_layout(
        title={"text": title, "font": {"size": 15}, "x": 0.5, "y": 0.98},
        height=360,
        margin={"t": 60},
    )


def concepts() -> Iterator[tuple[str, list[Figure]]]:
    """Each picture of concepts.md, as figures that stand side by side."""

    def trains(study: vcplan.Study, *plan: str) -> Figure:
        return study.figures(*plan)["time-distance"]

    non_stop = examples.non_stop()
    titles = {"3-aspect": "Three-aspect signals", "mb": "Moving block", "vc": "Virtual coupling"}
    levels = (diagram(trains(non_stop, own), titles[own], (1, 4), (3, 9)) for own in titles)
    yield "levels", [own.update_layout(showlegend=False, margin={"t": 30}) for own in levels]

    study = examples.skip_stop()
    yield "stops", [study.figures("mb", "skip-stop")["stops"]]
    titles = {"base": "One and Two stop everywhere", "skip-stop": "One and Two skip stops"}
    yield (
        "cycles",
        [diagram(trains(study, "mb", own), titles[own], (0, 45), bands=False) for own in titles],
    )
    yield "frequencies", [study.figures()["frequencies"].update_layout(height=320)]

    titles = {0: "No hold", 120: "The express is held at Castle"}
    yield "hold", [diagram(trains(examples.hold(own)), titles[own], (0, 26)) for own in titles]
    yield "berths", [diagram(trains(examples.berths()), "At Castle", (6.5, 12), (7.3, 8.5))]

    pushed = vcplan.compress(examples.LINE, study.timetable("mb", "base"), "mb").figures()
    titles = {"As written": "As planned", "Compressed": "Pushed together"}
    yield "occupancy", [diagram(pushed[own], titles[own], (0, 36)) for own in titles]


def save(png: bytes, path: Path) -> None:
    """With a palette, which takes a third of the bytes."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
    print(f"{path.relative_to(DOCS)}: {path.stat().st_size // 1000} kB")


def draw_concepts(browser: Browser) -> None:
    page = browser.new_page(viewport={"width": WIDTH_PX, "height": 600}, device_scale_factor=1.5)
    page.set_content('<body style="margin: 0"><main style="display: flex"></main>')
    page.add_script_tag(content=get_plotlyjs())
    draw = """async specs => {
        const main = document.querySelector("main");
        main.replaceChildren();
        for (const spec of specs)
            await Plotly.newPlot(
                main.appendChild(document.createElement("div")),
                {...JSON.parse(spec), config: {staticPlot: true}},
            );
    }"""
    for name, figures in concepts():
        width_px = WIDTH_PX // len(figures)
        page.evaluate(draw, [own.update_layout(width=width_px).to_json() for own in figures])
        save(page.locator("main").screenshot(), DOCS / "pictures" / f"{name}.png")


def draw_report(browser: Browser) -> None:
    with tempfile.TemporaryDirectory() as folder:
        vcplan.study("saal").write(folder)
        page = browser.new_page(viewport=REPORT_PX, color_scheme="light")
        page.goto(Path(folder, "report.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        save(page.screenshot(), DOCS / "report.png")
        replay = page.locator("#replay")
        replay.scroll_into_view_if_needed()
        for _ in range(MOST_CHANGES):
            if ": coupled" in replay.inner_text():
                break
            replay.get_by_role("button", name="Next change of state").click()
        else:
            raise SystemExit("The replay shows no coupled train, which concepts.md describes.")
        save(replay.screenshot(), DOCS / "replay.png")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        draw_concepts(chromium)
        draw_report(chromium)
