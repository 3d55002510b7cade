"""Published figures beside ours. Run this file to rewrite the tables in docs/validation.md."""

import csv
import re
from functools import cache
from pathlib import Path

import numpy as np
import published_energy
import published_etcs
import published_feeds
import published_ladder
import published_station
from builders import line, path_of
from figures import Figure, table

import vcplan
from vcplan.analyses.study.crew import assessor_for
from vcplan.formats.yaml.documents import read_corridor, read_patterns
from vcplan.headway.levels import level_of
from vcplan.headway.minimum import explain, minimum_headway, ties
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.planning.requirements import Requirements
from vcplan.planning.variants import all_variants, named_variants

REFERENCE = Path(__file__).parent / "reference"
DOC = Path(__file__).parent.parent / "docs" / "validation.md"
MB, VC = "moving-block", "virtual-coupling"
# Cycles an hour under each of these, and pairs with no direct train.
SAAL_VARIANTS = {
    "base": (3.87, 4.02, 0),
    "thesis-1": (4.29, 4.63, 0),
    "thesis-2": (4.93, 5.37, 2),
    "thesis-3": (4.93, 5.34, 2),
    "thesis-4": (5.64, 6.03, 4),
    "thesis-5": (7.07, 7.44, 4),
}


@cache
def saal():
    corridor = read_corridor(REFERENCE / "saal-corridor.yaml", [])
    return corridor, read_patterns(REFERENCE / "saal-patterns.yaml", [])


def level_line():
    stock = {name: unit.model_dump(exclude_none=True) for name, unit in saal()[0].stock.items()}
    return Corridor.model_validate(line(0, 15_000, 30_000, kmh=140, stock=stock))


def saal_headways():
    corridor = level_line()
    for level, open_track, stop_s, within in (
        (MB, (139.51, 1622.94, 41.73), 137.50, 0.06),
        (VC, (211.89, 556.43, 14.31), 133.17, 0.02),
    ):
        through, stopping = (
            minimum_headway(Separation(level_of(corridor, level)), train, train, True)
            for train in (path_of(corridor, stops, stock="SNG", units=3) for stops in ("none", "B"))
        )
        yield Figure(
            f"Open track, {level}: margin (m)", open_track[0], through.gap_m["margin"], 0.05
        )
        gap_m = sum(through.gap_m.values())
        yield Figure(f"Open track, {level}: gap (m)", open_track[1], gap_m, 0.05)
        yield Figure(f"Open track, {level}: headway (s)", open_track[2], through.headway_s, 0.05)
        yield Figure(f"Sequential stop, {level} (s)", stop_s, stopping.headway_s, within, True)
    start = path_of(corridor, "A", stock="SNG").run.legs[1].profile
    yield Figure("SNG from rest to 227.1 m (s)", 23.44, start.passing(227.1)[0], 0.02, True)
    at_speed_m = start.at_m[np.argmax(start.speed_mps >= 140 / 3.6 - 1e-6)]
    yield Figure("SNG from rest to 140 km/h (m)", 2509, at_speed_m, 0.02, True)


def saal_switches():
    corridor, patterns = saal()
    express, local = (
        path_of(corridor, stops, t.name[:2], t.stock, units=t.units, tracks=t.tracks)
        for t, stops in zip(patterns.trains, ("Lls,Alm", "all"), strict=False)
    )
    separation = Separation(level_of(corridor, MB))
    published = {
        ("merge", "Lls"): (44.02, 36.88, 4),
        ("merge", "Alm"): (44.07, 36.89, 4),
        ("diverge", "Alm"): (59.38, 45.52, 8),
        ("diverge", "Wp"): (52.61, 59.91, 4),
    }
    for way, pair in enumerate(((express, local), (local, express))):
        for tie in ties(separation, *pair, False):
            if tie.place.switch:
                found = explain(tie, tie.shift_s)
                figures = published[found.manoeuvre, found.station]
                order = " then ".join(path.name for path in pair)
                name = f"{found.manoeuvre.title()} at {found.station}, {order} (s)"
                yield Figure(name, figures[way], found.local_headway_s, figures[2])


@cache
def assessor(level):
    return assessor_for(*saal(), level)


def saal_frequencies():
    errors = {MB: [], VC: []}
    corridor = saal()[0]
    with (REFERENCE / "saal-frequencies.csv").open() as file:
        for row in csv.DictReader(file):
            stops = [tuple(map(corridor.index, row[f"stops_RE{k}"].split())) for k in (1, 2)]
            cycle = assessor(row["signalling"]).planner.best([(0, 4), *stops])
            errors[row["signalling"]].append(
                3600 / cycle.cycle_s / float(row["cycles_per_hour"]) - 1
            )
    vc, mb = 100 * np.abs(errors[VC]), 100 * np.abs(errors[MB])
    yield Figure("Stop combinations", 405, len(all_variants(Requirements(*saal()))), 0)
    yield Figure(f"{len(vc)} virtual-coupling frequencies: median error (%)", 0, np.median(vc), 1.5)
    yield Figure("The same: share more than 5% off (%)", 0, 100 * np.mean(vc > 5), 5)
    yield Figure(f"{len(mb)} moving-block frequencies: largest error (%)", 0, mb.max(), 7)


def saal_variants():
    for stops, name in named_variants(Requirements(saal()[0], read_patterns("saal", []))).items():
        for level, figure, within in zip((MB, VC), SAAL_VARIANTS[name], (0.07, 0.05), strict=False):
            found = assessor(level).of_stops(stops).outcome
            ours = found.capacity.cycles_per_hour
            yield Figure(f"{name}, {level} (cycles/h)", figure, ours, within, True)
        yield Figure(
            f"{name}, pairs with no direct train",
            SAAL_VARIANTS[name][2],
            found.score.transfer_pairs,
            0,
        )


def saal_travel_times():
    corridor, patterns = saal()
    even = patterns.model_copy(
        update={"rules": patterns.rules.model_copy(update={"waiting": "even"})}
    )
    base = assessor_for(corridor, even, MB).of_stops(Requirements(corridor, even).full_stop())
    (by_pair,) = base.journeys.minutes()
    yield Figure("All-stop, whole cycles an hour", 3, base.outcome.score.applied_cycles, 0)
    published = {"Almo": 17.4, "Almb": 20.2, "Almp": 23.6, "Almm": 29.5, "Ampo": 33.4, "Wp": 40.7}
    for code, minutes in published.items():
        yield Figure(
            f"GTT from Lls to {code} (min)", minutes, by_pair[0, corridor.index(code)], 0.7
        )


GROUPS = [saal_headways, saal_switches, saal_frequencies, saal_variants, saal_travel_times]
GROUPS += published_ladder.GROUPS


if __name__ == "__main__":
    text = DOC.read_text(encoding="utf-8")
    for group in GROUPS:
        mark = f"<!-- {group.__name__} -->\n"
        text = re.sub(rf"{mark}(\|.*\n)*", lambda _, g=group, m=mark: f"{m}{table(g())}\n", text)
    mark, elements = published_station.MARK, published_station.table(vcplan.station("amersfoort"))
    text = re.sub(rf"{mark}(\|.*\n)*", f"{mark}{elements}\n", text)
    if published_feeds.FOLDER.is_dir():
        mark, figures = published_feeds.MARK, published_feeds.real_railways(published_feeds.FOLDER)
        text = re.sub(rf"{mark}(\|.*\n)*", f"{mark}{published_feeds.table(figures)}\n", text)
        found = published_etcs.differences_m(published_feeds.FOLDER.parent / "etcs")
        mark = published_etcs.MARK
        text = re.sub(rf"{mark}(\|.*\n)*", f"{mark}{published_etcs.table(found)}\n", text)
        mark, rows = published_energy.MARK, published_energy.least_energy(published_feeds.FOLDER)
        text = re.sub(rf"{mark}(\|.*\n)*", f"{mark}{published_energy.table(rows)}\n", text)
    DOC.write_text(text, encoding="utf-8")
