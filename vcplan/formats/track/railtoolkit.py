"""Running paths and rolling stock of the railtoolkit schema, versions 2022.05 and 2024.07."""

from statistics import fmean
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from vcplan.formats.track.sections import line_of
from vcplan.formats.yaml.writer import Remarked, assumed
from vcplan.model.base import GRAVITY_MPS2
from vcplan.model.errors import InputError, Origin, suggestion
from vcplan.model.validation import checked

# The schema's resistance terms use (v + wind) / v₀, with a wind of 15 km/h and v₀ = 100 km/h.
_PER_MPS, _WIND = 0.036, 0.15
Positive = Annotated[float, Field(gt=0)]


class _RailtoolkitPart(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Path(_RailtoolkitPart):
    id: str
    name: str = ""
    characteristic_sections: list[tuple[float, Positive, float]] = Field(min_length=2)
    points_of_interest: list[Any] = []

    @field_validator("characteristic_sections", mode="before")
    @classmethod
    def _as_rows(cls, sections: Any) -> Any:
        """From 2024.07 on a section names its values, and leaves out one that goes on unchanged."""
        if not isinstance(sections, list):
            return sections
        rows, before = [], {"resistance": 0}
        for number, section in enumerate(sections):
            if isinstance(section, dict):
                given = {key: value for key, value in section.items() if value is not None}
                before |= given
                for key, known in (("position", given), ("speed", before)):
                    if key not in known:
                        raise InputError(f"this section has no {key}.", "Add it.", key=(number,))
                section = [before[key] for key in ("position", "speed", "resistance")]
            rows.append(section)
        return rows


class _Paths(_RailtoolkitPart):
    schema_version: Literal["2022.05", "2024.07"]
    paths: list[_Path] = Field(min_length=1)


class _Vehicle(_RailtoolkitPart):
    id: str
    vehicle_type: Literal["traction unit", "multiple unit", "passenger", "freight"]
    length: Positive
    mass: Positive
    load_limit: float = 0
    mass_traction: float | None = None
    speed_limit: Positive | None = None
    a_braking: float | None = None
    rotation_mass: float | None = None
    base_resistance: float = 0
    rolling_resistance: float = 0
    air_resistance: float = 0
    tractive_effort: list[tuple[float, float]] = []

    @property
    def powered(self) -> bool:
        return self.vehicle_type.endswith("unit")


class _Train(_RailtoolkitPart):
    id: str
    formation: list[str] = Field(min_length=1)


class _Fleet(_RailtoolkitPart):
    schema_version: Literal["2022.05", "2024.07"]
    trains: list[_Train] = []
    vehicles: list[_Vehicle] = Field(min_length=1)


Item = TypeVar("Item", _Path, _Vehicle)


def path_of(data: Any, origin: Origin, wanted: str | None, notes: list[str]) -> dict[str, Any]:
    paths = checked(_Paths, data, origin).paths
    if wanted is None and len(paths) > 1:
        raise InputError(
            f"there are {len(paths)} paths.",
            f"Pick one with --path: {', '.join(p.id for p in paths)}.",
            origin.file,
        )
    path = paths[0] if wanted is None else _by_id(paths, wanted, "path", origin.file)
    rows = path.characteristic_sections
    if rows[0][0] > rows[-1][0]:
        rows = [(rows[0][0] - at_m, kmh, permille) for at_m, kmh, permille in rows]
        notes.append("Positions fall along this path, so they are counted from its start.")
    for number in range(1, len(rows)):
        if rows[number][0] <= rows[number - 1][0]:
            place = origin.place(("paths", paths.index(path), "characteristic_sections", number))
            raise InputError(
                "this position is not past the one before.", "List sections in order.", place
            )
    if path.points_of_interest:
        notes.append(
            f"{len(path.points_of_interest)} points of interest are not used; add signals as "
            "signals_m."
        )
    speeds, slopes = ([(row[0], row[k]) for row in rows[:-1]] for k in (1, 2))
    return line_of(path.name or path.id, (rows[0][0], rows[-1][0]), speeds, slopes)


def stock_of(data: Any, origin: Origin) -> dict[str, dict[str, Any]]:
    fleet, stock = checked(_Fleet, data, origin), {}
    alone = [_Train(id=v.id, formation=[v.id]) for v in fleet.vehicles if v.powered]
    if not (fleet.trains or alone):
        cause = "there are no trains, and no vehicle can run on its own."
        raise InputError(cause, "Add trains, or a multiple unit.", origin.place(("vehicles",)))
    for number, train in enumerate(fleet.trains or alone):
        place = origin.place(("trains", number, "formation"))
        vehicles = [_by_id(fleet.vehicles, name, "vehicle", place) for name in train.formation]
        if not any(vehicle.powered and vehicle.tractive_effort for vehicle in vehicles):
            raise InputError(
                f"train {train.id} has no tractive_effort.",
                "Add a powered vehicle that has one.",
                place,
            )
        stock[train.id.replace(":", "_")] = _unit(vehicles)
    return stock


def _by_id(items: list[Item], name: str, what: str, place: str) -> Item:
    for item in items:
        if item.id == name:
            return item
    raise InputError(
        f"unknown {what} {name!r}.", suggestion(name, (item.id for item in items)), place
    )


def _unit(vehicles: list[_Vehicle]) -> dict[str, Any]:
    powered = [vehicle for vehicle in vehicles if vehicle.powered]
    passenger = any(v.vehicle_type in ("passenger", "multiple unit") for v in vehicles)
    stated = [abs(vehicle.a_braking) for vehicle in powered if vehicle.a_braking]
    brake_mps2 = min(stated, default=0.375 if passenger else 0.225)
    limits_kmh = [vehicle.speed_limit for vehicle in vehicles if vehicle.speed_limit]
    tables = [np.array(sorted(v.tractive_effort)).T for v in powered if v.tractive_effort]
    speeds_kmh = np.unique(np.concatenate([table[0] for table in tables]))
    efforts_kn = np.sum([np.interp(speeds_kmh, *table) for table in tables], axis=0) / 1000
    rotating_t = sum((v.rotation_mass or (1.09 if v.powered else 1.06)) * v.mass for v in vehicles)
    return {
        "length_m": sum(vehicle.length for vehicle in vehicles),
        "max_kmh": min(limits_kmh)
        if limits_kmh
        else assumed(max(speeds_kmh[-1], 5), "where the effort table ends"),
        "mass_t": sum(vehicle.mass + vehicle.load_limit for vehicle in vehicles),
        "rotating_mass_factor": rotating_t / sum(vehicle.mass for vehicle in vehicles),
        "resistance": _resistance(powered, [v for v in vehicles if not v.powered], passenger),
        "service_brake_mps2": brake_mps2 if stated else assumed(brake_mps2, "the schema's default"),
        "emergency_brake_mps2": assumed(
            round(1.25 * brake_mps2, 4), "a quarter above the service rate"
        ),
        "tractive_effort_kn": Remarked(
            list(zip(speeds_kmh.tolist(), efforts_kn.tolist(), strict=True)), "km/h, kN"
        ),
    }


def _resistance(
    powered: list[_Vehicle], hauled: list[_Vehicle], passenger: bool
) -> dict[str, float]:
    """The schema's terms, in tonnes times per mille, multiplied out into a + b·v + c·v²."""
    a = b = into_wind = still = 0.0
    for vehicle in powered:
        driven_t = vehicle.mass if vehicle.mass_traction is None else vehicle.mass_traction
        a += vehicle.base_resistance * driven_t + vehicle.rolling_resistance * (
            vehicle.mass - driven_t
        )
        into_wind += vehicle.air_resistance * vehicle.mass
    if hauled:
        mass_t = sum(vehicle.mass + vehicle.load_limit for vehicle in hauled)
        a += mass_t * fmean(vehicle.base_resistance for vehicle in hauled)
        air = mass_t * fmean(vehicle.air_resistance for vehicle in hauled)
        if passenger:
            b, into_wind = (
                mass_t * fmean(v.rolling_resistance for v in hauled) * _PER_MPS,
                into_wind + air,
            )
        else:
            still = air
    return {
        "a_n": GRAVITY_MPS2 * (a + into_wind * _WIND**2),
        "b_n_per_mps": GRAVITY_MPS2 * (b + into_wind * 2 * _WIND * _PER_MPS),
        "c_n_per_mps2": GRAVITY_MPS2 * (into_wind + still) * _PER_MPS**2,
    }
