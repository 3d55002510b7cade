"""Studies of a whole railway, as a user runs them."""

import pandas as pd
import pytest
from builders import cycle, line, platforms, save, single_track
from pytest import approx

import vcplan

BRANCH = single_track(platforms(0), 2000, platforms(4000), 6000, platforms(8000))


@pytest.fixture(scope="module")
def valley():
    return vcplan.study("branch", signalling="mb")


def test_the_bundled_branch_gives_its_fleet_at_each_frequency(valley, tmp_path):
    valley.write(tmp_path)
    frequencies = pd.read_csv(tmp_path / "frequencies.csv")
    assert list(frequencies.train_km_per_hour) == [73 * cycles for cycles in frequencies.cycles]
    assert frequencies.fleet.is_monotonic_increasing
    rounds, best = pd.read_csv(tmp_path / "rounds.csv"), valley.best.iloc[0]
    round_s = (rounds.arrival_s - rounds.departure_s + rounds.turn_s).sum()
    assert round_s == approx(best.fleet * 3600 / best.applied_cycles, abs=0.01)
    assert f"takes {best.fleet} train sets" in (tmp_path / "summary.md").read_text()
    assert {"fleet", "rounds"} <= valley.figures().keys()


def test_compress_finds_the_studys_occupancy_and_fleet(valley):
    found = vcplan.compress("branch", valley.timetable(), "mb", turn_s=240, times="seconds")
    best = valley.best.iloc[0]
    assert (found.occupancy, found.fleet) == (approx(best.occupancy, abs=2e-4), best.fleet)


def test_one_direction_has_no_fleet_and_no_direction_column():
    found = vcplan.study(line(0, 4000), cycle("all"), signalling="mb", cycles=3)
    assert found.variants.fleet.isna().all()
    assert list(found.variants.train_km_per_hour) == [12]
    assert "direction" not in found.timetable()


def test_many_variants_get_a_shortlist_that_says_so():
    patterns = cycle("choose", require={"calls_per_station": 0}, round_trips=True)
    found = vcplan.study(BRANCH, patterns, signalling="mb", time_limit_s=5)
    assert any("covers 4 of the 8 combinations" in note for note in found.notes)
    assert "base" in set(found.variants.variant)


def test_optimise_with_open_stops_equals_the_best_of_all_variants():
    patterns = cycle("choose", require={"calls_per_station": {"all": 0, "C": 1}}, round_trips=True)
    every = vcplan.study(BRANCH, patterns, signalling="mb", cycles=1).variants
    found = vcplan.optimise(BRANCH, patterns, signalling="mb")
    assert (found.status, found.cycle_s) == ("optimal", approx(every.cycle_s.min(), abs=0.5))
    assert len(every) == 4


def test_today_is_scored_in_both_directions(tmp_path):
    patterns = cycle("all", round_trips=True)
    first = vcplan.study(BRANCH, patterns, signalling="mb", cycles=2)
    first.timetable().to_csv(tmp_path / "today.csv", index=False)
    path = save(tmp_path, "p.yaml", patterns | {"today": {"timetable": "today.csv"}})
    today, best = vcplan.study(BRANCH, path, signalling="mb").today, first.best.iloc[0]
    assert (today["trains_per_hour"], today["train_km_per_hour"]) == (2, 32)
    assert today["gtt_min"] == approx(best.gtt_min, abs=0.002)
    assert today["occupancy"]["moving-block"] == approx(best.occupancy, abs=2e-4)


def test_a_sweep_of_the_turning_time_shows_the_fleet():
    """A round trip runs for 1,090 s."""
    patterns = cycle("all", round_trips=True, supplement=0, require={"max_fleet": 2})
    found = vcplan.sweep(
        line(0, 10_250), patterns, vary={"rules.turn_s": [55, 355]}, signalling="mb"
    )
    assert list(found.rows.trains_per_hour) == [6, 4]


def test_the_chain_gives_each_trains_time_on_the_stretch_that_binds():
    # 4 km from stop to stop take 232.5 s, and the route 13 s.
    corridor = single_track(platforms(0), platforms(4000))
    found = vcplan.study(corridor, cycle("all", round_trips=True, supplement=0), signalling="mb")
    assert list(found.headways().headway_s) == approx([245.5, 245.5], abs=0.01)
    assert "The single track from A to B sets the shortest cycle" in " ".join(str(found).split())


def test_the_advice_tells_of_return_stops_short_runs_and_sidings():
    corridor = single_track(platforms(0), 2000, 4000, platforms(6000))
    short = {"stops": "all", "to": "C", "return_stops": ["A", "C"]}
    found = vcplan.study(corridor, cycle("all", short, round_trips=True), signalling="mb", cycles=1)
    text = " ".join(str(found).split())
    assert "T2 return passes some stations" in text
    assert "stops everywhere" not in text
    assert "the quietest section has 1." in text
    assert any("turn at C in a siding" in note for note in found.notes)


def test_an_express_keeps_to_the_fast_line_where_the_two_are_alike():
    corridor = line(0, 3000, 6000, 9000, 12_000, sections=[{"from": "A", "to": "E", "tracks": 4}])
    found = vcplan.study(corridor, cycle("major", "all"), signalling="mb", cycles=15).timetable()
    assert set(found[~found.calls].track) == {"fast"}


def test_a_key_of_the_requirements_at_the_top_is_pointed_to_its_place():
    with pytest.raises(vcplan.InputError, match="Put it under require"):
        vcplan.study(line(0, 4000), cycle("all") | {"max_fleet": 3})
