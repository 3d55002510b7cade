"""What limits a line's capacity, and what would help."""

from collections.abc import Iterable
from dataclasses import dataclass

from vcplan.analyses.bottlenecks.levers import Change, Levers
from vcplan.analyses.bottlenecks.locations import Location, by_station, locations
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.patterns import Patterns
from vcplan.model.signalling import ETCS_LEVELS, aspects_of
from vcplan.planning.plan import Plan
from vcplan.planning.planner import Cycle, Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements


@dataclass(frozen=True)
class Stage:
    """The cycle and its tight places, before or after a change."""

    cycle: Cycle
    spots: list[Location]  # worst first

    @property
    def trains_per_hour(self) -> float:
        """If every train could follow at the worst place's headway."""
        return 3600 / self.spots[0].headway_s

    def at(self, station: int) -> float:
        return next(spot.headway_s for spot in self.spots if spot.station == station)


@dataclass(frozen=True)
class Effect:
    """What one change does."""

    lever: str
    text: str
    state: Stage | None  # None where the lever does not apply or cannot help


@dataclass(frozen=True)
class Diagnosis:
    """A line's bottlenecks, and what each change would gain."""

    corridor: Corridor
    level: str
    now: Stage
    levers: list[Effect]
    best: Effect | None  # of signal position and speed
    by_speed: list[tuple[float, float]]  # line speed in km/h, and trains an hour

    @property
    def stations(self) -> list[Location]:
        return by_station(self.now.spots)

    @property
    def peak(self) -> tuple[float, float]:
        return max(self.by_speed, key=lambda point: round(point[1], 6))


def run_bottlenecks(
    corridor: Corridor, patterns: Patterns, level: str, notes: list[str]
) -> Diagnosis:
    wanted = Requirements(corridor, patterns, [level])
    stops = wanted.full_stop()
    if wanted.free:
        notes.append("Trains that choose their stops are taken to call everywhere.")
    own = corridor.parameters(level)
    derived = not (corridor.signals_m or own.signals_m or own.block_m)
    if derived and (level in ETCS_LEVELS or aspects_of(level)):
        notes.append(
            "The curve of capacity against line speed spaces the signals anew for each speed."
        )
    # Journey limits are for choosing stops; here they would only rule out what is asked about.
    trains = tuple(train.model_copy(update={"max_journey_s": None}) for train in patterns.trains)
    patterns = patterns.model_copy(update={"trains": trains})
    problem = Problem(corridor, patterns, level)
    cycle = Planner(problem).best(stops, 10)
    now = Stage(cycle, locations(cycle.timing))
    worst, levers = now.spots[0], Levers(problem, now.spots[0])

    def effect(lever: str, changes: Iterable[Change]) -> Effect:
        """The change that does most for the station, of those that spoil no other place."""
        tried: list[tuple[float, int, int, Change, Cycle]] = []
        for change in changes:
            if lever == "platform length":  # only a new plan can use it
                found = Planner(Problem(change.corridor, change.patterns, level)).best(stops, 10)
            elif (kept := _same_plan(change.corridor, change.patterns, level, cycle.plan)) is None:
                continue
            else:
                found = kept
            if spots := locations(found.timing, worst.station):
                tried.append(
                    (round(spots[0].headway_s, 2), len(change.text), len(tried), change, found)
                )
        for headway_s, _, _, change, found in sorted(tried):
            state = Stage(found, locations(found.timing))
            if (
                headway_s < worst.headway_s - 0.05
                and state.spots[0].headway_s < worst.headway_s + 0.05
            ):
                return Effect(lever, change.text, state)
        return Effect(lever, "does not help" if tried else "does not apply", None)

    best = effect("signals and speed", levers.signals_and_speeds())
    return Diagnosis(
        corridor,
        level,
        now,
        [effect(lever, changes) for lever, changes in levers.each()],
        best if best.state else None,
        _by_speed(corridor, patterns, level, now),
    )


def _same_plan(corridor: Corridor, patterns: Patterns, level: str, plan: Plan) -> Cycle | None:
    """None if the changed line cannot be run: a block too short to stop in, or a stall."""
    try:
        return Planner(Problem(corridor, patterns, level)).redrawn(plan.sketch)
    except InputError:
        return None


def _by_speed(
    corridor: Corridor, patterns: Patterns, level: str, now: Stage
) -> list[tuple[float, float]]:
    """Up to what the stock can do; in steps of 10 km/h, and of 1 km/h around the peak."""
    found = {corridor.line_speed_kmh: now.trains_per_hour}
    top_kmh = max(corridor.stock[train.stock].max_kmh for train in patterns.trains)

    def attempt(speeds_kmh: Iterable[float]) -> float:
        for kmh in speeds_kmh:
            if 10 <= kmh <= top_kmh and kmh not in found:
                changed = corridor.model_copy(update={"line_speed_kmh": kmh})
                if cycle := _same_plan(changed, patterns, level, now.cycle.plan):
                    found[kmh] = Stage(cycle, locations(cycle.timing)).trains_per_hour
        return max(sorted(found), key=lambda kmh: round(found[kmh], 6))

    peak_kmh = attempt(range(20, 610, 10))
    for step_kmh in (5, 2, 1, 1):
        peak_kmh = attempt((round(peak_kmh) - step_kmh, round(peak_kmh) + step_kmh))
    return sorted(found.items())
