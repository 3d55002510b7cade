"""Tracks of the TTOBench library."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from vcplan.formats.track.sections import line_of
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.errors import InputError, Origin
from vcplan.model.validation import checked

_METRES = {"m": 1, "km": 1000}


class _TtobenchPart(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Stops(_TtobenchPart):
    unit: Literal["m", "km"]
    values: list[float] = Field(min_length=2)


class _Units(_TtobenchPart):
    position: Literal["m", "km"]
    velocity: Literal["km/h", "m/s"] = "km/h"
    slope: Literal["permil"] = "permil"


class _Sections(_TtobenchPart):
    units: _Units
    values: list[tuple[float, float]] = Field(min_length=1)

    def steps(self, origin: Origin, key: str) -> list[tuple[float, float]]:
        for number in range(1, len(self.values)):
            if self.values[number][0] <= self.values[number - 1][0]:
                place = origin.place((key, "values", number))
                raise InputError(
                    "this position is not past the one before.", "List sections in order.", place
                )
        scale = KMH_PER_MPS if self.units.velocity == "m/s" else 1
        return [(_METRES[self.units.position] * at, scale * value) for at, value in self.values]


class _Track(_TtobenchPart):
    metadata: dict[str, Any] = {}
    stops: _Stops
    speeds: _Sections = Field(alias="speed limits")
    gradients: _Sections | None = None
    curvatures: Any = None


def track_of(data: Any, origin: Origin, notes: list[str]) -> dict[str, Any]:
    track = checked(_Track, data, origin)
    if track.curvatures:
        notes.append("Curvatures are not used: vcplan has no curve resistance.")
    return line_of(
        str(track.metadata.get("id") or "TTOBench track"),
        [_METRES[track.stops.unit] * at for at in track.stops.values],
        track.speeds.steps(origin, "speed limits"),
        track.gradients.steps(origin, "gradients") if track.gradients else [],
    )
