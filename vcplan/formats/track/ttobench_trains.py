"""Trains of the TTOBench library."""

import math
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from vcplan.formats.yaml.writer import Remarked, assumed
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.errors import InputError, Origin
from vcplan.model.validation import checked

_IN_SI = {
    "kg": 1, "t": 1e3, "N": 1, "kN": 1e3, "W": 1, "kW": 1e3, "MW": 1e6, "%": 0.01, "m/s^2": 1,
    "m/s": 1, "km/h": 1 / KMH_PER_MPS,
    "N/(m/s)": 1, "kN/(m/s)": 1e3, "N/(km/h)": KMH_PER_MPS, "kN/(km/h)": 1e3 * KMH_PER_MPS,
    "N/(m/s)^2": 1, "kN/(m/s)^2": 1e3,
    "N/(km/h)^2": KMH_PER_MPS**2, "kN/(km/h)^2": 1e3 * KMH_PER_MPS**2,
}  # fmt: skip
_ROW_KMH = 10  # between the rows of a table by speed
_KG_PER_M = 2000  # of a usual passenger train


class _Quantity(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    unit: str
    value: float = Field(ge=0, le=1e9)

    @property
    def si(self) -> float:
        return self.value * _IN_SI[self.unit]


class _Mass(_Quantity):
    unit: Literal["kg", "t"]
    value: float = Field(gt=0, le=1e9)


class _Share(_Quantity):
    unit: Literal["%"]


class _Force(_Quantity):
    unit: Literal["N", "kN"]


class _Power(_Quantity):
    unit: Literal["W", "kW", "MW"]


class _Rate(_Quantity):
    unit: Literal["m/s^2"]


class _TopSpeed(_Quantity):
    unit: Literal["km/h", "m/s"]
    value: float = Field(gt=0, le=1000)


class _Linear(_Quantity):
    unit: Literal["N/(m/s)", "kN/(m/s)", "N/(km/h)", "kN/(km/h)"]


class _Quadratic(_Quantity):
    unit: Literal["N/(m/s)^2", "kN/(m/s)^2", "N/(km/h)^2", "kN/(km/h)^2"]


class _BenchTrain(BaseModel):
    metadata: dict[str, Any] = {}
    seats: _Quantity | None = Field(default=None, alias="num seats")
    mass: _Mass
    rho: _Share
    top: _TopSpeed = Field(alias="max speed")
    force: _Force = Field(alias="max traction force")
    power: _Power | None = Field(default=None, alias="max traction power")
    electric_force: _Force | None = Field(default=None, alias="max reg braking force")
    electric_power: _Power | None = Field(default=None, alias="max reg braking power")
    friction: _Force | None = Field(default=None, alias="max pn braking force")
    acceleration: _Rate | None = Field(default=None, alias="max acceleration")
    deceleration: _Rate | None = Field(default=None, alias="max deceleration")
    r0: _Force = Field(alias="rolling resistance r0")
    r1: _Linear = Field(alias="rolling resistance r1")
    r2: _Quadratic = Field(alias="rolling resistance r2")
    efficiency: _Share | None = Field(default=None, alias="efficiency traction")
    electric_efficiency: _Share | None = Field(default=None, alias="efficiency reg brake")

    @property
    def inertia_kg(self) -> float:
        return self.mass.si * (1 + self.rho.si)

    @property
    def rows_kmh(self) -> range:
        return range(0, math.ceil(self.top.si * KMH_PER_MPS - 1e-6), _ROW_KMH)

    def resistance_n(self, kmh: float) -> float:
        speed_mps = kmh / KMH_PER_MPS
        return self.r0.si + speed_mps * (self.r1.si + speed_mps * self.r2.si)


def is_train(data: Any) -> bool:
    return isinstance(data, dict) and "mass" in data and "vehicles" not in data


def stock_of(data: Any, origin: Origin, notes: list[str]) -> dict[str, dict[str, Any]]:
    train = checked(_BenchTrain, data, origin)
    if not (train.deceleration or train.electric_force or train.friction):
        cause = "nothing says how this train brakes."
        raise InputError(cause, "Give its max deceleration, or a braking force.", origin.file)
    notes.append(
        "A TTOBench train has no length and no emergency brake, so both are assumed. They set "
        "headways: put in the real ones. With length_m: 1 it runs as the point that TTOBench takes."
    )
    brake_rows = _brake_rows(train)
    unit = {
        "length_m": assumed(max(1, round(train.mass.si / _KG_PER_M)), "2 t a metre"),
        "max_kmh": train.top.si * KMH_PER_MPS,
        "mass_t": train.mass.si / 1000,
        "rotating_mass_factor": 1 + train.rho.si,
        "tractive_effort_kn": _effort_kn(train),
        "power_kw": train.power and train.power.si / 1000,
        "resistance": {"a_n": train.r0.si, "b_n_per_mps": train.r1.si, "c_n_per_mps2": train.r2.si},
        "service_brake_mps2": Remarked(brake_rows, "km/h, m/s²")
        if brake_rows[1:]
        else brake_rows[0][1],
        "emergency_brake_mps2": assumed(
            round(1.25 * max(rate for _, rate in brake_rows), 4), "a quarter above the service rate"
        ),
        "seats": round(train.seats.value) or None if train.seats else None,
        **_efficiencies(train, notes),
    }
    name = str(train.metadata.get("id") or "train").replace(":", "_")
    return {name: {key: value for key, value in unit.items() if value is not None}}


def _effort_kn(train: _BenchTrain) -> float | Remarked:
    """No more than gives its greatest acceleration on level track."""
    most_n = train.acceleration.si * train.inertia_kg if train.acceleration else math.inf
    if most_n + train.r0.si >= train.force.si:
        return train.force.si / 1000
    rows = [
        (kmh, round(min(train.force.si, most_n + train.resistance_n(kmh)) / 1000, 2))
        for kmh in train.rows_kmh
    ]
    return Remarked(rows, "km/h, kN; held to its max acceleration on the level")


def _brake_rows(train: _BenchTrain) -> list[tuple[int, float]]:
    """What both brakes and the resistance give in the middle of each band of speed."""
    rows: list[tuple[int, float]] = []
    for from_kmh in train.rows_kmh:
        kmh = from_kmh + _ROW_KMH / 2
        electric_n = train.electric_force.si if train.electric_force else 0.0
        if train.electric_power:
            electric_n = min(electric_n, train.electric_power.si * KMH_PER_MPS / kmh)
        force_n = electric_n + (train.friction.si if train.friction else 0.0)
        rate_mps2 = (force_n + train.resistance_n(kmh)) / train.inertia_kg
        if train.deceleration:
            unlimited = train.friction is None
            rate_mps2 = min(math.inf if unlimited else rate_mps2, train.deceleration.si)
        if not rows or round(rate_mps2, 3) != rows[-1][1]:
            rows.append((from_kmh, round(rate_mps2, 3)))
    return rows


def _efficiencies(train: _BenchTrain, notes: list[str]) -> dict[str, Any]:
    def share(given: _Share, what: str) -> float:
        if given.value > 1:
            return given.si
        notes.append(
            f"The efficiency of {what} is given as {given.value:g}%, and read as {given.value:.0%}."
        )
        return given.value

    if train.efficiency is None:
        return {}
    keys: dict[str, Any] = {"traction_efficiency": share(train.efficiency, "traction")}
    if train.electric_efficiency and train.electric_efficiency.value:
        limits = {"max_kn": train.electric_force, "max_kw": train.electric_power}
        keys["regeneration"] = {
            "efficiency": share(train.electric_efficiency, "regeneration"),
            **{key: limit.si / 1000 for key, limit in limits.items() if limit},
        }
    return keys
