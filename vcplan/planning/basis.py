"""Which inputs legs and headways rest on, so that a change of others can reuse them."""

from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.signalling import NORMS

# Listed by what does not count, so that a key added later is on the safe side.
_NOT_MOTION = {
    "signalling": True,
    "signals_m": True,
    "stations": {"__all__": {"platform_m", "dwell_s", "major"}},
}


class Basis(NamedTuple):
    """Texts that are equal where the inputs behind some work are."""

    runs: str  # of any kind of train
    kinds: str
    headways: str  # beyond what the runs rest on


def basis(corridor: Corridor, patterns: Patterns, level: str) -> Basis:
    runs = (
        corridor.model_dump_json(exclude=_NOT_MOTION),  # type: ignore[arg-type]
        patterns.rules.supplement,
        patterns.rules.driving,
        corridor.parameters(NORMS) if level == NORMS else None,
    )
    signalling = corridor.model_dump_json(include={"signalling", "signals_m"}, exclude_unset=True)
    kinds = [(t.stock, t.units, t.cruise_kmh, t.min_cruise_kmh) for t in patterns.trains]
    return Basis(repr(runs), repr(kinds), level + signalling)
