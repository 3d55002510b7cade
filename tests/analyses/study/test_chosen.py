"""A study of some variants, against the study of them all."""

import pytest
from builders import cycle, line, save

import vcplan
from vcplan.analyses.study import names

FIGURES = ["stops_T1", "stops_T2", "cycle_s", "trains_per_hour", "transfer_pairs"]
LINE = line(0, 3000, 7000, 9000, 13_000, kmh=120)
ODD_NAME = "B, or 'C' $x"
TRAINS = cycle("choose", "choose", require={"calls_per_station": 1}) | {
    "variants": {ODD_NAME: {"T1": ["B"], "T2": "all"}}
}


@pytest.fixture(scope="module")
def whole():
    return vcplan.study(LINE, TRAINS, signalling="mb").variants.set_index("variant")


def test_chosen_variants_keep_their_names_and_figures(whole):
    asked = list(whole[~whole["recommended"]].filter(like="v", axis=0).index[::7])
    study = vcplan.study(LINE, TRAINS, signalling="mb", variants=asked, prefer="frequency")
    some = study.variants.set_index("variant")
    assert set(some.index) == {*asked, "base"}
    assert some.loc[asked, FIGURES].equals(whole.loc[asked, FIGURES])
    assert list(some.loc[asked, "gtt_min"]) == pytest.approx(list(whole["gtt_min"][asked]), 0.01)
    page = study._page()
    assert all(f"<h3>{name} under" in page for name in some.index)
    assert f"covers only {len(some)} of the {3**3} combinations" in page
    assert f"--variants {','.join(asked)}" in page


def test_a_searched_name_spells_its_stops(monkeypatch):
    # T1 may skip B, C and D, and then T2 may: bits 1, 2, 4 and 8, 16, 32. 21 is l in base 36.
    monkeypatch.setattr(names, "MAX_VARIANTS", 5)
    rows = vcplan.study(LINE, TRAINS, signalling="mb", variants="s-l").variants
    assert list(rows.set_index("variant").loc["s-l", FIGURES[:2]]) == ["A C E", "A B D E"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("v99", "unknown variant 'v99'"),
        ("bsae", "Did you mean base?"),
        ("s-9", "s-9 does not meet the requirements"),  # both skip B
        ("v02,,v03", "unknown variant ''"),
    ],
)
def test_a_wrong_name_is_refused(cli, tmp_path, name, said):
    files = save(tmp_path, "l.yaml", LINE), save(tmp_path, "p.yaml", TRAINS)
    ran = cli("study", *files, "--variants", name)
    assert ran.status == 2
    assert said in ran.err


def test_each_choice_is_written_to_a_folder_of_its_own(cli, tmp_path):
    files = save(tmp_path, "l.yaml", LINE), save(tmp_path, "p.yaml", TRAINS)
    for name in ("v02", ODD_NAME):
        assert cli("study", *files, "--signalling=mb", "--variants", name).status == 0
    pages = list(tmp_path.rglob("report.html"))
    assert [page.parents[1] for page in pages] == [tmp_path / "reports/l/variants"] * 2
