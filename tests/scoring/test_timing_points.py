import pytest
from builders import cycle, line
from pytest import approx

import vcplan


@pytest.mark.parametrize("stops", ["all", "choose"])
def test_a_place_without_passengers_changes_no_score(stops):
    trains = cycle(stops, stops, require={"calls_per_station": 1})
    plain = line(0, 3000, {"code": "D", "at_m": 9000})
    with_junction = line(0, 3000, {"at_m": 6000, "passengers": False}, 9000)
    without, found = (
        vcplan.study(corridor, trains, signalling="mb", cycles=3)
        for corridor in (plain, with_junction)
    )
    assert list(found.variants.gtt_min) == approx(list(without.variants.gtt_min), rel=0.005)
    assert set(found.variants.closed) == {""}
    assert (
        found.travel_times()
        .drop(columns="gtt_min")
        .equals(without.travel_times().drop(columns="gtt_min"))
    )


def test_nobody_changes_trains_where_there_is_no_platform():
    trains = cycle({"stops": "all", "to": "C"}, {"stops": "all", "from": "C"})
    corridor = line(0, 3000, {"at_m": 6000, "passengers": False}, 9000, 12_000)
    best = vcplan.study(corridor, trains, signalling="mb", cycles=2).best.iloc[0]
    assert best.unreachable_pairs == 4  # from A and B to D and E
