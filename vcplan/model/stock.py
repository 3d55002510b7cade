"""Rolling stock, per unit."""

from itertools import pairwise
from operator import sub
from typing import Annotated, Self

from pydantic import Field, model_validator

from vcplan.model.base import Record, Speed, one_of
from vcplan.model.errors import InputError
from vcplan.model.etcs import EtcsBrakes
from vcplan.model.steps import BrakeRate, Rate, Stepped, Steps

Force = Annotated[float, Field(ge=0, le=10_000)]
Efficiency = Annotated[float, Field(ge=0.01, le=1)]
EffortTable = Annotated[
    tuple[tuple[Annotated[float, Field(ge=0, le=1000)], Force], ...], Field(min_length=1)
]


class Resistance(Record):
    """Running resistance a + b·v + c·v² of one unit."""

    a_n: float = Field(default=0, ge=0, le=1e7)
    b_n_per_mps: float = Field(default=0, ge=0, le=1e6)
    c_n_per_mps2: float = Field(default=0, ge=0, le=1e5)


class Regeneration(Record):
    """The brake of one unit that returns energy. Friction takes what is beyond its limits."""

    efficiency: Efficiency
    max_kn: Force | None = None
    max_kw: float | None = Field(default=None, ge=0, le=100_000)


class Stock(Record):
    """One unit of rolling stock. It accelerates at a constant rate, or by its mass and forces."""

    length_m: float = Field(ge=1, le=5000)
    max_kmh: Speed
    service_brake_mps2: BrakeRate
    emergency_brake_mps2: BrakeRate
    max_emergency_brake_mps2: BrakeRate | None = None
    acceleration_mps2: Rate | None = None
    mass_t: float | None = Field(default=None, ge=1, le=50_000)
    rotating_mass_factor: float = Field(default=1, ge=1, le=2)
    tractive_effort_kn: Annotated[
        Force | EffortTable | None,
        one_of("a force in kN up to 10000, or a table of [km/h, kN] rows"),
    ] = None
    power_kw: float | None = Field(default=None, gt=0, le=100_000)
    resistance: Resistance | None = None
    traction_efficiency: Efficiency | None = None
    regeneration: Regeneration | None = None
    etcs: EtcsBrakes | None = None
    seats: int | None = Field(default=None, ge=1, le=10_000)

    @model_validator(mode="after")
    def _one_way_to_accelerate(self) -> Self:
        if self.acceleration_mps2 is not None:
            for key in ("tractive_effort_kn", "power_kw", "resistance", "traction_efficiency"):
                if getattr(self, key) is not None:
                    raise InputError(
                        f"{key} has no effect beside acceleration_mps2.",
                        "Give either a constant acceleration or the forces, not both.",
                        key=(key,),
                    )
        elif self.mass_t is None or self.tractive_effort_kn is None:
            raise InputError(
                "nothing says how this stock accelerates.",
                "Give acceleration_mps2, or mass_t and tractive_effort_kn.",
            )
        return self

    @model_validator(mode="after")
    def _net_energy_needs_both(self) -> Self:
        if self.regeneration and self.traction_efficiency is None:
            raise InputError(
                "regeneration has no effect without traction_efficiency.",
                "Add traction_efficiency, as in 0.85.",
                key=("regeneration",),
            )
        return self

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if isinstance(self.tractive_effort_kn, tuple):
            for row, (low, high) in enumerate(pairwise(self.tractive_effort_kn), start=1):
                if high[0] <= low[0]:
                    raise InputError(
                        f"{high[0]:g} km/h follows {low[0]:g} km/h in the effort table.",
                        "List its rows as [km/h, kN] by rising speed.",
                        key=("tractive_effort_kn", row),
                    )
        hardest = Steps.of(self.hardest_brake_mps2)
        if min(hardest.combined(Steps.of(self.emergency_brake_mps2), sub).values) < 0:
            raise InputError(
                "max_emergency_brake_mps2 is below emergency_brake_mps2.",
                "Give the hardest the train can ever brake, or leave it out.",
                key=("max_emergency_brake_mps2",),
            )
        return self

    @property
    def hardest_brake_mps2(self) -> Stepped:
        """The rate that a coupled follower must expect of this stock."""
        return self.max_emergency_brake_mps2 or self.emergency_brake_mps2
