"""A line, described in one direction: stations, tracks, limits, stock and signalling."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from vcplan.model.base import Document, Position, Speed, Text, require_unique
from vcplan.model.errors import InputError, placed, suggestion
from vcplan.model.etcs import PERCENT_UP_TO_KMH, NationalValues
from vcplan.model.limits import MAX_CORRIDOR_M, MAX_STATIONS
from vcplan.model.sections import TrackSection, WayBack
from vcplan.model.signalling import (
    Parameters,
    check_overrides,
    level_name,
    parameters_of,
)
from vcplan.model.spans import Gradient, SpeedLimit
from vcplan.model.station import LINES, Station
from vcplan.model.stock import Stock

MIN_SPACING_M = 10
# A loop on single track that is given no switches reaches this far beyond its platform.
_LOOP_END_M, _USUAL_PLATFORM_M = 50, 400


def _safe_stock_name(name: str) -> str:
    if ":" in name:
        raise InputError(f"stock name {name!r} holds a colon.", "Rename it without one.")
    return name


class Corridor(Document):
    """A line: its stations in running order, its stock by name, its signalling.

    In code, `way_back` stands for `return`.
    """

    name: Text
    line_speed_kmh: Speed
    stations: tuple[Station, ...] = Field(min_length=2, max_length=MAX_STATIONS)
    stock: dict[Annotated[Text, AfterValidator(_safe_stock_name)], Stock] = Field(min_length=1)
    speed_limits: tuple[SpeedLimit, ...] = ()
    gradients: tuple[Gradient, ...] = ()
    gradient_at: Literal["train", "head"] = "train"
    signals_m: tuple[Position, ...] = ()
    signalling: dict[str, Parameters] = Field(default_factory=dict)
    etcs: NationalValues = NationalValues()
    sections: tuple[TrackSection, ...] = ()
    way_back: Annotated[WayBack | None, Field(alias="return")] = None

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

    @model_validator(mode="after")
    def _limits_name_stock(self) -> Self:
        back = self.way_back and self.way_back.speed_limits
        for block, limits in (((), self.speed_limits), (("return",), back or ())):
            for number, limit in enumerate(limits):
                for name in limit.stock_names:
                    with placed(key=(*block, "speed_limits", number, "stock")):
                        self.stock_named(name)
        return self

    @model_validator(mode="after")
    def _brake_percent_holds(self) -> Self:
        line_kmh = max(self.line_speed_kmh, (self.way_back and self.way_back.line_speed_kmh) or 0)
        for name, stock in self.stock.items():
            top_kmh = min(stock.max_kmh, line_kmh)
            if stock.etcs and stock.etcs.brake_percent and top_kmh > PERCENT_UP_TO_KMH:
                raise InputError(
                    f"brake_percent holds up to {PERCENT_UP_TO_KMH} km/h, and {name} runs at "
                    f"{top_kmh:g} here.",
                    "Give its own emergency_mps2 and service_mps2, or lower its max_kmh.",
                    key=("stock", name, "etcs", "brake_percent"),
                )
        return self

    @model_validator(mode="after")
    def _sections_apart(self) -> Self:
        given: dict[int, TrackSection] = {}
        for number, section in enumerate(self.sections):
            with placed(key=("sections", number)):
                for stretch in self._stretches_of(section):
                    if given.setdefault(stretch, section) is not section:
                        raise InputError(
                            f"the tracks from {self.codes[stretch]} to {self.codes[stretch + 1]} "
                            "are given twice.",
                            "Let one section end where the next starts.",
                        )
        for code in self.way_back.at_m if self.way_back else ():
            with placed(key=("return", "at_m", code)):
                self.index(code)
        return self

    def _stretches_of(self, section: TrackSection) -> range:
        with placed(key=("from",)):
            first = self.index(section.origin)
        with placed(key=("to",)):
            last = self.index(section.destination)
        if first == last:
            raise InputError(
                f"this section starts and ends at {section.origin}.",
                "Give two stations. A station's own tracks go under its tracks.",
            )
        return range(min(first, last), max(first, last))

    @property
    def returning(self) -> bool:
        """Whether this is the way back of the line that a file describes."""
        return False

    def post_m(self, at_m: float) -> float:
        """A position as the corridor file would give it."""
        return at_m

    @property
    def line_tracks(self) -> tuple[int, ...]:
        """From each station to the next, for both directions together."""
        if not self.sections:
            return (2,) * (len(self.stations) - 1)
        return _line_tracks(self.sections, self.codes)

    def sides(self, index: int) -> tuple[int | None, int | None]:
        """The tracks before a station and after it; None beyond the corridor."""
        tracks = None, *self.line_tracks, None
        return tracks[index], tracks[index + 1]

    def with_both_lines(self) -> Self:
        """On four tracks, a station that is given one track has it on the fast and slow line."""
        stations = tuple(
            station.replace(tracks=[station.tracks[0].replace(name=name) for name in LINES])
            if len(station.tracks) == 1 and 4 in self.sides(index)
            else station
            for index, station in enumerate(self.stations)
        )
        return self.model_copy(update={"stations": stations}) if self.sections else self

    def starts_at_rest(self, index: int) -> bool:
        """Whether a train that starts here sets out from the platform, and does not run in."""
        return index > 0 or self.stations[0].terminus

    def ends_at_rest(self, index: int) -> bool:
        return index < len(self.stations) - 1 or self.stations[-1].terminus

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
        Towards single track they end just beyond the platform.
        """
        station, (before, after) = self.stations[index], self.sides(index)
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
        if before == 1 and not station.entry_switch_m:
            platform_m = station.platform_m or _USUAL_PLATFORM_M
            start_m = max(start_m, station.at_m - platform_m - _LOOP_END_M)
        if after == 1 and not station.exit_switch_m:
            end_m = min(end_m, station.at_m + _LOOP_END_M)
        return start_m, end_m


@lru_cache(maxsize=64)
def _line_tracks(sections: tuple[TrackSection, ...], codes: tuple[str, ...]) -> tuple[int, ...]:
    tracks = [2] * (len(codes) - 1)
    for section in sections:
        first, last = sorted(map(codes.index, (section.origin, section.destination)))
        tracks[first:last] = [section.tracks] * (last - first)
    return tuple(tracks)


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
