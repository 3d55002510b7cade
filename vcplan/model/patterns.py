"""The trains of one cycle, what is required of them, and the planning rules."""

import os
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vcplan.model.base import (
    Cycles,
    Document,
    Driving,
    Duration,
    Record,
    Speed,
    Supplement,
    Text,
    Units,
    one_of,
    printable,
    require_unique,
)
from vcplan.model.errors import InputError, Key
from vcplan.model.limits import MAX_TRAINS

Count = Annotated[int, Field(ge=0, le=1_000_000)]
Weight = Annotated[float, Field(ge=0, le=100)]
Codes = tuple[Text, ...]
NamedStops = Annotated[
    Literal["all", "major"] | Codes, one_of("all, major, or a list of station codes as in [A, C]")
]
AMPLE_SUPPLEMENT = 0.15  # timetables seldom allow more


class Train(Record):
    """One train of the cycle. In code, `origin` and `destination` stand for `from` and `to`."""

    name: Text
    stock: Text
    stops: Annotated[
        Literal["all", "major", "choose"] | Codes,
        one_of("all, major, choose, or a list of station codes as in [A, C]"),
    ]
    units: Units = 1
    cruise_kmh: Speed | None = None
    origin: Annotated[Text | None, Field(alias="from")] = None
    destination: Annotated[Text | None, Field(alias="to")] = None
    tracks: dict[Text, Text] = Field(default_factory=dict)
    dwell_s: Duration | None = None
    max_hold_s: Duration | None = None
    max_journey_s: float | None = Field(default=None, gt=0, le=1e6)
    min_cruise_kmh: Speed | None = None
    return_stops: NamedStops | None = None


class Require(Record):
    """What every choice of stops must offer."""

    calls_per_station: Annotated[
        Count | dict[Text, Count],
        one_of("a whole number, or numbers by station code as in {all: 1, B: 2}"),
    ] = 1
    max_transfer_pairs: Count | None = None
    may_close: Codes = ()
    max_closed: Count = 1
    direct_pairs: tuple[tuple[Text, Text], ...] = ()
    max_consecutive_skips: Count | None = None
    max_fleet: int | None = Field(default=None, ge=1, le=10_000)


class Rules(Record):
    """How timetables are made: dwells, supplements, buffers, holds and platoons."""

    dwell_s: Duration = 60
    supplement: Supplement = 0.05
    buffer_s: Duration = 30
    platoon_buffer_s: Duration = 0
    max_occupancy: float = Field(default=0.9, ge=0.05, le=1)
    order: Literal["free", "listed"] = "free"
    overtaking: bool = False
    holds: Literal["major", "all", "none"] = "major"
    max_hold_s: Duration = 300
    max_platoon: int = Field(default=2, ge=1, le=1000)
    mixed_platoons: bool = False
    waiting: Literal["timetable", "even"] = "timetable"
    min_transfer_s: Duration = 120
    platform_change_s: Duration = 30
    platoons: Literal["whole-run", "flexible"] = "whole-run"
    round_trips: bool = False
    turn_s: Duration = 300
    driving: Driving = "cruise"

    def buffer_between(self, coupled: bool) -> float:
        """Seconds of buffer between two trains."""
        return self.platoon_buffer_s if coupled else self.buffer_s

    @property
    def coupling_never_costs(self) -> bool:
        """Whether every timetable that fits without a coupling also fits with it."""
        return self.platoon_buffer_s <= self.buffer_s


class Weights(Record):
    """What a minute of each kind is worth in minutes on board (Plasmeijer 2024)."""

    in_vehicle: Weight = 1
    wait: Weight = 1.49
    transfer_wait: Weight = 1.98
    transfer_min: Weight = 2.31
    cycling: Weight = 1.94
    cycling_kmh: float = Field(default=15, ge=1, le=100)
    detour: float = Field(default=1.4, ge=1, le=10)


class Goal(Record):
    """For `optimise`: the best plan at a given frequency, instead of the highest frequency."""

    cycles_per_hour: Cycles
    call_weights: dict[Text, Annotated[float, Field(ge=0, le=1e9)]] | None = None


ClockTime = Annotated[
    Text | None, BeforeValidator(lambda time: time if time is None else str(time))
]


class Today(Record):
    """The service that plans are held against. In code, `from_time` and `to_time` stand for `from`
    and `to`."""

    timetable: Annotated[
        str,
        BeforeValidator(lambda path: os.fspath(path) if isinstance(path, os.PathLike) else path),
        Field(min_length=1, max_length=1000),
        AfterValidator(printable),
    ]
    from_time: Annotated[ClockTime, Field(alias="from")] = None
    to_time: Annotated[ClockTime, Field(alias="to")] = None


class Patterns(Document):
    """The trains of one cycle, what is required of their stops, and the planning rules."""

    trains: tuple[Train, ...] = Field(min_length=1, max_length=MAX_TRAINS)
    require: Require = Require()
    rules: Rules = Rules()
    weights: Weights = Weights()
    goal: Goal | None = None
    variants: dict[Text, dict[Text, NamedStops]] = Field(default_factory=dict)
    today: Today | None = None

    @property
    def today_path(self) -> Path | None:
        """Of today's timetable, which a file names from its own folder."""
        return Path(self.origin.file).parent / self.today.timetable if self.today else None

    def _moved_to(self, folder: Path) -> Self:
        if (
            self.today is None
            or self.today_path is None
            or Path(self.today.timetable).is_absolute()
        ):
            return self
        try:
            path = Path(os.path.relpath(self.today_path, folder))
        except ValueError:  # on another drive
            path = self.today_path.resolve()
        return self.replace(today=self.today.replace(timetable=path.as_posix()))

    @model_validator(mode="after")
    def _unique_names(self) -> Self:
        require_unique((train.name for train in self.trains), "train name", "trains")
        return self

    @model_validator(mode="after")
    def _a_way_back_for_what_needs_one(self) -> Self:
        keys: list[Key] = [("require", "max_fleet")] * (self.require.max_fleet is not None)
        for number, train in enumerate(self.trains):
            keys += [("trains", number, "return_stops")] * (train.return_stops is not None)
        if keys and not self.rules.round_trips:
            raise InputError(
                f"{keys[0][-1]} needs the trains to come back.",
                "Add round_trips: true to the rules.",
                key=keys[0],
            )
        return self
