"""The examples in the docs run as written."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import vcplan
from vcplan.analyses.network.model import Exclusive, Line, Network, Route, Section, Terminus
from vcplan.model import limits
from vcplan.model.corridor import Corridor, Gradient, SpeedLimit
from vcplan.model.patterns import Patterns, Require, Rules, Train, Weights
from vcplan.model.signalling import Parameters
from vcplan.model.station import Station, Track
from vcplan.model.stock import Resistance, Stock

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def follow(page, cli):
    """Saves each block that opens with a file name, and runs commands and Python in order."""
    steps = 0
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        if named := re.match(r"# (\S+\.(yaml|csv))\n", text):
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
        elif kind == "python":
            exec(text, {})
            steps += 1
        elif kind == "sh":
            for command in re.findall(r"^vcplan (.*)", text.replace("\\\n", " "), re.M):
                ran = cli(*shlex.split(command, comments=True))
                assert ran.status == ("# exits 1" in command), (command, ran.err)
                steps += 1
    return steps


@pytest.mark.parametrize(
    "page", ["README.md", "docs/guide.md", "docs/what-if.md", "docs/delays.md", "docs/network.md"]
)
def test_the_examples_run(cli, page):
    assert follow(ROOT / page, cli) > 0


def test_the_caltrain_guide_runs(cli, data):
    Path("caltrain-2017").symlink_to(data / "gtfs" / "caltrain-2017")
    assert follow(ROOT / "docs" / "import.md", cli) == 4
    table = (
        pd.read_csv("reports/caltrain/variants.csv").set_index(["signalling", "variant"]).cycle_s
    )
    for level in ("3-aspect", "moving-block", "virtual-coupling"):
        assert table[level].min() < table[level, "base"]


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_every_key_and_public_name_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    records = (
        Corridor, Gradient, SpeedLimit, Station, Track, Stock, Resistance, Parameters,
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
