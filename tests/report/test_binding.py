"""The places that a time–distance diagram marks, and what the page says of them."""

from builders import cycle, line, loop

import vcplan
from vcplan.report.figures.binding import BindingPlace, binding_marks


def marks(study):
    layout = study.figures()["time-distance"].layout
    return [s.y0 for s in layout.shapes if s.name == "binds"], [a.text for a in layout.annotations]


def test_the_longest_dwell_binds_and_the_slack_is_told():
    corridor = line(0, {"at_m": 4000, "name": "Slow", "dwell_s": 200}, 8000)
    study = vcplan.study(corridor, cycle("all"), signalling="mb", cycles=4)
    (at_km,), labels = marks(study)
    assert abs(at_km - 4) < 0.25  # the length of the standing train, and a margin
    assert labels == ["Binds near Slow"]
    assert f"cycle is {900 - study.best['cycle_s'].item():.0f} s longer" in study._page()
    assert "a switch binds" not in study._page()


def test_a_switch_that_binds_is_said_not_to_show():
    corridor = line(0, loop(4000), 8000, signalling={"moving-block": {"switch_setup_s": 200}})
    trains = ({"stops": "all", "tracks": {"B": track}} for track in ("main", "loop"))
    study = vcplan.study(corridor, cycle(*trains), signalling="mb")
    assert marks(study)[1] == ["Binds near B"]
    assert "Near B a switch binds, which the bands do not show." in study._page()


def test_places_that_lie_close_together_share_a_label():
    places = [BindingPlace(*own) for own in ((0, "A"), (900, "B"), (900, "B"), (9000, "C"))]
    lines, labels = binding_marks(places, 100, ())
    assert [own["y0"] for own in lines] == [0, 0.9, 9]
    assert [own["text"] for own in labels] == ["Binds near A +1", "Binds near C"]
