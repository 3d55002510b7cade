"""One direction of a line: stations, limits, gradients, stock and signalling."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from vcplan.model.base import Document, Position, Speed, Text, require_unique
from vcplan.model.errors import InputError, placed, suggestion
from vcplan.model.limits import MAX_CORRIDOR_M, MAX_STATIONS
from vcplan.model.signalling import (
    MOVING_BLOCK,
    Parameters,
    check_overrides,
    level_name,
    parameters_of,
)
from vcplan.model.spans import Gradient, SpeedLimit
from vcplan.model.station import Station
from vcplan.model.stock import Stock

MIN_SPACING_M = 10


def _safe_stock_name(name: str) -> str:
    if ":" in name:
        raise InputError(f"stock name {name!r} holds a colon.", "Rename it without one.")
    return name


class Corridor(Document):
    """One direction of a line: its stations in running order, its stock by name, its signalling."""

    name: Text
    line_speed_kmh: Speed
    stations: tuple[Station, ...] = Field(min_length=2, max_length=MAX_STATIONS)
    stock: dict[Annotated[Text, AfterValidator(_safe_stock_name)], Stock] = Field(min_length=1)
    speed_limits: tuple[SpeedLimit, ...] = ()
    gradients: tuple[Gradient, ...] = ()
    signals_m: tuple[Position, ...] = ()
    signalling: dict[str, Parameters] = Field(default_factory=dict)

    @field_validator("signalling")
    @classmethod
    def _by_full_name(cls, written: dict[str, Parameters]) -> dict[str, Parameters]:
        levels: dict[str, Parameters] = {}
        for text, overrides in written.items():
            with placed(key=(text,)):
                level = level_name(text)
                check_overrides(level, overrides)
                if level in levels:
                    raise InputError(f"{level} is given twice.", "Merge the two entries.")
                _check_signals(overrides.signals_m or ())
            levels[level] = overrides
        return levels

    @model_validator(mode="after")
    def _stations_in_order(self) -> Self:
        require_unique(self.codes, "station code", "stations")
        for index, (before, station) in enumerate(pairwise(self.stations), start=1):
            with placed(key=("stations", index)):
                _check_neighbours(before, station)
        if self.length_m > MAX_CORRIDOR_M:
            raise InputError(
                f"the corridor is {self.length_m / 1000:.0f} km long; "
                f"the limit is {MAX_CORRIDOR_M // 1000} km.",
                "Check that positions are in metres, or study the line in parts.",
                key=("stations", len(self.stations) - 1, "at_m"),
            )
        if len(self.passenger_stations) < 2:
            raise InputError(
                "fewer than two stations have passengers.",
                "Remove passengers: false from some.",
                key=("stations",),
            )
        for index, station in enumerate(self.stations):
            for code in station.access_min if isinstance(station.access_min, dict) else ():
                with placed(key=("stations", index, "access_min", code)):
                    self.index(code)
        return self

    @model_validator(mode="after")
    def _lineside_in_order(self) -> Self:
        _check_signals(self.signals_m)
        ranked = sorted(enumerate(self.gradients), key=lambda item: item[1].from_m)
        for (_, before), (index, gradient) in pairwise(ranked):
            if gradient.from_m < before.to_m:
                raise InputError(
                    f"the gradient from {gradient.from_m:.10g} m overlaps "
                    f"the one that ends at {before.to_m:.10g} m.",
                    "Give each stretch one gradient.",
                    key=("gradients", index),
                )
        return self

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(station.code for station in self.stations)

    @property
    def passenger_stations(self) -> list[int]:
        return [index for index, station in enumerate(self.stations) if station.passengers]

    @property
    def length_m(self) -> float:
        return self.stations[-1].at_m - self.stations[0].at_m

    @property
    def longest_switch_m(self) -> float:
        spans = (
            span for s in self.stations for span in (s.entry_switch_m, s.exit_switch_m) if span
        )
        return max((end_m - start_m for start_m, end_m in spans), default=0.0)

    def index(self, code: str) -> int:
        for index, station in enumerate(self.stations):
            if station.code == code:
                return index
        raise InputError(f"unknown station {code!r}.", suggestion(code, self.codes))

    def named(self, code: str) -> Station:
        return self.stations[self.index(code)]

    def nearest(self, at_m: float) -> Station:
        return min(self.stations, key=lambda station: abs(station.at_m - at_m))

    def stock_named(self, name: str) -> Stock:
        if name not in self.stock:
            raise InputError(f"unknown stock {name!r}.", suggestion(name, self.stock))
        return self.stock[name]

    def is_major(self, index: int) -> bool:
        station = self.stations[index]
        at_an_end = index in (0, len(self.stations) - 1)
        return at_an_end and station.passengers if station.major is None else station.major

    def room_m(self, index: int) -> float:
        """How far short of a station's stop mark a head can be and still be past the one before."""
        if index == 0:
            return math.inf
        return self.stations[index].at_m - _last_m(self.stations[index - 1]) - 1

    def link_m(self, index: int) -> float:
        """A point between a station and the next at which all trains share one track."""
        return (_last_m(self.stations[index]) + _first_m(self.stations[index + 1])) / 2

    def dwells_s(self, usual_s: float) -> tuple[float, ...]:
        return tuple(usual_s if s.dwell_s is None else s.dwell_s for s in self.stations)

    def parameters(self, level: str) -> Parameters:
        return parameters_of(level, self.signalling)

    def separate_m(self, index: int) -> tuple[float, float]:
        """From where to where a station's tracks lie apart.

        Without a switch they reach half-way to the neighbour, or for ever at an end of the line.
        """
        station = self.stations[index]
        if station.entry_switch_m:
            start_m = station.entry_switch_m[1]
        elif index == 0:
            start_m = -math.inf
        else:
            start_m = (_last_m(self.stations[index - 1]) + station.at_m) / 2 + 1
        if station.exit_switch_m:
            end_m = station.exit_switch_m[0]
        elif index == len(self.stations) - 1:
            end_m = math.inf
        else:
            end_m = (station.at_m + _first_m(self.stations[index + 1])) / 2 - 1
        return start_m, end_m

    def notes(self) -> Iterator[str]:
        """What the file says that has less effect than its author may think."""
        if any(limit.kmh > self.line_speed_kmh for limit in self.speed_limits):
            yield "A speed limit above line_speed_kmh has no effect: the line speed is the ceiling."
        for name, stock in self.stock.items():
            if self.gradients and stock.acceleration_mps2 is not None:
                yield f"Stock {name} has a constant acceleration, so gradients do not slow it."
        for index, station in enumerate(self.stations):
            margin_m = self.parameters(MOVING_BLOCK).switch_margin_m
            if (
                len(station.tracks) > 1
                and station.exit_switch_m
                and station.exit_switch_m[0] - station.at_m < margin_m
            ):
                yield (
                    f"A train that halts at {station.code} is within {margin_m:g} m of the exit "
                    "switch and so holds it: nothing can pass it there."
                )
            for side, edge in (("entry", 0), ("exit", len(self.stations) - 1)):
                if getattr(station, f"{side}_switch_m"):
                    continue
                if any(getattr(track, f"{side}_kmh") for track in station.tracks):
                    yield f"{side}_kmh at {station.code} has no effect without {side}_switch_m."
                if len(station.tracks) > 1 and index != edge:
                    yield (
                        f"{station.code} has several tracks and no {side}_switch_m: they stay "
                        "apart half-way to the neighbouring station, and no switch rule applies."
                    )


def _first_m(station: Station) -> float:
    return station.entry_switch_m[0] if station.entry_switch_m else station.at_m


def _last_m(station: Station) -> float:
    return station.exit_switch_m[1] if station.exit_switch_m else station.at_m


def _check_neighbours(before: Station, station: Station) -> None:
    if station.at_m < before.at_m:
        raise InputError(
            f"station {station.code} is at {station.at_m:.10g} m, "
            f"before {before.code} at {before.at_m:.10g} m.",
            "List stations in the direction of travel.",
            key=("at_m",),
        )
    if station.at_m < before.at_m + MIN_SPACING_M:
        raise InputError(
            f"station {station.code} is less than {MIN_SPACING_M} m from {before.code}.",
            "Give positions in metres, not kilometres.",
            key=("at_m",),
        )
    if _first_m(station) <= _last_m(before):
        raise InputError(
            f"stations {before.code} and {station.code} overlap: {before.code} reaches to "
            f"{_last_m(before):.10g} m and {station.code} starts at {_first_m(station):.10g} m.",
            "Keep each station's switches clear of its neighbour's stop and switches.",
            key=("entry_switch_m",),
        )


def _check_signals(signals_m: tuple[float, ...]) -> None:
    for index, (before_m, at_m) in enumerate(pairwise(signals_m), start=1):
        if at_m <= before_m:
            raise InputError(
                f"the signal at {at_m:.10g} m is not past the one at {before_m:.10g} m.",
                "List signals once each, in the direction of travel.",
                key=("signals_m", index),
            )
