"""The operating measures that could give a service more trains, each as changed inputs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import permutations, starmap
from typing import Any, NamedTuple

from vcplan.analyses.study.all_stop import expresses, fits_everywhere
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way, return_line, return_patterns
from vcplan.model.patterns import Patterns, Rules
from vcplan.model.signalling import ETCS_L2, HYBRID_L3, MOVING_BLOCK, OHDMB, VIRTUAL_COUPLING
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Variant
from vcplan.report.words import level_title, listed
from vcplan.running.driver import STEP_KMH
from vcplan.running.run import Path

# What a measure takes, from the cheapest up.
TIMETABLE, OPERATIONS, WORKS, SIGNALLING = "timetable", "operations", "works", "signalling"
NEEDS = (TIMETABLE, OPERATIONS, WORKS, SIGNALLING)

_SLOWEST_SHARE = 0.5  # of an express's own cruising speed
_DWELL_SHARE = 0.75
_FASTER = 1.02  # than another train on its way, for an express
_NEXT_LEVEL = {
    ETCS_L2: HYBRID_L3,
    HYBRID_L3: MOVING_BLOCK,
    MOVING_BLOCK: VIRTUAL_COUPLING,
    OHDMB: VIRTUAL_COUPLING,
    VIRTUAL_COUPLING: None,
}


class Premises(NamedTuple):
    """What a service is planned from."""

    corridor: Corridor
    patterns: Patterns
    level: str


class OperatingMeasure(NamedTuple):
    """One change to the service, the line or its signalling."""

    name: str
    needs: str
    text: str  # the change, or why it does not apply
    setting: Premises | None = None
    repeats: int = 1  # cycles of the pattern file that are planned as one


class OperatingMeasures:
    """For one service with settled stops."""

    def __init__(self, problem: Problem, stops: Variant) -> None:
        """`problem` is that of the way out; each measure changes the way back alike."""
        self._problem, self._stops, self._rules = problem, stops, problem.rules
        self.now = Premises(problem.corridor, problem.patterns, problem.level.name)
        self._paths = [
            Path(service.name, run, run.starts_s(service.dwell_s))
            for service, run in zip(problem.services, problem.plain_plan(stops).runs, strict=True)
        ]
        # By express, the mean speed of the slowest train that it gains on.
        self._expresses: dict[int, float] = {}
        for train, other in permutations(range(len(stops)), 2):
            if problem.run_together(train, other):
                own_kmh, other_kmh = self._mean_kmh(train, other), self._mean_kmh(other, train)
                if own_kmh > _FASTER * other_kmh:
                    self._expresses[train] = min(other_kmh, self._expresses.get(train, math.inf))
        self._back: OperatingMeasures | None = None
        if self._rules.round_trips and not problem.corridor.returning:
            line, trains = return_line(problem.corridor), return_patterns(*self.now[:2])
            back = Problem(line, trains, self.now.level)
            self._back = OperatingMeasures(back, tuple(own.most_stops for own in back.services))
            for train, kmh in self._back._expresses.items():
                self._expresses[train] = min(kmh, self._expresses.get(train, math.inf))

    def each(self) -> Iterator[OperatingMeasure]:
        for name, needs, change in (
            ("slow the express", TIMETABLE, self._slowed),
            ("hold the express", TIMETABLE, self._held),
            ("overtake", TIMETABLE, self._overtaking),
            ("stop everywhere", TIMETABLE, self._all_stop),
            ("flexible platoons", TIMETABLE, self._flexible),
            ("larger platoons", TIMETABLE, self._larger_platoons),
            ("shorter dwell", OPERATIONS, self._shorter_dwells),
            ("longer platforms", WORKS, self._longer_platforms),
        ):
            yield OperatingMeasure(name, needs, *change())
        level, name = _NEXT_LEVEL.get(self.now.level, ETCS_L2), "next signalling level"
        if level is None:
            yield OperatingMeasure(name, SIGNALLING, "there is none")
        while level:
            yield OperatingMeasure(
                name, SIGNALLING, level_title(level), self.now._replace(level=level)
            )
            level, name = _NEXT_LEVEL[level], "further signalling level"

    def _mean_kmh(self, train: int, other: int) -> float:
        """With its calls, where the two run together."""
        runs, stations = [self._paths[k].run for k in (train, other)], self.now.corridor.stations
        first, last = max(run.first for run in runs), min(run.last for run in runs)
        visits = {visit.station: visit for visit in self._paths[train].timed_train().visits}
        journey_s = visits[last].arrival_s - visits[first].departure_s
        return KMH_PER_MPS * (stations[last].at_m - stations[first].at_m) / journey_s

    def _calls(self, train: int) -> list[int]:
        """In either direction."""
        back = self._back._stops[train] if self._back else ()
        return sorted({*self._stops[train], *(other_way(self.now.corridor, k) for k in back)})

    def _all_stop(self) -> tuple[str, Premises | None]:
        corridor, services = self.now.corridor, self._problem.services
        passing = expresses(corridor, services, self._stops)
        if back := self._back:
            passing += expresses(back.now.corridor, back._problem.services, back._stops)
        if not passing:
            return "all trains do already", None
        if too_long := [own.name for own in services if not fits_everywhere(corridor, own)]:
            return f"some platform is too short for {listed(too_long)}", None
        everywhere = {"stops": "all", "return_stops": None, "max_journey_s": None}
        changes = dict.fromkeys(range(len(services)), everywhere)
        return f"no station is passed by {listed(passing)}", self._with(changes)

    def _slowed(self) -> tuple[str, Premises | None]:
        changes, names = {}, dict[int, list[str]]()
        for train, slowest_kmh in self._expresses.items():
            service, legs = self._problem.services[train], self._paths[train].run.legs
            top_kmh = KMH_PER_MPS * max(max(leg.profile.nodes_mps) for leg in legs)
            least_kmh = max(slowest_kmh, _SLOWEST_SHARE * top_kmh)
            least_kmh = STEP_KMH * max(1, math.floor(least_kmh / STEP_KMH + 1e-6))
            if least_kmh < (service.min_cruise_kmh or top_kmh - 0.1):
                changes[train] = {"min_cruise_kmh": float(least_kmh)}
                names.setdefault(least_kmh, []).append(service.name)
        if not changes:
            return self._no_express("it may be slowed already"), None
        texts = (f"{listed(own)} down to {kmh} km/h" for kmh, own in names.items())
        return "; ".join(texts), self._with(changes)

    def _held(self) -> tuple[str, Premises | None]:
        services, most_s = self._problem.services, self._rules.max_hold_s or Rules().max_hold_s
        on_the_way = {
            train: [
                s for s in self._calls(train) if services[train].first < s < services[train].last
            ]
            for train in self._expresses
        }
        unheld = [
            train
            for train, calls in on_the_way.items()
            if calls and not any(services[train].max_hold_s[station] for station in calls)
        ]
        if not unheld:
            calling = any(on_the_way.values())
            return self._no_express("it may be held already" if calling else "it has no call"), None
        names = listed([services[train].name for train in unheld])
        calls = [on_the_way[train] for train in unheld]
        return f"{names} by up to {most_s:g} s a call", self._holding(unheld, calls, most_s)

    def _overtaking(self) -> tuple[str, Premises | None]:
        stations, services = self.now.corridor.stations, self._problem.services
        loops = [
            k
            for k, station in enumerate(stations[1:-1], 1)
            if len(station.tracks) > 1 + (4 in self.now.corridor.sides(k))  # beyond its two lines
        ]
        if self._rules.overtaking or not loops or not self._expresses:
            why = "it is allowed already" if loops else "no station on the way has a second track"
            return self._no_express(why), None
        unheld = [
            train
            for train, service in enumerate(services)
            if train not in self._expresses and not all(service.max_hold_s[k] for k in loops)
        ]
        most_s = self._rules.max_hold_s or Rules().max_hold_s
        setting = self._holding(unheld, [[k] for k in loops], most_s, overtaking=True)
        return f"at {listed([stations[k].label for k in loops])}", setting

    def _flexible(self) -> tuple[str, Premises | None]:
        if why := self._no_platoons() or "they are already" * (self._rules.platoons == "flexible"):
            return why, None
        return "trains couple and part on the way", self._with({}, platoons="flexible")

    def _larger_platoons(self) -> tuple[str, Premises | None]:
        most, services = self._rules.max_platoon + 1, self._problem.services
        if self._problem.level.coupled is None:
            return self._no_platoons(), None
        alike = max(Counter(service.stock for service in services).values())
        if most > len(services):
            return "the cycle has no more trains", None
        if most > alike and not self._rules.mixed_platoons:
            text = f"up to {most} trains, of any stock"
            return text, self._with({}, max_platoon=most, mixed_platoons=True)
        return f"up to {most} trains", self._with({}, max_platoon=most)

    def _shorter_dwells(self) -> tuple[str, Premises | None]:
        def shorter(dwell_s: float | None) -> dict[str, Any]:
            return {"dwell_s": dwell_s and _DWELL_SHARE * dwell_s}

        services = self._problem.services
        if not any(
            own.dwell_s[k] for own, stops in zip(services, self._stops, strict=True) for k in stops
        ):
            return "no train dwells", None
        changes = {k: shorter(train.dwell_s) for k, train in enumerate(self.now.patterns.trains)}
        setting = self._with(changes, **shorter(self._rules.dwell_s))
        by_station = {k: shorter(s.dwell_s) for k, s in enumerate(self.now.corridor.stations)}
        return f"{1 - _DWELL_SHARE:.0%} less at every call", self._at_stations(setting, by_station)

    def _longer_platforms(self) -> tuple[str, Premises | None]:
        if (gap_m := self._problem.level.berth_gap_m) is None:
            return "trains cannot share a platform under this level", None
        changes: dict[int, dict[str, Any]] = {}
        for number, station in enumerate(self.now.corridor.stations):
            every = enumerate(self._problem.services)
            lengths_m = sorted(own.length_m for k, own in every if number in self._calls(k))
            need_m = math.ceil(sum(lengths_m[-2:]) + gap_m)
            if lengths_m[1:] and (station.platform_m or 0) < need_m <= self.now.corridor.room_m(
                number
            ):
                changes[number] = {"platform_m": need_m}
        if not changes:
            return "they hold two trains already, or have no room", None
        longest_m = max(own["platform_m"] for own in changes.values())
        text = f"{len(changes)} of them, to {longest_m} m at most, for two trains"
        unknown = sum(self.now.corridor.stations[k].platform_m is None for k in changes)
        text += f"; {unknown} may be that long already" * bool(unknown)
        return text, self._at_stations(self.now, changes)

    def _no_express(self, otherwise: str) -> str:
        return otherwise if self._expresses else "no train is faster than another"

    def _no_platoons(self) -> str:
        if self._problem.level.coupled is None:
            return "trains cannot couple under this level"
        pairs = permutations(range(len(self._stops)), 2)
        return "" if any(starmap(self._problem.can_couple, pairs)) else "no two trains may couple"

    def _holding(
        self, trains: list[int], places: list[list[int]], most_s: float, **rules: Any
    ) -> Premises:
        """These trains may be held, somewhere in each list of stations. No other gains a hold."""
        changes: dict[int, dict[str, Any]] = {}
        if trains and self._rules.holds != "all":
            majors = all(any(map(self.now.corridor.is_major, own)) for own in places)
            rules["holds"] = "major" if majors else "all"
            if self._rules.holds == "none":
                changes = {train: {"max_hold_s": 0.0} for train in range(len(self._stops))}
        return self._with(changes | {train: {"max_hold_s": most_s} for train in trains}, **rules)

    def _with(self, by_train: Mapping[int, Mapping[str, Any]], **rules: Any) -> Premises:
        patterns = self.now.patterns
        trains = tuple(t.model_copy(update=by_train.get(k)) for k, t in enumerate(patterns.trains))
        changes = {"trains": trains, "rules": patterns.rules.model_copy(update=rules)}
        return self.now._replace(patterns=patterns.model_copy(update=changes))

    def _at_stations(self, setting: Premises, changes: Mapping[int, Mapping[str, Any]]) -> Premises:
        every = enumerate(setting.corridor.stations)
        stations = tuple(station.model_copy(update=changes.get(k)) for k, station in every)
        return setting._replace(corridor=setting.corridor.model_copy(update={"stations": stations}))
