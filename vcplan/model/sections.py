"""What a corridor file says of the number of tracks, and of the way back."""

from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from vcplan.model.base import Position, Record, Speed, Text
from vcplan.model.errors import InputError
from vcplan.model.spans import SpeedLimit


class TrackSection(Record):
    """The tracks between two stations, for both directions together.

    In code, `origin` and `destination` stand for `from` and `to`.
    """

    origin: Annotated[Text, Field(alias="from")]
    destination: Annotated[Text, Field(alias="to")]
    tracks: Annotated[int, Field(json_schema_extra={"enum": [1, 2, 4]})] = 2

    @field_validator("tracks")
    @classmethod
    def _known_layout(cls, tracks: int) -> int:
        if tracks not in (1, 2, 4):
            raise InputError(f"tracks cannot be {tracks}.", "Give 1, 2 or 4, for both directions.")
        return tracks


class WayBack(Record):
    """Where the return line is not the corridor's mirror image. Positions are the corridor's.

    `at_m` gives, by station code, where the head of a returning train halts.
    """

    line_speed_kmh: Speed | None = None
    speed_limits: tuple[SpeedLimit, ...] | None = None
    signals_m: tuple[Position, ...] | None = None
    at_m: dict[Text, Position] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _either_way_round(cls, data: Any) -> Any:
        """A planner may well write these limits in the order in which the train meets them."""
        limits = data.get("speed_limits") if isinstance(data, dict) else None
        if not isinstance(limits, list | tuple):
            return data
        return {**data, "speed_limits": list(map(_rising, limits))}

    @field_validator("signals_m")
    @classmethod
    def _in_order(cls, signals_m: tuple[float, ...] | None) -> tuple[float, ...] | None:
        return signals_m and tuple(sorted(set(signals_m)))


def _rising(limit: Any) -> Any:
    try:
        falls = float(limit["from_m"]) > float(limit["to_m"])
    except (KeyError, TypeError, ValueError):  # the limit's own checks say what is wrong
        return limit
    return {**limit, "from_m": limit["to_m"], "to_m": limit["from_m"]} if falls else limit
