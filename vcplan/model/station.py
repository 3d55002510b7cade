"""A station with its tracks and switches."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from vcplan.model.base import Duration, Position, Record, Speed, Text, one_of, require_unique
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_TRACKS

Minutes = Annotated[float, Field(ge=0, le=600)]
LINES = "fast", "slow"  # of four tracks. A station's first track is on the one, all others not


def _safe_code(code: str) -> str:
    if "," in code or any(char.isspace() for char in code) or code in ("all", "none"):
        raise InputError(
            f"{code!r} cannot be a station code.",
            "Use a code without spaces or commas, other than all or none; "
            "the full name goes under name.",
        )
    return code


class Track(Record):
    """One of a station's tracks, with the speeds over its switches."""

    name: Text
    entry_kmh: Speed | None = None
    exit_kmh: Speed | None = None


class Station(Record):
    """A place where trains can call; `at_m` is where their head halts."""

    code: Annotated[Text, AfterValidator(_safe_code)]
    at_m: Position
    name: Text | None = None
    platform_m: float | None = Field(default=None, gt=0, le=10_000)
    major: bool | None = None
    passengers: bool = True  # if not, it is a junction, a loop or a timing point
    dwell_s: Duration | None = None
    entry_switch_m: tuple[Position, Position] | None = None
    exit_switch_m: tuple[Position, Position] | None = None
    tracks: tuple[Track, ...] = Field(
        default=(Track(name="main"),), min_length=1, max_length=MAX_TRACKS
    )
    lat: float | None = Field(default=None, ge=-90, le=90)
    lon: float | None = Field(default=None, ge=-180, le=180)
    population: float | None = Field(default=None, ge=0, le=1e10)
    jobs: float | None = Field(default=None, ge=0, le=1e10)
    access_min: Annotated[
        Minutes | dict[Text, Minutes] | None,
        one_of("minutes from 0 to 600, or minutes by station code as in {A: 6, C: 9}"),
    ] = None
    terminus: bool = False  # a train that turns here holds its track
    turn_s: Duration | None = None

    @model_validator(mode="after")
    def _switches_around_the_stop(self) -> Self:
        require_unique((track.name for track in self.tracks), "track name", "tracks")
        for key in ("entry_switch_m", "exit_switch_m"):
            if (span := getattr(self, key)) is None:
                continue
            if span[0] > span[1]:
                raise InputError(
                    f"{key} of {self.code} ends before it starts.",
                    "Give [start, end] in the direction of travel.",
                    key=(key,),
                )
            entry = key == "entry_switch_m"
            if span[1] >= self.at_m if entry else span[0] <= self.at_m:
                raise InputError(
                    f"{key} of {self.code} is not {'before' if entry else 'after'} "
                    f"its stop at {self.at_m:.10g} m.",
                    "Give switch positions along the line, as for at_m.",
                    key=(key,),
                )
        return self

    @property
    def label(self) -> str:
        return self.name or self.code

    @property
    def short_label(self) -> str:
        """Its code, unless that is a feed's number or the like, which tells a reader nothing."""
        return self.code if self.code.isalpha() and len(self.code) <= 5 else self.label

    def fits(self, length_m: float) -> bool:
        return self.platform_m is None or length_m <= self.platform_m + 1e-6

    @property
    def track_numbers(self) -> dict[str, int]:
        """By name. Files made before a line had four tracks still call the fast one main."""
        numbers = {track.name: number for number, track in enumerate(self.tracks)}
        return numbers | ({"main": 0} if tuple(numbers) == LINES else {})

    def track_index(self, name: str) -> int:
        if name not in (numbers := self.track_numbers):
            remedy = suggestion(name, numbers)
            raise InputError(f"station {self.code} has no track {name!r}.", remedy)
        return numbers[name]
