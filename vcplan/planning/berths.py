"""Where along a platform each train could halt."""

from collections import Counter
from collections.abc import Sequence

from vcplan.model.corridor import Corridor
from vcplan.model.service import Service
from vcplan.running.leg import Stop

MAX_BERTHS = 12


def stops_at(
    corridor: Corridor,
    station: int,
    service: Service,
    others: Sequence[Service],
    berth_gap_m: float | None,
) -> tuple[Stop, ...]:
    """The stop mark on each track open to it, and behind each set of others that leaves room."""
    place = corridor.stations[station]
    fixed = service.tracks[station]
    stops = []
    for track in range(len(place.tracks)) if fixed is None else [fixed]:
        berths_m = {0.0}
        if place.platform_m is not None and berth_gap_m is not None and not place.terminus:
            ahead = Counter(o.length_m for o in others if o.tracks[station] in (None, track))
            for length_m in ahead.elements():
                further_m = {berth_behind_m(at_m, length_m, berth_gap_m) for at_m in berths_m}
                berths_m |= {
                    berth_m
                    for berth_m in further_m
                    if place.fits(berth_m + service.length_m) and berth_m < corridor.room_m(station)
                }
                if len(berths_m) > MAX_BERTHS:
                    raise corridor.error(
                        ("stations", station, "platform_m"),
                        f"train {service.name} could halt at more than {MAX_BERTHS} places along "
                        f"the platform at {place.code}.",
                        "Use fewer different train lengths, or give a shorter platform_m.",
                    )
        stops += [Stop(station, track, berth_m) for berth_m in sorted(berths_m)]
    return tuple(stops)


def berth_behind_m(berth_m: float, length_m: float, berth_gap_m: float) -> float:
    # Rounded, so that the same trains in another order leave the very same berth.
    return round(berth_m + length_m + berth_gap_m, 6)
