"""What ETCS knows of a train's brakes and of the country, and the figures that follow from it."""

from operator import mul
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from vcplan.model.base import KMH_PER_MPS, Record, one_of
from vcplan.model.errors import InputError
from vcplan.model.steps import BrakeRate, RowSpeed, Steps, rising

Factor = Annotated[float, Field(ge=0.1, le=2.55)]
SteppedFactor = Annotated[
    Factor | Annotated[tuple[tuple[RowSpeed, Factor], ...], Field(min_length=1, max_length=50)],
    one_of("a factor from 0.1 to 2.55, or rows of [km/h, factor]"),
    AfterValidator(rising),
]
BuildUp = Annotated[float, Field(ge=0, le=120)]

WARNING_S, DRIVER_S = 2.0, 4.0  # before the service brake intervenes
PERCENT_UP_TO_KMH = 200
_PERCENT_UP_TO_M = 900
_GAMMA = "emergency_mps2", "service_mps2", "emergency_build_up_s", "service_build_up_s"
# From these speeds in km/h, the deceleration is a cubic in the brake percentage.
_CUBICS = {
    0: (0.0663, 4.72e-3, 6.10e-5, -6.30e-7),
    100: (0.1300, 5.14e-3, -4.54e-6, 2.73e-7),
    120: (0.0479, 5.81e-3, -6.76e-6, 5.58e-8),
    150: (0.0480, 5.52e-3, -3.85e-6, 3.00e-8),
    180: (0.0559, 5.06e-3, 1.66e-6, 3.23e-9),
}


class NationalValues(Record):
    """What the infrastructure manager sets for all trains under ETCS."""

    kv: SteppedFactor = 0.7
    kr: Factor = 0.9
    kt: Factor = 1.1
    speed_inaccuracy: bool = True
    release_kmh: float = Field(default=15, ge=5, le=100)
    indication_extra_s: float = Field(default=4, ge=0, le=60)

    def inaccuracy_mps(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """Two speeds, and by how much the train may be faster at each. It is linear between."""
        share = self.speed_inaccuracy / KMH_PER_MPS
        return (30 / KMH_PER_MPS, 500 / KMH_PER_MPS), (2 * share, 12 * share)


class EtcsBrakes(Record):
    """A train's brakes for ETCS: by its brake percentage, or by tables of its own (gamma)."""

    brake_percent: float | None = Field(default=None, ge=30, le=250)
    position: Literal["passenger-P", "freight-P", "freight-G"] | None = None
    emergency_mps2: BrakeRate | None = None
    service_mps2: BrakeRate | None = None
    k_dry: SteppedFactor = 1
    k_wet: SteppedFactor = 1
    emergency_build_up_s: BuildUp | None = None
    service_build_up_s: BuildUp | None = None
    rotating_mass_percent: float | None = Field(default=None, ge=0, le=100)
    traction_cut_off_s: BuildUp = 0
    service_brake_interface: bool = True
    cut_off_interface: bool = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        by_percent = self.brake_percent is not None
        needed = ("position",) if by_percent else _GAMMA
        unused = (*_GAMMA[:2], "k_dry", "k_wet") if by_percent else ("position",)
        remedy = (
            "Give brake_percent with position (passenger-P, freight-P or freight-G), or else "
            f"{', '.join(_GAMMA[:-1])} and {_GAMMA[-1]}."
        )
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise InputError(f"etcs has no {missing[0]}.", remedy)
        for key in unused:
            if getattr(self, key) != type(self).model_fields[key].default:
                beside = "beside" if by_percent else "without"
                raise InputError(f"{key} has no effect {beside} brake_percent.", remedy, key=(key,))
        return self


class BuildUps(NamedTuple):
    """The times from which the curves are set back."""

    emergency_s: float  # from the command until traction is off and the brake is on
    service_s: float  # 0 if ETCS cannot command that brake
    indication_s: float


class SafeBrakes(NamedTuple):
    """What ETCS counts on, on level track."""

    emergency: Steps
    service: Steps
    to_stop: BuildUps
    to_speed: BuildUps  # for a target above 0, as brakes then apply more slowly
    rotating_percent: tuple[float, float]  # downhill and uphill


def safe_brakes(train: EtcsBrakes, national: NationalValues, length_m: float) -> SafeBrakes:
    emergency_s, service_s, slower = train.emergency_build_up_s, train.service_build_up_s, 1.0
    if (percent := train.brake_percent) is None:
        assert train.emergency_mps2
        assert train.service_mps2
        assert emergency_s is not None
        assert service_s is not None
        factors = Steps.of(train.k_dry).combined(Steps.of(train.k_wet), mul)
        emergency, service = Steps.of(train.emergency_mps2), Steps.of(train.service_mps2)
    else:
        if emergency_s is None or service_s is None:
            usual_s = _usual_build_ups_s(train, length_m)
            emergency_s = usual_s[0] if emergency_s is None else emergency_s
            service_s = usual_s[1] if service_s is None else service_s
        factors = Steps.of(national.kv).combined(Steps.of(national.kr), mul)
        emergency, service = _by_percent(percent), _by_percent(min(percent, 135))
        emergency_s *= national.kt
        slower = 1.16 if train.position == "freight-G" else 1.2

    def build_ups(times: float) -> BuildUps:
        own_s = times * service_s * train.service_brake_interface
        traction_s = train.traction_cut_off_s - (WARNING_S + own_s) * train.cut_off_interface
        indication_s = max(0.8 * times * service_s, 5) + national.indication_extra_s
        return BuildUps(max(times * emergency_s, traction_s), own_s, indication_s)

    known = train.rotating_mass_percent
    rotating = (2.0, 15.0) if known is None else (known, known)
    return SafeBrakes(
        emergency.combined(factors, mul), service, build_ups(1), build_ups(slower), rotating
    )


def _by_percent(percent: float) -> Steps:
    limit_kmh = 16.85 * percent**0.428
    lowest_kmh = max(kmh for kmh in _CUBICS if kmh <= limit_kmh)
    above = (
        (max(kmh, limit_kmh), sum(a * percent**power for power, a in enumerate(cubic)))
        for kmh, cubic in _CUBICS.items()
        if kmh >= lowest_kmh
    )
    return Steps.of(((0.0, 0.0075 * percent + 0.076), *above))


def _usual_build_ups_s(train: EtcsBrakes, length_m: float) -> tuple[float, float]:
    """Of the emergency and the service brake. The longer the brake pipe, the slower they are."""
    if length_m > _PERCENT_UP_TO_M:
        raise InputError(
            f"the build-up times of brake_percent are known up to {_PERCENT_UP_TO_M} m, and this "
            f"train is {length_m:g} m long.",
            "Give emergency_build_up_s and service_build_up_s.",
        )
    h = length_m / 100
    if train.position == "freight-G":
        return 12 + 0.05 * h**2, 3 + 2.77 * max(h, 4)
    passenger = train.position == "passenger-P"
    return 2.3 + 0.17 * max(h, 4) ** 2, 3 + (1.5 * h + 0.1 * h**2 if passenger else 2.77 * h)
