"""The examples in the docs run as written."""

import os
import re
from pathlib import Path

import pandas as pd
import pytest
from manual import ROOT, follow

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

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/guide.md",
        "docs/what-if.md",
        "docs/delays.md",
        "docs/energy.md",
        "docs/network.md",
        "docs/railway.md",
        "docs/braking.md",
        "docs/python.md",
    ],
)
def test_the_examples_run(cli, page):
    assert follow(ROOT / page, cli) > 0


@pytest.mark.skipif(not os.environ.get("ALL_SEEDS"), reason="takes a minute; set ALL_SEEDS=1")
def test_the_caltrain_guide_runs(cli, data):
    Path("caltrain-2017").symlink_to(data / "gtfs" / "caltrain-2017")
    assert follow(ROOT / "docs" / "import.md", cli) == 4
    plans = pd.read_csv("reports/caltrain/same-trains.csv")
    assert list(plans.signalling) == ["3-aspect", "moving-block"]
    assert (plans.change_min < 0).all()
    assert (plans.trains_per_hour <= 6).all()


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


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
