"""Size and opening time of a report with over 10,000 variants. It needs Chromium."""

import json
import shutil
import statistics
import tempfile
from pathlib import Path

import long_lines
from playwright.sync_api import sync_playwright

import vcplan

STATIONS = 11  # two free trains give 3^9 = 19,683 variants
# The page's own clock, which starts with the navigation.
WATCH = """window.seen = {};
new MutationObserver(() => ['.plot .main-svg', 'body[data-drawn]'].forEach(
  what => seen[what] ??= document.querySelector(what) ? performance.now() : undefined
)).observe(document, {subtree: true, attributeFilter: ['data-drawn'], childList: true});"""

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    patterns = long_lines.patterns(STATIONS, 2, None, None)
    patterns["trains"] = patterns["trains"][1:]
    for file, data in (("l.yaml", long_lines.corridor(STATIONS)), ("p.yaml", patterns)):
        (folder / file).write_text(json.dumps(data))
    study = vcplan.study(folder / "l.yaml", folder / "p.yaml", signalling="mb")
    study.write(folder)
    page_file, usable_s, drawn_s = folder / "report.html", [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(5):
            page = browser.new_page()
            page.add_init_script(WATCH)
            page.goto(page_file.as_uri())
            page.wait_for_selector("body[data-drawn]")
            usable_s.append(page.evaluate("seen['.plot .main-svg']") / 1000)
            drawn_s.append(page.evaluate("seen['body[data-drawn]']") / 1000)
            page.close()
    print(
        f"report of {len(study.variants):,} variants: {page_file.stat().st_size / 1e6:.1f} MB, "
        "table "
        f"and first chart in {statistics.median(usable_s):.1f} s, all charts in "
        f"{statistics.median(drawn_s):.1f} s"
    )
