"""All that is worked out about one station."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from vcplan.analyses.station.exact import TooEntangledError, solve, sums_for
from vcplan.analyses.station.model import StationLine, conflicts_of, members, users_of
from vcplan.analyses.station.routing import Routing, best_routing
from vcplan.analyses.station.simulation import RUNS, Setting, Simulated, simulate
from vcplan.model.errors import InputError
from vcplan.planning.deadline import Deadline

MAX_SIMULATED_TRAINS = 20_000_000


class Element(NamedTuple):
    """A switch or track, and how much it is in the way."""

    name: str
    lines: int
    load: float  # the share of time it would be held if no train were blocked
    blocking: float  # the share of time it is held, which is what a random arrival meets

    @property
    def lost_use(self) -> float:
        return 1 - self.blocking / self.load


@dataclass(frozen=True)
class StationFindings:
    """A station's exact figures, its simulation and its best routes."""

    name: str
    lines: Sequence[StationLine]
    states: int | None  # None if `accepted` had to be estimated
    accepted: list[float]
    simulated: Simulated | None
    routing: Routing | None

    def elements(self) -> list[Element]:
        """The most blocking first."""
        elements = [
            Element(
                name,
                len(users),
                sum(self.lines[k].load for k in users),
                sum(self.lines[k].load * self.accepted[k] for k in users),
            )
            for name, users in users_of([line.route for line in self.lines]).items()
        ]
        return sorted(elements, key=lambda element: -round(element.blocking, 9))

    def rivals(self) -> list[list[int]]:
        """For each line, the others that share an element with it."""
        conflicts = conflicts_of([line.route for line in self.lines])
        return [list(members(bits ^ (1 << k))) for k, bits in enumerate(conflicts)]


def assess(
    name: str,
    lines: Sequence[StationLine],
    setting: Setting,
    simulating: bool,
    time_limit_s: float,
    notes: list[str],
    progress: Callable[[int, int], None] | None = None,
    deadline: Deadline | None = None,
) -> StationFindings:
    """`time_limit_s` is for the search for routes, and `deadline` for everything."""
    has_choice, deadline = any(len(line.routes) > 1 for line in lines), deadline or Deadline()

    def simulation(own: Setting, share: float) -> Simulated:
        found = _simulated(lines, own, progress, Deadline(share * deadline.left_s))
        if found.runs < RUNS:
            notes.append(
                f"Time ran out after {found.hours:,g} of {own.hours:,g} simulated hours, so the "
                "intervals are wider."
            )
        return found

    simulated = simulation(setting, 0.6) if simulating else None
    try:
        sums = sums_for(lines)
    except TooEntangledError:
        plain = replace(setting, entry=None, wait=False)
        same = simulated if plain == setting else None
        accepted, ci = _estimated(lines, standing_in := same or simulation(plain, 1.0))
        notes.append(
            "The routes are too entangled for an exact result. States are not counted, and busy, "
            f"accepted and blocking come from {standing_in.hours:,g} simulated hours: each "
            f"acceptance is within {ci:.3f} at 95% confidence. Raise --hours to narrow that."
            + " Alternative routes are not searched."
            * has_choice
        )
        return StationFindings(name, lines, None, accepted, simulated, None)
    states, accepted = solve(lines, sums, [0] * len(lines))
    search_s = min(time_limit_s, deadline.left_s)
    routing = best_routing(lines, sums, search_s, setting.seed) if has_choice else None
    return StationFindings(name, lines, states, accepted, simulated, routing)


def _simulated(
    lines: Sequence[StationLine],
    setting: Setting,
    progress: Callable[[int, int], None] | None,
    deadline: Deadline,
) -> Simulated:
    if (trains := setting.trains(lines)) > MAX_SIMULATED_TRAINS:
        raise InputError(
            f"this would simulate {trains:,.0f} trains; the limit is {MAX_SIMULATED_TRAINS:,}.",
            "Lower --hours, and check the units of the intervals and occupations.",
            "hours",
        )
    return simulate(lines, setting, progress, deadline)


def _estimated(lines: Sequence[StationLine], simulated: Simulated) -> tuple[list[float], float]:
    """Each line's acceptance, and the widest of their confidence intervals."""
    estimates = []
    for line, observed in zip(lines, simulated.lines, strict=True):
        if observed.accepted is None:
            raise InputError(
                f"the routes are too entangled for an exact result, and no train of {line.name} "
                "arrived in the simulation that stands in for it.",
                "Raise --hours.",
                "hours",
            )
        estimates.append(observed.accepted)
    return [estimate.mean for estimate in estimates], max(estimate.ci for estimate in estimates)
