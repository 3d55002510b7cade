"""The minimum headway of two trains, as a command's flags describe them."""

from collections.abc import Sequence

from vcplan.headway.levels import level_of
from vcplan.headway.minimum import MinimumHeadway, minimum_headway
from vcplan.headway.separation import Separation
from vcplan.model.base import Driving
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, placed
from vcplan.model.patterns import Rules
from vcplan.model.service import station_list
from vcplan.running.run import Path
from vcplan.running.train_spec import TrainSpec, run_of


def pair_headway(
    corridor: Corridor,
    level_name: str,
    specs: tuple[TrainSpec, TrainSpec],
    dwell_s: float | None,
    supplement: float,
    rear_berths: Sequence[str] = (),
    driving: Driving = "cruise",
) -> tuple[MinimumHeadway, bool]:
    """The minimum headway, and whether the two are coupled."""
    level = level_of(corridor, level_name)
    with placed("leader"):
        leader = run_of(corridor, specs[0], supplement, level=level_name, driving=driving)
    with placed("rear berths"):
        rear = station_list(corridor, tuple(rear_berths))
        berth_m = leader.runner.length_m + (level.berth_gap_m or 0.0)
        if rear and level.berth_gap_m is None:
            raise InputError(f"trains cannot share a platform under {level.name}.", "Drop them.")
    with placed("follower"):
        length_m = corridor.stock_named(specs[1].stock).length_m * specs[1].units
    for station in rear:
        _require_room(corridor, station, berth_m, length_m)
    with placed("follower"):
        alike = len({(spec.stock, spec.units, spec.cruise_kmh) for spec in specs}) == 1
        runner = leader.runner if alike else None
        follower = run_of(
            corridor,
            specs[1],
            supplement,
            dict.fromkeys(rear, berth_m),
            runner,
            level_name,
            driving,
        )
    for station in rear:
        halts = [
            {stop.platform for stop in run.stops if stop.station == station}
            for run in (leader, follower)
        ]
        if not halts[0] & halts[1]:
            raise InputError(
                f"the two trains do not both call on one track at {corridor.codes[station]}.",
                "Give rear berths only where they do.",
                "rear berths",
            )
    dwells_s = (
        corridor.dwells_s(Rules().dwell_s)
        if dwell_s is None
        else [dwell_s] * len(corridor.stations)
    )
    coupled = level.coupled is not None and specs[0].stock == specs[1].stock
    ahead, behind = (Path("", run, run.starts_s(dwells_s)) for run in (leader, follower))
    headway = minimum_headway(Separation(level), ahead, behind, coupled)
    if headway is None:
        raise InputError(
            "the two trains share no track: one keeps to the fast line and one to the slow line.",
            "Put them on one line at some station.",
            "follower tracks",
        )
    return headway, coupled


def _require_room(corridor: Corridor, station: int, berth_m: float, length_m: float) -> None:
    place = corridor.stations[station]
    has = f"{place.platform_m:g} m" if place.platform_m else "no platform_m"
    if (
        place.platform_m is None
        or not place.fits(berth_m + length_m)
        or berth_m >= corridor.room_m(station)
    ):
        raise corridor.error(
            ("stations", station, "platform_m"),
            f"the two trains need {berth_m + length_m:g} m of platform to stand together at "
            f"{place.code}, which has {has}.",
            "Run fewer units, or give a longer platform_m.",
        )
