import published_energy
import published_feeds
import pytest
from figures import table
from published import DOC, GROUPS, saal_switches
from published_ladder import wcml_calls


@pytest.mark.parametrize(
    "group", [pytest.param(own, marks=[pytest.mark.slow] * (own is wcml_calls)) for own in GROUPS]
)
def test_published_figures_hold_and_stand_in_the_docs(group):
    figures = list(group())
    assert figures
    assert [f for f in figures if f.tolerance is not None and not f.holds] == []
    assert table(figures) in DOC.read_text(encoding="utf-8"), "run: make examples"


def test_real_railways_need_their_fleets_and_fit_their_track(data):
    figures = list(published_feeds.real_railways(data))
    assert [ours for _, _, ours in figures] == [known for _, known, _ in figures]
    assert published_feeds.table(figures) in DOC.read_text(encoding="utf-8"), "run: make examples"


def test_coasting_comes_close_to_the_least_energy(data):
    rows = list(published_energy.least_energy(data))
    assert len(rows) == 31
    assert [row for row in rows if not row.holds or row.coasting_kwh > row.cruising_kwh] == []
    assert published_energy.table(rows) in DOC.read_text(encoding="utf-8"), "run: make examples"


def test_all_eight_switch_figures_are_compared():
    assert len(list(saal_switches())) == 8
