"""What is known of two real railways, beside what their feeds give through `import gtfs`."""

import re
import tempfile
from pathlib import Path

from feeds import conflicts, fleets

import vcplan

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"
MARK = "<!-- real_railways -->\n"
WKD_SINGLE_TRACK = "sections: [{from: plglo, to: gmrad, tracks: 1}]\n"


def head_on_conflicts(result):
    """With WKD's single track in place of the sections that the import proposes."""
    text = result.files[0].read_text(encoding="utf-8")
    text = re.sub(r"sections:\n(  - .*\n)*", "", text) + WKD_SINGLE_TRACK
    result.files[0].write_text(text, encoding="utf-8")
    return int((conflicts(result).rule == "head-on").sum())


def real_railways(data):
    """Each figure's name, the known value and ours."""
    with tempfile.TemporaryDirectory() as folder:

        def imported(file, route, date):
            feed = data / "gtfs" / file
            return vcplan.import_gtfs(
                feed, Path(folder, date), route, "both", date, all_routes=True
            )

        days = (
            ("Friday", "2018-07-06", 91),
            ("Monday", "2018-07-09", 66),
            ("Sunday", "2018-07-08", 56),
        )
        for day, date, trips in days:
            result = imported("tampa-streetcar.zip", "800", date)
            turn_s = vcplan.Patterns.load(result.files[1]).rules.turn_s
            ours = result.counts["trips"], round(turn_s), *fleets(result, 180)
            yield f"Tampa, a {day}: trips; shortest turn (s); sets", (trips, 180, 3), ours
        result = imported("wkd-2023-05.zip", "A1", "2023-05-08")
        ours = result.counts["trips"], *fleets(result, 0, 600)
        yield (
            "WKD, a weekday of 2023: trips; sets with turns of 0 min; of 10 min",
            (170, 10, 10),
            ours,
        )
        yield "WKD 2023 fits the single track", ("yes",), (_yes(not head_on_conflicts(result)),)
        result = imported("wkd-2024-07.zip", "A1", "2024-07-15")
        yield "WKD 2024 fits it", ("no",), (_yes(not head_on_conflicts(result)),)


def _yes(holds):
    return "yes" if holds else "no"


def table(figures):
    rows = (
        f"| {name} | {'; '.join(map(str, known))} | {'; '.join(map(str, ours))} |"
        for name, known, ours in figures
    )
    return "\n".join(["| Figure | Known | vcplan |", "| --- | ---: | ---: |", *rows])
