"""A written report, in a browser with no network."""

import csv
from contextlib import contextmanager


@contextmanager
def opened(browser, folder, width_px=1200):
    """Fails on any console message, dialog or request."""
    context = browser.new_context(offline=True, viewport={"width": width_px, "height": 900})
    page, faults, address = context.new_page(), [], (folder / "report.html").as_uri()
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "request",
        lambda r: r.url.startswith((address, "blob:", "data:")) or faults.append(r.url),
    )
    page.goto(address)
    page.wait_for_selector("body[data-drawn]")
    yield page
    context.close()
    assert not faults


def table(folder, name):
    with open(folder / f"{name}.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
