"""The lever of approach speed, beside limits that name stock."""

import pytest
from builders import SIMPLE, cycle, line

import vcplan
from vcplan.analyses.bottlenecks.levers import Levers

STOCK = {"simple": SIMPLE, "goods": SIMPLE}


@pytest.fixture
def tried(monkeypatch):
    """The corridors that the lever tries, for trains of the stock `simple`."""

    def changes(limits):
        seen, each = [], Levers.each

        def watched(levers):
            seen.extend(dict(each(levers))["approach speed"])
            return iter(())

        monkeypatch.setattr(Levers, "each", watched)
        monkeypatch.setattr(Levers, "signals_and_speeds", lambda levers: iter(()))
        data = line(0, 4000, kmh=80, stock=STOCK, speed_limits=limits)
        vcplan.bottlenecks(data, cycle("all"), signalling="mb")
        return [change.corridor.speed_limits for change in seen]

    return changes


@pytest.mark.parametrize(("stock", "top_kmh"), [("goods", 80), ("simple", 50)])
def test_a_limit_for_named_stock_stays_and_bounds_only_that_stock(tried, stock, top_kmh):
    limit = {"from_m": -5000, "to_m": 5000, "kmh": 50, "stock": stock}
    changes = tried([limit])
    assert {new.kmh for _, new in changes} == set(range(30, top_kmh + 1, 10))
    assert all(kept.model_dump() == limit and new.stock is None for kept, new in changes)
