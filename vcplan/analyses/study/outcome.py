"""What a study keeps of each plan. It is small, and can come from another process."""

from dataclasses import dataclass
from typing import NamedTuple

from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.platoons import Span, ahead_in
from vcplan.planning.meetings import meeting_at
from vcplan.planning.plan import Couplings, Sketch
from vcplan.planning.problem import Problem
from vcplan.planning.railway.schedule import RailwaySchedule, RailwaySketch
from vcplan.planning.requirements import Variant, transfer_pairs
from vcplan.planning.schedule import Schedule, cycles_at
from vcplan.scoring.energy import energies_per_hour
from vcplan.scoring.score import Score, TravelTime


class Capacity(NamedTuple):
    """The most that some stops allow, whichever timetable is run with them."""

    shortest: Sketch  # the plan with the shortest cycle
    cycle_s: float
    bare_cycle_s: float  # of that plan without buffers
    fastest: Sketch  # a plan that runs at the least period
    least_period_s: float  # the shortest clock-face period that keeps the occupancy limit too
    proven: bool  # that no plan has a shorter cycle, and none runs at a shorter period
    railway: RailwaySketch | None = None  # the shortest cycle in full, if there is more to it

    @property
    def cycles_per_hour(self) -> float:
        return round(HOUR_S / self.cycle_s, 4)

    @property
    def max_cycles(self) -> int:
        return cycles_at(self.least_period_s)


class Overtake(NamedTuple):
    """One train passes another at a station."""

    fast: str
    slow: str
    station: int


class Crossing(NamedTuple):
    """Opposing trains pass each other at a station on single track."""

    out: str
    back: str
    station: int


class Slowing(NamedTuple):
    """A leg on which the planner has lowered a train's cruising speed."""

    train: str
    start: int | None  # None beyond the corridor
    end: int | None
    cruise_kmh: float
    lost_s: float


class Arrangement(NamedTuple):
    """How the trains of a timetable follow each other, by name."""

    order: tuple[str, ...]
    platoons: tuple[tuple[str, ...], ...]
    overtakes: tuple[Overtake, ...]
    hold_s: float
    slowings: tuple[Slowing, ...] = ()
    platoon_spans: tuple[Span | None, ...] = ()  # from and to; None for the whole run
    crossings: tuple[Crossing, ...] = ()


@dataclass(frozen=True, slots=True)
class Outcome:
    """One checked timetable. `sketch`, `period_s` and `times_s` are all it takes to redraw it.

    With round trips or four tracks, they are the outward part of `railway`, which has it all.
    """

    stops: Variant
    capacity: Capacity
    score: Score
    arrangement: Arrangement
    sketch: Sketch
    period_s: float
    times_s: tuple[float, ...]
    railway: RailwaySketch | None = None

    def closed(self, corridor: Corridor) -> list[int]:
        """The passenger stations at which no train calls."""
        return sorted(set(corridor.passenger_stations).difference(*self.stops))


def score_of(schedule: Schedule | RailwaySchedule, stops: Variant, travel: TravelTime) -> Score:
    """Trains an hour are those of one direction, and train-kilometres and energy those of all."""
    per_hour = HOUR_S / schedule.period_s
    run, ways = schedule.paths[0].run, len(schedule.paths) // len(stops)
    at_m = [station.at_m for station in run.runner.corridor.stations]
    out_m = sum(at_m[path.run.last] - at_m[path.run.first] for path in schedule.paths[: len(stops)])
    wheel_kwh, net_kwh = energies_per_hour(schedule.paths, schedule.period_s)
    return Score(
        applied_cycles=cycles_at(schedule.period_s),
        trains_per_hour=round(len(stops) * HOUR_S / schedule.period_s, 3),
        occupation_s=round(schedule.occupation_s, 3),
        occupancy=round(schedule.occupancy, 4),
        transfer_pairs=transfer_pairs(stops),
        travel=travel,
        train_km_per_hour=round(ways * out_m / 1000 * per_hour, 3),
        fleet=schedule.fleet if isinstance(schedule, RailwaySchedule) else None,
        energy_kwh_per_hour=wheel_kwh,
        net_energy_kwh_per_hour=net_kwh,
    )


def arrangement_of(schedule: Schedule) -> Arrangement:
    plan, problem, paths = schedule.timing.plan, schedule.timing.problem, schedule.paths
    names = [path.name for path in paths]
    leaving_s = [path.reaches_s(problem.corridor.link_m(path.run.first)) for path in paths]
    order = sorted(
        range(len(paths)),
        key=lambda k: (paths[k].run.first, (leaving_s[k] - leaving_s[0]) % schedule.period_s),
    )
    platoons = _platoons(problem, plan.couplings)
    overtakes = [
        Overtake(names[fast], names[slow], station)
        for station in problem.overtaking_at
        for slow, fast in meeting_at(problem, plan.precedences, station).overtakes
    ]
    return Arrangement(
        tuple(names[k] for k in order),
        tuple(tuple(names[k] for k in trains) for trains, _ in platoons),
        tuple(overtakes),
        abs(round(schedule.hold_s, 1)),
        tuple(
            Slowing(
                path.name,
                leg.start.station if leg.start else None,
                leg.end.station if leg.end else None,
                leg.slowed_kmh,
                round(leg.running_s - leg.unslowed.running_s, 1),
            )
            for path in paths
            for leg in path.run.legs
            if leg.slowed_kmh and leg.unslowed
        ),
        tuple(span for _, span in platoons),
    )


def _platoons(problem: Problem, couplings: Couplings) -> list[tuple[tuple[int, ...], Span | None]]:
    """Each platoon with the stations between which it has just these trains."""
    stretches: dict[tuple[int, ...], list[int]] = {}
    for stretch, way in enumerate(couplings):
        for last, ahead in enumerate(way):
            if ahead is not None and last not in way:
                stretches.setdefault((*reversed(ahead_in(way, last)), last), []).append(stretch)
    found: list[tuple[tuple[int, ...], Span | None]] = []
    for trains, own in stretches.items():
        firsts, ends = (
            [k for k in own if k - 1 not in own],
            [k + 1 for k in own if k + 1 not in own],
        )
        whole = len(own) == len(couplings)
        found += [(trains, None if whole else span) for span in zip(firsts, ends, strict=True)]
    return sorted(found, key=lambda platoon: platoon[1] or (0, 0))
