"""What a corridor file says that has less effect than its author may think."""

from collections.abc import Iterator
from operator import sub

from vcplan.model.corridor import Corridor
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.model.steps import Steps


def corridor_notes(corridor: Corridor) -> Iterator[str]:
    if any(limit.kmh > corridor.line_speed_kmh for limit in corridor.speed_limits):
        yield "A speed limit above line_speed_kmh has no effect: the line speed is the ceiling."
    if corridor.etcs.model_fields_set and not any(own.etcs for own in corridor.stock.values()):
        yield "The national values under etcs have no effect, as no stock has etcs."
    for name, stock in corridor.stock.items():
        service, emergency = map(Steps.of, (stock.service_brake_mps2, stock.emergency_brake_mps2))
        if max(service.combined(emergency, sub).values) > 0:
            yield f"Stock {name} has a service brake above its emergency brake. Check the two."
        if corridor.gradients and stock.acceleration_mps2 is not None:
            yield (
                f"Stock {name} has a constant acceleration, so gradients do not slow it. "
                "They do affect its braking."
            )
    for index, station in enumerate(corridor.stations):
        margin_m = corridor.parameters(MOVING_BLOCK).switch_margin_m
        if (
            len(station.tracks) > 1
            and station.exit_switch_m
            and station.exit_switch_m[0] - station.at_m < margin_m
        ):
            yield (
                f"A train that halts at {station.code} is within {margin_m:g} m of the exit "
                "switch and so holds it: nothing can pass it there."
            )
        for side, tracks in zip(("entry", "exit"), corridor.sides(index), strict=True):
            if getattr(station, f"{side}_switch_m"):
                continue
            if any(getattr(track, f"{side}_kmh") for track in station.tracks):
                yield f"{side}_kmh at {station.code} has no effect without {side}_switch_m."
            if len(station.tracks) > 1 and tracks == 1:
                yield (
                    f"{station.code} has no {side}_switch_m, so its loop is taken to be just "
                    "long enough for any train."
                )
            if len(station.tracks) > 1 and tracks == 2:
                yield (
                    f"{station.code} has several tracks and no {side}_switch_m: they stay "
                    "apart half-way to the neighbouring station, and no switch rule applies."
                )
