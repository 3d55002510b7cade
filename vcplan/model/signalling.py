"""Signalling levels by name, and their parameters."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from vcplan.model.base import Position, Record
from vcplan.model.errors import InputError, suggestion

MOVING_BLOCK = "moving-block"
VIRTUAL_COUPLING = "virtual-coupling"
ETCS_L2, HYBRID_L3, OHDMB, NORMS = "etcs-l2", "hybrid-l3", "ohdmb", "norms"
ETCS_LEVELS = (ETCS_L2, HYBRID_L3)
MOST_ASPECTS = 12
SHORT_NAMES = {"mb": MOVING_BLOCK, "vc": VIRTUAL_COUPLING}

Seconds = Annotated[float, Field(ge=0, le=600)]
Metres = Annotated[float, Field(ge=0, le=2000)]


class Parameters(Record):
    """Overrides of a level's parameters. One that is not given shows moving block's default here,
    but takes that of the level.
    """

    release_s: Seconds = 2
    setup_s: Seconds = 2
    reaction_s: Seconds = 1
    brake_build_up_s: Seconds = 3
    communication_s: Seconds = 2
    control_s: Seconds = 1
    position_error_m: Metres = 10
    fixed_margin_m: Metres = 12.85
    berth_gap_m: Metres = 27.9
    switch_margin_m: Metres = 50
    switch_release_s: Seconds = 4
    switch_setup_s: Seconds = 8
    switch_reaction_s: Seconds = 1
    switch_build_up_s: Seconds = 3
    sighting_s: Seconds = 8
    overlap_m: Metres = 200
    block_m: float | None = Field(default=None, ge=10, le=100_000)
    signals_m: tuple[Position, ...] | None = None
    sub_block_m: float = Field(default=200, ge=10, le=100_000)
    headway_s: float = Field(default=180, ge=1, le=3600)
    stop_penalty_s: Seconds = 60

    def __eq__(self, other: object) -> bool:
        given = isinstance(other, Parameters) and other.model_fields_set == self.model_fields_set
        return given and super().__eq__(other)

    def __hash__(self) -> int:
        return hash(tuple(self.model_dump().values()))

    @property
    def static_margin_m(self) -> float:
        return self.position_error_m + self.fixed_margin_m


_SWITCH = tuple(key for key in Parameters.model_fields if key.startswith("switch_"))
_LATENCIES = ("release_s", "setup_s", "reaction_s", "communication_s", "control_s")
_GAP = (*_LATENCIES, "position_error_m", "fixed_margin_m", *_SWITCH)
_LINESIDE = ("release_s", "setup_s", "sighting_s", "overlap_m", "block_m", "signals_m", *_SWITCH)
_MOVING = (*_GAP, "brake_build_up_s")
# From today's practice up to the closest running.
_KEYS = {
    NORMS: ("headway_s", "stop_penalty_s"),
    "2-aspect": _LINESIDE,
    "3-aspect": _LINESIDE,
    "4-aspect": _LINESIDE,
    ETCS_L2: (*_MOVING, "block_m", "signals_m"),
    HYBRID_L3: (*_MOVING, "block_m", "signals_m", "sub_block_m"),
    MOVING_BLOCK: (*_MOVING, "berth_gap_m"),
    OHDMB: (*_MOVING, "berth_gap_m"),
    VIRTUAL_COUPLING: (*_GAP, "berth_gap_m"),
}
LADDER = tuple(_KEYS)
_KEYS.update((f"{aspects}-aspect", _LINESIDE) for aspects in range(5, MOST_ASPECTS + 1))
LEVELS = tuple(_KEYS)
_COUPLED_DEFAULTS = {"release_s": 2.02, "setup_s": 0.0, "communication_s": 2.02}


def level_name(text: str) -> str:
    """The full name of a level as a user wrote it."""
    name = text.strip().lower()
    name = SHORT_NAMES.get(name, name)
    if name not in _KEYS:
        raise InputError(
            f"unknown signalling level {text!r}.",
            f"Use 2 to {MOST_ASPECTS} aspects."
            if aspects_of(name) is not None
            else suggestion(name, [*LADDER, *SHORT_NAMES]),
        )
    return name


def keys_of(level: str) -> tuple[str, ...]:
    return _KEYS[level]


def aspects_of(level: str) -> int | None:
    lineside = re.fullmatch(r"(\d{1,4})-aspect", level)
    return int(lineside[1]) if lineside else None


def check_overrides(level: str, overrides: Parameters) -> None:
    for key in sorted(overrides.model_fields_set - set(_KEYS[level])):
        raise InputError(
            f"{level} has no parameter {key}.",
            f"Remove it. This level has: {', '.join(_KEYS[level])}.",
            key=(key,),
        )


def parameters_of(level: str, overrides: Mapping[str, Parameters]) -> Parameters:
    """A level's defaults with a corridor's overrides on top."""

    def given(name: str) -> dict[str, object]:
        return overrides[name].model_dump(exclude_unset=True) if name in overrides else {}

    values = given(level)
    if level == VIRTUAL_COUPLING:
        # It is laid over moving block, on the same switches and platforms.
        shared = {k: v for k, v in given(MOVING_BLOCK).items() if k in (*_SWITCH, "berth_gap_m")}
        values = {**_COUPLED_DEFAULTS, **shared, **values}
    return Parameters.model_validate(values)
