"""The advice stays true and readable in the odd cases."""

import pytest
from builders import QUICK, cycle, line, loop

import vcplan

LOOPS = line(
    *(0, 4000, loop(8000, 60, major=True), 12000, loop(16000, 60, major=True), 20000, 24000),
    kmh=140,
    stock={"simple": QUICK},
)


def text(*inputs, **more):
    return " ".join(str(vcplan.study(*inputs, **more)).split())


def test_trains_that_share_no_track_do_not_add_up_to_a_frequency():
    apart = cycle({"stops": "all", "to": "C"}, {"stops": "all", "from": "E"})
    said = text(LOOPS, apart, signalling="mb", cycles=6)
    assert "run 12 trains an hour" in said
    assert "The busiest section carries 6." in said
    assert "leaving 9 pairs of stations with no journey" in said  # A, B and C to E, F and G
    assert "takes no journey" not in said


def test_a_frequency_that_overtakes_rule_out_is_not_called_too_high():
    trains = cycle(["A", "G"], {"stops": "all", "max_journey_s": 1480}, overtaking=True)
    study = vcplan.study(LOOPS, trains, signalling="mb")
    fitting = set(study.frequencies["trains_per_hour"] // 2)
    missing = min(set(range(1, max(fitting))) - fitting)
    assert f"no plan was found at {missing}" in " ".join(study.notes)
    with pytest.raises(vcplan.InfeasibleError, match="max_journey_s"):
        vcplan.study(LOOPS, trains, signalling="mb", cycles=missing)


def test_a_cycle_of_two_hours_is_named_and_held_against_as_few_trains():
    trains = cycle([], "all", "all", max_occupancy=0.15)
    said = text(LOOPS, trains, signalling="mb")
    assert "1.5 trains an hour (variant base, one cycle every 2 hours)" in said
    assert "min at 1.5 trains an hour" in said


def test_a_name_that_ends_in_a_full_stop_gets_no_second():
    corridor = line(0, {"at_m": 3000, "name": "Powell St."}, 6000)
    said = text(corridor, cycle(["A", "C"]), signalling="mb")
    assert "No train calls at Powell St. " in said
