"""The small studies behind concepts.md. Its pictures and the test of its figures share them."""

from pathlib import Path

import vcplan
from vcplan import Corridor, Patterns, Require, Rules, Study, Train

LINE = Corridor.load(Path(__file__).parents[1] / "examples" / "line.yaml")
LONG_PLATFORMS = LINE.replace(stations=[own.replace(platform_m=250) for own in LINE.stations])
BERTH_DWELL_S = 90

_NO_SLACK = Rules(supplement=0, buffer_s=0, max_occupancy=1)


def _train(name: str, stops: str | list[str], **more: float) -> Train:
    return Train(name=name, stock="emu", stops=stops, **more)


def non_stop() -> Study:
    """Trains that never stop, as close as each level allows."""
    trains = Patterns(
        trains=[_train("One", []), _train("Two", [])],
        require=Require(calls_per_station=0),
        rules=_NO_SLACK,
    )
    return vcplan.study(LINE, trains, signalling="3-aspect,mb,vc", prefer="frequency")


def skip_stop() -> Study:
    """An express, and two trains that share out the stations between the ends."""
    trains = Patterns(
        trains=[_train("Express", ["A", "F"]), _train("One", "choose"), _train("Two", "choose")],
        variants={"skip-stop": {"One": ["B", "D"], "Two": ["C", "E"]}},
    )
    return vcplan.study(LINE, trains, signalling="mb")


def hold(max_hold_s: float) -> Study:
    """An express that may be held at Castle, and a local."""
    express = _train("Express", ["A", "C", "F"], max_hold_s=max_hold_s)
    trains = Patterns(
        trains=[express, _train("Local", "all", max_hold_s=0)], rules=Rules(holds="all")
    )
    return vcplan.study(LINE, trains, signalling="mb", prefer="frequency")


def berths() -> Study:
    """Two stopping trains, on platforms that hold both."""
    trains = Patterns(
        trains=[_train("One", "all"), _train("Two", "all")],
        rules=_NO_SLACK.replace(dwell_s=BERTH_DWELL_S, holds="none"),
    )
    return vcplan.study(LONG_PLATFORMS, trains, signalling="mb", prefer="frequency")


def every_ten_minutes() -> Study:
    """One stopping train, six times an hour."""
    return vcplan.study(LINE, Patterns(trains=[_train("Local", "all")]), signalling="mb", cycles=6)
