"""What limits a line's capacity, and what would help."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from vcplan.analyses.bottlenecks.levers import Change, Levers
from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.measures import Premises
from vcplan.analyses.bottlenecks.railway_traffic import RailwayTraffic
from vcplan.analyses.bottlenecks.ranking import Replanned, quick_assessor
from vcplan.analyses.bottlenecks.shared_levers import shared_levers
from vcplan.analyses.bottlenecks.traffic import PlannedTraffic, Spot, Traffic, WrittenTraffic
from vcplan.analyses.bottlenecks.works import turning_at
from vcplan.analyses.common.doubts import IF_IT_RUNS, what_binds
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.checker.check import Checker
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns, Rules
from vcplan.model.signalling import ETCS_LEVELS, aspects_of
from vcplan.model.timetable import Timetable
from vcplan.model.turns import place_of
from vcplan.planning.problem import Problem
from vcplan.planning.railway.problem import needs_railway_planner, one_way_notes
from vcplan.planning.requirements import Requirements
from vcplan.planning.written_order import WrittenOrder
from vcplan.report.words import counted
from vcplan.running.replaying import paths_of


@dataclass(frozen=True)
class Stage:
    """The cycle and its tight places, before or after a change."""

    cycle_s: float | None
    spots: list[Spot]  # worst first

    @classmethod
    def of(cls, traffic: Traffic) -> "Stage":
        return cls(traffic.cycle_s, traffic.locations())

    @property
    def trains_per_hour(self) -> float:
        """If every train could follow at the worst place's headway."""
        return 3600 / self.spots[0].headway_s

    def at(self, place: Spot) -> float:
        return next(spot.headway_s for spot in self.spots if spot.key == place.key)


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
    with_direction: bool  # whether some trains return, so that places must say which
    now: Stage
    levers: list[Effect]
    best: Effect | None  # of signal position and speed
    by_speed: list[tuple[float, float]]  # line speed in km/h, and trains an hour
    measures: Sequence[Replanned] = ()  # best first

    @property
    def stations(self) -> list[Spot]:
        """The worst place of each station and direction, and the shared ones; worst first."""
        worst: dict[object, Spot] = {}
        for spot in self.now.spots:
            worst.setdefault(spot.key, spot)
        return list(worst.values())

    @property
    def blocks(self) -> list[Spot]:
        return [s for s in self.now.spots if isinstance(s, Location) and s.headway.block_m]

    @property
    def peak(self) -> tuple[float, float]:
        return max(self.by_speed, key=lambda point: round(point[1], 6))


def planned(corridor: Corridor, patterns: Patterns, level: str, notes: list[str]) -> Traffic:
    wanted = Requirements(corridor, patterns, [level])
    if wanted.free:
        notes.append("Trains that choose their stops are taken to call everywhere.")
    # Journey limits are for choosing stops; here they would only rule out what is asked about.
    trains = tuple(train.model_copy(update={"max_journey_s": None}) for train in patterns.trains)
    patterns = patterns.model_copy(update={"trains": trains})
    notes.extend(one_way_notes(corridor, patterns))
    if not needs_railway_planner(corridor, patterns):
        return PlannedTraffic.best(Problem(corridor, patterns, level), wanted.full_stop())
    if patterns.require.max_fleet:
        notes.append("max_fleet holds for the measures, but not for the places and the cycle.")
        patterns = patterns.model_copy(update={"require": patterns.require.replace(max_fleet=None)})
    for index, count in turning_at(Premises(corridor, patterns, level)).items():
        if patterns.rules.round_trips and count < len(corridor.stations[index].tracks):
            notes.append(
                f"A train has the same track in every cycle, so these trains leave a track at "
                f"{corridor.stations[index].label} unused. List them twice to let them take turns."
            )
    plan = quick_assessor(Premises(corridor, patterns, level)).of_stops(wanted.full_stop())
    period_s, cycle_s = plan.outcome.period_s, plan.outcome.capacity.cycle_s
    turn_s = patterns.rules.turn_s
    return RailwayTraffic(corridor, plan.paths, level, (period_s, period_s), turn_s, cycle_s)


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
    if not cycle.timetable.has_returns:
        return WrittenTraffic(paths, WrittenOrder(paths, cycle.own_period_s), level)
    turn_s = min([Rules().turn_s, *_layovers_s(corridor, cycle)])
    if any(station.terminus and station.turn_s is None for station in corridor.stations):
        notes.append(f"At a terminus without a turn_s, a set is taken to need {turn_s:.0f} s.")
    return RailwayTraffic(corridor, paths, level, (cycle.own_period_s, cycle.period_s), turn_s)


def _layovers_s(corridor: Corridor, cycle: WrittenCycle) -> Iterator[float]:
    """At the termini that give no turning time."""
    leaves_s = {train.name: train.visits[0].departure_s for train in cycle.trains}
    for train in cycle.trains:
        station = corridor.stations[place_of(corridor, train, -1)]
        if train.next_train and station.terminus and station.turn_s is None:
            layover_s = leaves_s[train.next_train] - train.visits[-1].arrival_s
            yield layover_s % cycle.own_period_s if cycle.own_period_s else max(0.0, layover_s)


def run_bottlenecks(traffic: Traffic, notes: list[str]) -> Diagnosis:
    corridor, level = traffic.corridor, traffic.separation.level.name
    own = corridor.parameters(level)
    derived = not (corridor.signals_m or own.signals_m or own.block_m)
    if derived and (level in ETCS_LEVELS or aspects_of(level)):
        notes.append(
            "The curve of capacity against line speed spaces the signals anew for each speed."
        )
    now = Stage.of(traffic)
    worst = now.spots[0]

    def effect(lever: str, changes: Iterable[Change]) -> Effect:
        """The change that does most for the station, of those that spoil no other place."""
        tried: list[tuple[float, int, int, Change, Traffic]] = []
        for change in changes:
            # Only a new plan can use a longer platform.
            found = traffic.if_possible_on(change.corridor, replan=lever == "platform length")
            if found and (spots := found.locations(worst)):
                tried.append(
                    (round(spots[0].headway_s, 2), len(change.text), len(tried), change, found)
                )
        for headway_s, _, _, change, found in sorted(tried):
            if headway_s < worst.headway_s - 0.05:
                state = Stage.of(found)
                if state.spots[0].headway_s < worst.headway_s + 0.05:
                    return Effect(lever, change.text, state)
        return Effect(lever, "does not help" if tried else "does not apply", None)

    if isinstance(worst, Location):
        levers = Levers(traffic.at(worst), worst)
        each, signals = levers.each(), levers.signals_and_speeds()
    else:
        each, signals = shared_levers(traffic, worst), iter(())
    best = effect("signals and speed", signals)
    return Diagnosis(
        corridor,
        level,
        traffic.is_written,
        any(path.returning for path in traffic.paths),
        now,
        [effect(lever, changes) for lever, changes in each],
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
