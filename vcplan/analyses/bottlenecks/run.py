"""What limits a line's capacity, and what would help."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from vcplan.analyses.bottlenecks.levers import Change, Levers
from vcplan.analyses.bottlenecks.locations import Location, by_station
from vcplan.analyses.bottlenecks.ranking import Replanned
from vcplan.analyses.bottlenecks.traffic import PlannedTraffic, Traffic, WrittenTraffic
from vcplan.analyses.common.doubts import IF_IT_RUNS, what_binds
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.checker.check import Checker
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.signalling import ETCS_LEVELS, aspects_of
from vcplan.model.timetable import Timetable
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements
from vcplan.planning.written_order import WrittenOrder
from vcplan.report.words import counted
from vcplan.running.replaying import paths_of


@dataclass(frozen=True)
class Stage:
    """The cycle and its tight places, before or after a change."""

    cycle_s: float | None
    spots: list[Location]  # worst first

    @classmethod
    def of(cls, traffic: Traffic) -> "Stage":
        return cls(traffic.cycle_s, traffic.locations())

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
    written: bool  # whether the trains come from a timetable, and not from a plan
    now: Stage
    levers: list[Effect]
    best: Effect | None  # of signal position and speed
    by_speed: list[tuple[float, float]]  # line speed in km/h, and trains an hour
    measures: Sequence[Replanned] = ()  # best first

    @property
    def stations(self) -> list[Location]:
        return by_station(self.now.spots)

    @property
    def peak(self) -> tuple[float, float]:
        return max(self.by_speed, key=lambda point: round(point[1], 6))


def planned(corridor: Corridor, patterns: Patterns, level: str, notes: list[str]) -> Traffic:
    wanted = Requirements(corridor, patterns, [level])
    if wanted.free:
        notes.append("Trains that choose their stops are taken to call everywhere.")
    # Journey limits are for choosing stops; here they would only rule out what is asked about.
    trains = tuple(train.model_copy(update={"max_journey_s": None}) for train in patterns.trains)
    problem = Problem(corridor, patterns.model_copy(update={"trains": trains}), level)
    return PlannedTraffic.best(problem, wanted.full_stop())


def written(corridor: Corridor, cycle: WrittenCycle, level: str, notes: list[str]) -> Traffic:
    if cycle.when:
        notes.append(f"The trains from {cycle.when} are examined; --from and --to set that.")
    paths, misses = paths_of(corridor, cycle.timetable, level)
    if misses:
        notes.append(f"The stock cannot keep {len(misses)} of the written times.")
    found = Checker(corridor, level).conflicts(paths, cycle.own_period_s)
    if between := [conflict for conflict in found if conflict.follower]:
        notes.append(
            f"These trains have {counted(len(between), 'conflict')}, which the figures take as "
            f"given. {IF_IT_RUNS} "
            + what_binds(corridor, level, Timetable(cycle.trains, cycle.own_period_s), between)
        )
    return WrittenTraffic(paths, WrittenOrder(paths, cycle.own_period_s), level)


def run_bottlenecks(traffic: Traffic, notes: list[str]) -> Diagnosis:
    corridor, level = traffic.corridor, traffic.separation.level.name
    own = corridor.parameters(level)
    derived = not (corridor.signals_m or own.signals_m or own.block_m)
    if derived and (level in ETCS_LEVELS or aspects_of(level)):
        notes.append(
            "The curve of capacity against line speed spaces the signals anew for each speed."
        )
    now = Stage.of(traffic)
    worst, levers = now.spots[0], Levers(traffic, now.spots[0])

    def effect(lever: str, changes: Iterable[Change]) -> Effect:
        """The change that does most for the station, of those that spoil no other place."""
        tried: list[tuple[float, int, int, Change, Traffic]] = []
        for change in changes:
            # Only a new plan can use a longer platform.
            found = traffic.if_possible_on(change.corridor, replan=lever == "platform length")
            if found and (spots := found.locations(worst.station)):
                tried.append(
                    (round(spots[0].headway_s, 2), len(change.text), len(tried), change, found)
                )
        for headway_s, _, _, change, found in sorted(tried):
            if headway_s < worst.headway_s - 0.05:
                state = Stage.of(found)
                if state.spots[0].headway_s < worst.headway_s + 0.05:
                    return Effect(lever, change.text, state)
        return Effect(lever, "does not help" if tried else "does not apply", None)

    best = effect("signals and speed", levers.signals_and_speeds())
    return Diagnosis(
        corridor,
        level,
        isinstance(traffic, WrittenTraffic),
        now,
        [effect(lever, changes) for lever, changes in levers.each()],
        best if best.state else None,
        _by_speed(traffic, now),
    )


def _by_speed(traffic: Traffic, now: Stage) -> list[tuple[float, float]]:
    """Up to what the stock can do; in steps of 10 km/h, and of 1 km/h around the peak."""
    found = {traffic.corridor.line_speed_kmh: now.trains_per_hour}
    top_kmh = max(path.run.runner.stock.max_kmh for path in traffic.paths)

    def attempt(speeds_kmh: Iterable[float]) -> float:
        for kmh in speeds_kmh:
            if 10 <= kmh <= top_kmh and kmh not in found:
                line = traffic.corridor.model_copy(update={"line_speed_kmh": kmh})
                if changed := traffic.if_possible_on(line):
                    found[kmh] = Stage(None, changed.locations()).trains_per_hour
        return max(sorted(found), key=lambda kmh: round(found[kmh], 6))

    peak_kmh = attempt(range(20, 610, 10))
    for step_kmh in (5, 2, 1, 1):
        peak_kmh = attempt((round(peak_kmh) - step_kmh, round(peak_kmh) + step_kmh))
    return sorted(found.items())
