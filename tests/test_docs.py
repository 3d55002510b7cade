"""The examples in the docs run as written, and give the figures that the docs quote."""

import json
import re
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from manual import ROOT, follow
from published import MB, SAAL_VARIANTS, VC

import vcplan
from vcplan.analyses.network.model import Exclusive, Line, Network, Route, Section, Terminus
from vcplan.model import limits
from vcplan.model.corridor import Corridor
from vcplan.model.etcs import EtcsBrakes, NationalValues
from vcplan.model.patterns import Patterns, Require, Rules, Train, Weights
from vcplan.model.sections import TrackSection, WayBack
from vcplan.model.signalling import Parameters
from vcplan.model.spans import Gradient, SpeedLimit
from vcplan.model.station import Station, Track
from vcplan.model.stock import Regeneration, Resistance, Stock

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def missing(page, *quotes):
    return [quote for quote in quotes if quote not in text_of(page)]


def row(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def headways_s(corridor, train, *levels, **more):
    """Of two like trains, as a page prints them."""
    found = (vcplan.minimum_headway(corridor, train, train, own, **more) for own in levels)
    return [f"{own.headway_s:.0f}" for own in found]


@pytest.mark.parametrize("page", ["guide", "what-if", "delays", "energy", "braking", "python"])
def test_the_examples_run(cli, page):
    assert follow(DOCS / f"{page}.md", cli) > 0


def test_the_network_examples_run(cli):
    assert follow(DOCS / "network.md", cli, hurry={"network": 1}) == 2


def test_the_lelystad_weesp_tutorial_and_the_readme(cli):
    ran = {}
    assert follow(DOCS / "lelystad-weesp.md", cli, ran) == 7
    assert follow(ROOT / "README.md", cli, ran) > 0
    variants = pd.read_csv("reports/saal/variants.csv")
    cycles = variants.set_index(["variant", "signalling"]).cycles_per_hour
    best = variants[variants.recommended].set_index("signalling")
    fullest = pd.read_csv("reports/saal/frequencies.csv").nlargest(1, "trains_per_hour").iloc[0]
    assert (fullest.signalling, fullest.closed) == (VC, "Almp")
    assert best.trains_per_hour[VC] == 1.5 * best.trains_per_hour[MB]
    assert 0 < best.gtt_min[MB] - best.gtt_min[VC] < 1
    assert not missing(
        "lelystad-weesp.md",
        f"all {variants.variant.nunique()} choices",
        *(row(f"`{p.Index}`", p.trains_per_hour, f"{p.gtt_min:.1f}") for p in best.itertuples()),
        *(
            row(f"`{name}`", f"`{level}`", published, f"{cycles[name, level]:.2f}")
            for name in ("base", "thesis-5")
            for level, published in zip((MB, VC), SAAL_VARIANTS[name], strict=False)
        ),
        f"{fullest.trains_per_hour} trains an hour fit",
        f"take {fullest.gtt_min:.1f} min",
        *(
            row(f"`{stops}`", *headways_s("saal", f"SNG:{stops}", MB, VC))
            for stops in ("none", "all")
        ),
    )


def test_the_real_line_tutorial(cli, request):
    data = request.getfixturevalue("data")  # as an argument, it would leave this to the slow tests
    Path("caltrain-2017").symlink_to(data / "gtfs" / "caltrain-2017")
    ran = {}
    assert follow(DOCS / "real-line.md", cli, ran, hurry={"patterns.yaml": 1}) == 5
    plans = pd.read_csv("reports/regular/same-trains.csv")
    assert list(plans.signalling) == ["3-aspect", MB]
    assert (plans.change_min < 0).all()
    assert (plans.trains_per_hour <= 6).all()
    searched = pd.read_csv("reports/caltrain/same-trains.csv").iloc[0]
    assert searched.change_min <= 0
    assert searched.trains_per_hour <= 6

    line, day = Corridor.load("caltrain/corridor.yaml"), pd.read_csv("caltrain/timetable.csv")
    mine, imported = (Patterns.load(f"caltrain/{name}.yaml") for name in ("regular", "patterns"))
    assert (mine.today, mine.rules) == (imported.today, imported.rules)
    compressed = next(own.out for words, own in ran.items() if words[0] == "compress")
    occupancy = re.search(r"([\d.]+)% occupancy", compressed)[1]
    summary = Path("reports/regular/summary.md").read_text(encoding="utf-8")
    today = re.search(r"\| Today \| ([\d.]+) \| \d+ \| ([\d.]+) \|", summary)
    assert not missing(
        "real-line.md",
        f"its {len(line.stations)} stations",
        f"day's {day.train.nunique()} trains",
        f"of {float(occupancy):.0f}%.",
        row("Today", *today.groups()),
        *(
            row(
                f"All-stop, `{p.signalling}`",
                f"{p.trains_per_hour:.1f}",
                f"{p.gtt_min:.1f}",
                f"{p.share_gaining:.0%}",
                f"{p.share_losing:.0%}",
            )
            for p in plans.itertuples()
        ),
    )


def test_the_single_track_tutorial_and_the_page_on_both_directions(cli):
    ran = {}
    assert follow(DOCS / "single-track.md", cli, ran) == 5
    assert follow(DOCS / "railway.md", cli, ran) == 3
    plans = pd.read_csv("reports/branch/variants.csv")
    end, *stretches = pd.read_csv("reports/branch/bottlenecks/locations.csv")[:3].itertuples()
    names = {own.code: own.name for own in Corridor.load("branch").stations}
    assert (len(plans), end.manoeuvre) == (3, "platform")
    assert not missing(
        "single-track.md",
        "from {} s to {} s and {} s".format(*headways_s("branch", "unit:all", "3-aspect", MB, VC)),
        *(
            row(
                f"`{p.signalling}`",
                f"{p.cycle_s:,.0f}",
                p.trains_per_hour,
                p.fleet,
                f"{p.gtt_min:.1f}",
            )
            for p in plans.itertuples()
        ),
        row(f"Turning at {end.station_name}", f"{end.headway_s:,.0f}"),
        *(
            row(f"The stretch from {s.station_name} to {names[s.towards]}", f"{s.headway_s:.0f}")
            for s in stretches
        ),
    )


def test_the_figures_of_the_concepts_are_current(monkeypatch):
    monkeypatch.syspath_prepend(DOCS / "scripts")
    examples = import_module("examples")
    line, levels = examples.LINE, ("3-aspect", MB, VC)
    mb, vc = (vcplan.minimum_headway(line, "emu:none", "emu:none", own) for own in (MB, VC))

    def gaps_m(*terms):
        return [f"{sum(own.gap_m[term] for term in terms):,.0f}" for own in (mb, vc)]

    study, held, unheld = examples.skip_stop(), examples.hold(120).best, examples.hold(0).best
    base, skip = (study.variants.set_index("variant").loc[own] for own in ("base", "skip-stop"))
    gtt_min = study.frequencies.set_index("trains_per_hour").gtt_min
    platform = examples.LONG_PLATFORMS, "emu:all", MB
    apart_s, together_s = (
        headways_s(*platform, dwell_s=examples.BERTH_DWELL_S, rear_berths=rear)[0]
        for rear in ([], list("ABCDEF"))
    )
    local = examples.every_ten_minutes()
    ride_min = (local.timetable().arrival_s[1] - local.timetable().departure_s[0]) / 60
    names = {own.code: own.name for own in line.stations}
    assert not missing(
        "concepts.md",
        row("Trains that do not stop", *headways_s(line, "emu:none", *levels)),
        row("Trains that stop for 60 s at each station", *headways_s(line, "emu:all", *levels)),
        "react " + row(*gaps_m("release", "setup", "reaction")),
        "build up " + row(*gaps_m("braking")),
        row("Safety margin", *gaps_m("margin")),
        row("In all", *gaps_m(*mb.gap_m)),
        f"normally | {vc.margin_m['emergency_braking']:.0f} |",
        f"acts | {vc.margin_m['communication'] + vc.margin_m['control']:.0f} |",
        f"reserve | {vc.margin_m['position_error'] + vc.margin_m['fixed']:.0f} |",
        *(
            row(f"{own.leader}, {own.follower}", f"{own.headway_s:.0f}", names[own.station])
            for own in study.headways(MB, "base").itertuples()
        ),
        f"{base.cycle_s:.0f} s. Timetables run whole cycles an hour, so {base.max_cycles} fit",
        f"falls to {skip.cycle_s:.0f} s, and {skip.trains_per_hour} trains an hour",
        f"{skip.transfer_pairs} pairs of stations",
        f"for {held.hold_s[MB]:.0f} s at Castle",
        f"{held.trains_per_hour[MB]} trains an hour instead of {unheld.trains_per_hour[MB]}",
        f"from {apart_s} s to {together_s} s",
        f"{base.occupation_s:.0f} s of every 1,200 s, which is {base.occupancy:.0%}",
        f"+ {ride_min:.1f} on board = {local.travel_times().gtt_min[0]:.1f} min",
        f"{gtt_min[9]:.1f} min at 9 trains an hour and {gtt_min[12]:.1f} min at 12",
    )


def test_the_notebook_runs_and_stores_no_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = [c for c in json.loads(text_of("notebook.ipynb"))["cells"] if c["cell_type"] == "code"]
    names = {}
    for cell in cells:
        assert (cell["outputs"], cell["execution_count"]) == ([], None)
        exec("".join(cell["source"]), names)
    assert Corridor.load("valley.yaml").stations == names["line"].stations
    assert Path("reports/valley/report.html").exists()


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_readme_and_the_site_list_every_page_in_one_order():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| \[(.+?)\]\(docs/([\w-]+)", readme, re.M)
    site = (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    assert listed == re.findall(r"^ {6}- (.+): ([\w-]+)\.md$", site, re.M)
    assert {name for _, name in listed} == {page.stem for page in PAGES[1:]} | {"notebook"}


def test_the_command_reference_has_every_flag(cli, monkeypatch):
    monkeypatch.syspath_prepend(DOCS / "scripts")
    _, *sections = import_module("references").commands().split("\n### vcplan ")
    by_command = dict(section.split("\n", 1) for section in sections)
    assert {"study", "import gtfs", "export sumo"} <= set(by_command)
    for command, section in by_command.items():
        flags = set(re.findall(r"--[a-z-]+[a-z]", cli(*command.split(), "--help").out))
        assert {flag for flag in flags if flag not in section} == {"--help"}, command


def test_every_key_and_public_name_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    records = (
        Corridor, Gradient, SpeedLimit, Station, Track, Stock, Resistance, Parameters,
        TrackSection, WayBack, Regeneration, EtcsBrakes, NationalValues,
        Patterns, Train, Require, Rules, Weights,
        Network, Section, Exclusive, Terminus, Line, Route,
    )  # fmt: skip
    keys = {
        field.alias or name for record in records for name, field in record.model_fields.items()
    }
    assert {
        name for name in keys | set(vcplan.__all__) if not re.search(rf"[`{{ ]{name}[`(:]", text)
    } == set()
    assert f"{limits.MAX_VARIANTS:,}" in text
