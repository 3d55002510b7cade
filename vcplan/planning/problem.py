"""One planning problem: a corridor, the trains of a cycle and a signalling level."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import permutations, starmap

import numpy as np
from numpy.typing import NDArray

from vcplan.headway.levels import level_of
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.platoons import in_one_platoon
from vcplan.model.service import Service, Stops, services_of
from vcplan.model.shared_track import four_track_sections
from vcplan.planning.basis import basis
from vcplan.planning.berths import stops_at
from vcplan.planning.deadline import Deadline
from vcplan.planning.options import Options, StepBuilder
from vcplan.planning.plan import Couplings, Plan, Sketch, precedence_of, uncoupled
from vcplan.planning.tables import Tables
from vcplan.running.by_norms import runner_for
from vcplan.running.driver import Driver, Speed
from vcplan.running.leg import Leg, Stop
from vcplan.running.run import Run


class Problem:
    """Keeps every leg and headway it has worked out, for all the plans tried on it.

    It takes over from an `earlier` problem the legs and headways that are the same in both.
    """

    def __init__(
        self, corridor: Corridor, patterns: Patterns, level: str, earlier: "Problem | None" = None
    ) -> None:
        self.corridor, self.patterns, self.rules = corridor, patterns, patterns.rules
        self.level = level_of(corridor, level)
        self.services = services_of(corridor, patterns)
        self.separation = Separation(self.level)
        self.overtaking_at = self._overtaking_at()
        self.deadline = Deadline()  # long preparations check it as they go
        self.flexible = (
            self.rules.platoons == "flexible"
            and len(corridor.stations) > 2
            and any(starmap(self.can_couple, permutations(range(len(self.services)), 2)))
        )
        self.tables = Tables(
            corridor, self.separation, self.overtaking_at, self._check_deadline, self.flexible
        )
        self.together = lru_cache(maxsize=20_000)(self._together)
        self.steps = StepBuilder(self.separation.whole, self._reach_m, self._check_deadline)
        kinds = [(s.stock, s.units, s.cruise_kmh, s.min_cruise_kmh) for s in self.services]
        drivers = {kind: self._driver(*kind) for kind in kinds}
        self.drivers = tuple(map(drivers.__getitem__, kinds))
        if earlier:
            self._take_over(earlier)
        # Trains that differ only in name get the same number here, and so share their options.
        nameless = [replace(service, name="") for service in self.services]
        self.kinds = tuple(map(nameless.index, nameless))
        self._options: dict[tuple[object, ...], Options] = {}
        self._stops: dict[tuple[int, int, tuple[int, ...]], tuple[Stop, ...]] = {}
        self._run = lru_cache(maxsize=20_000)(self._driven)
        self._settled: dict[tuple[object, ...], Options] = {}
        self._with_berths = frozenset(
            index
            for index, station in enumerate(corridor.stations)
            if station.platform_m and station.fits(2 * min(s.length_m for s in self.services))
        )

    @contextmanager
    def until(self, deadline: Deadline) -> Iterator[None]:
        """Work under another deadline; a bare `Deadline()` is for short work that must finish."""
        before, self.deadline = self.deadline, deadline
        try:
            yield
        finally:
            self.deadline = before

    @contextmanager
    def stage(self, deadline: Deadline, share: float = 1.0) -> Iterator[None]:
        """Work on this problem that is dropped when its share of the time left is up."""
        with deadline.stage(share), self.until(deadline):
            yield

    @cached_property
    def has_speeds(self) -> bool:
        """Whether any train may be slowed."""
        return any(driver.speeds[1:] for driver in self.drivers)

    def _driver(self, stock: str, units: int, cruise_kmh: Speed, least_kmh: Speed) -> Driver:
        train = self.corridor, self.level.name, stock, units
        runner_at = partial(
            runner_for, *train, supplement=self.rules.supplement, driving=self.rules.driving
        )
        return Driver(runner_at, cruise_kmh, least_kmh)

    def _check_deadline(self) -> None:
        self.deadline.check()

    def options(
        self, stops: Sequence[Stops] | None = None, every_station: bool = False, waits: bool = False
    ) -> tuple[Options, ...]:
        """For trains with these stops; without them, the optional stops stay open.

        `every_station` cuts the steps at passed stations too, so that all trains' steps line up.
        `waits` lets them stop where they do not call, to cross.
        """
        trains = range(len(self.services))
        if every_station or waits or not stops:
            return tuple(self._options_of(k, stops, every_station, waits) for k in trains)
        # Variants share a train's options, unless the others' calls give it other berths.
        others = self._with_berths and tuple(map(self._with_berths.intersection, stops))
        keys = [(k, stops[k], others) for k in trains]
        for train, key in enumerate(keys):
            if key not in self._settled:
                self._settled[key] = self._options_of(train, stops, False, False)
        return tuple(map(self._settled.__getitem__, keys))

    def _options_of(
        self, train: int, stops: Sequence[Stops] | None, every_station: bool, waits: bool
    ) -> Options:
        service, may_call = self.services[train], stops or [s.most_stops for s in self.services]
        stations = range(service.first, service.last + 1) if every_station else may_call[train]
        halts = {
            station: self._stops_at(train, station, may_call) if station in may_call[train] else ()
            for station in stations
        }
        optional = frozenset(() if stops else halts.keys() - service.calls)
        if waits and service.waits:
            halts |= {station: self._waits_at(service, station) for station in service.waits}
            halts, optional = dict(sorted(halts.items())), optional.union(service.waits)
        key = (self.kinds[train], optional, *halts.items())
        if key not in self._options:
            skips = self.patterns.require.max_consecutive_skips if service.optional else None
            driver = self.drivers[train]
            self._options[key] = self.steps.options(service, driver, halts, optional, skips)
        return self._options[key]

    def fixed(self, train: int, run: Run) -> Options:
        """The options of a train that can only make this run."""
        key = (self.kinds[train], run.legs)
        if key not in self._options:
            halts = {stop.station: (stop,) for stop in run.stops}
            steps = tuple(self.steps.whole((leg,)) for leg in run.legs)
            routes = (run.tracks,), dict.fromkeys(run.legs, run.tracks)
            self._options[key] = Options(
                self.services[train], self.drivers[train], halts, frozenset(), steps, *routes
            )
        return self._options[key]

    def run(
        self,
        train: int,
        stops: Sequence[Stop],
        speeds: Sequence[Speed] = (),
        route: Sequence[int] = (),
    ) -> Run:
        return self._run(train, tuple(stops), tuple(speeds), tuple(route))

    def _driven(
        self, train: int, stops: Sequence[Stop], speeds: Sequence[Speed], route: Sequence[int]
    ) -> Run:
        service = self.services[train]
        tracks = route or service.passing_tracks
        return self.drivers[train].run(stops, tracks, service.first, service.last, speeds)

    def plain_plan(self, stops: Sequence[Stops]) -> Plan:
        """The listed order with nothing clever in it, which can always be run."""
        runs = tuple(
            self.run(
                train, [Stop(station, service.tracks[station] or 0) for station in stops[train]]
            )
            for train, service in enumerate(self.services)
        )
        precedences = (precedence_of(range(len(runs))),) * (len(self.overtaking_at) + 1)
        return Plan(runs, precedences, uncoupled(len(runs)))

    def can_couple(self, leader: int, follower: int) -> bool:
        return self.may_share_a_platoon(leader, follower) and self.run_together(leader, follower)

    def may_share_a_platoon(self, leader: int, follower: int) -> bool:
        """Be it through a third train."""
        one, other = self.services[leader], self.services[follower]
        return (
            self.level.coupled is not None
            and self.rules.max_platoon > 1
            and leader != follower
            and (one.stock == other.stock or self.rules.mixed_platoons)
        )

    def run_together(self, *trains: int) -> bool:
        """Whether some stretch between stations carries all of these trains."""
        services = [self.services[train] for train in trains]
        return max(s.first for s in services) < min(s.last for s in services)

    def _together(self, couplings: Couplings) -> NDArray[np.bool_]:
        """By [leader, follower, stretch]: whether the one is ahead of the other in a platoon.

        Unless couplings are flexible, the last axis has one value for the whole run.
        """
        spans, trains = [(s.first, s.last) for s in self.services], range(len(self.services))
        found = np.array([[in_one_platoon(couplings, spans, a, b) for b in trains] for a in trains])
        stretches = len(self.corridor.stations) - 1 if self.flexible else 1
        return np.broadcast_to(found, (len(trains), len(trains), stretches))

    def trains_on(self, stretch: int) -> list[int]:
        """Those that run from this station to the next."""
        return [k for k, s in enumerate(self.services) if s.first <= stretch < s.last]

    def trains_at(self, station: int) -> list[int]:
        """Those that call at or pass a station."""
        return [k for k, s in enumerate(self.services) if s.first <= station <= s.last]

    def trains_after(self, station: int) -> list[int]:
        """Those that run in some zone after an overtaking station."""
        zone = self.zone_before(station)
        return [k for k, service in enumerate(self.services) if self.zones_of(service)[-1] > zone]

    def drawn(self, sketch: Sketch, routes: Sequence[Sequence[int]] = ()) -> Plan:
        unset = [()] * len(sketch.halts)
        choices = sketch.halts, sketch.speeds or unset, routes or unset
        runs = tuple(map(self.run, range(len(unset)), *choices))
        return Plan(runs, sketch.precedences, sketch.couplings)

    def zone_before(self, station: int) -> int:
        """The zone in which trains arrive at a station."""
        return sum(at < station for at in self.overtaking_at)

    def zones_of(self, service: Service) -> range:
        leaves_line = self.corridor.ends_at_rest(service.last)
        last = self.zone_before(service.last) if leaves_line else len(self.overtaking_at)
        return range(self.zone_before(service.first), last + 1)

    def _take_over(self, earlier: "Problem") -> None:
        own, other = (basis(p.corridor, p.patterns, p.level.name) for p in (self, earlier))
        if own.runs != other.runs:
            return
        known = {driver.kind: driver for driver in earlier.drivers}
        self.drivers = tuple(known.get(driver.kind, driver) for driver in self.drivers)
        # Headways are kept only for the same trains, or they would pile up over a long sweep.
        no_new_train = all(driver.kind in known for driver in self.drivers)
        same_rules = own.headways == other.headways and self.overtaking_at == earlier.overtaking_at
        if no_new_train and same_rules and self.flexible == earlier.flexible:
            self.level, self.separation = earlier.level, earlier.separation
            self.steps, self.tables = earlier.steps, earlier.tables
            self.tables.forget_trains()

    def _stops_at(self, train: int, station: int, may_call: Sequence[Stops]) -> tuple[Stop, ...]:
        others = tuple(k for k, calls in enumerate(may_call) if k != train and station in calls)
        key = (train, station, others)
        if key not in self._stops:
            self._stops[key] = stops_at(
                self.corridor,
                station,
                self.services[train],
                [self.services[other] for other in others],
                self.level.berth_gap_m,
            )
        return self._stops[key]

    def _waits_at(self, service: Service, station: int) -> tuple[Stop, ...]:
        halts = stops_at(self.corridor, station, service, (), None)
        return tuple(stop._replace(boarding=False) for stop in halts)

    def _overtaking_at(self) -> tuple[int, ...]:
        stations = self.corridor.stations
        # The order can only change at an end station if the line beyond it is shared again.
        first = 0 if stations[0].entry_switch_m and self.rules.order == "free" else 1
        last = len(stations) if stations[-1].exit_switch_m else len(stations) - 1
        # The order on four tracks is taken as it was, until the two lines join again.
        sections = four_track_sections(self.corridor)
        joins, on_four = {own[-1] for own in sections}, {k for own in sections for k in own}
        return tuple(
            station
            for station in range(first, last)
            if station in joins
            or (self.rules.overtaking and len(stations[station].tracks) > 1 + (station in on_four))
        )

    def _reach_m(self, leg: Leg) -> float:
        return max(rule.reach_m(leg) for rule in self.level.rules)
