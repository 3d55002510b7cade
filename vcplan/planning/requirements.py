"""What a pattern file requires of the stops, resolved against the corridor."""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import pairwise

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError, InputError, placed
from vcplan.model.patterns import Patterns
from vcplan.model.service import Service, Stops, require_platform, services_of, station_list
from vcplan.model.signalling import NORMS
from vcplan.running.by_norms import runner_for
from vcplan.running.leg import Stop
from vcplan.running.runner import Runner

Variant = tuple[Stops, ...]  # by train


def transfer_pairs(variant: Sequence[Stops]) -> int:
    """Pairs of open stations that no one train serves."""
    reached: dict[int, int] = {}
    for stops in variant:
        mask = sum(1 << station for station in stops)
        for station in stops:
            reached[station] = reached.get(station, 0) | mask
    return sum(len(reached) - mask.bit_count() for mask in reached.values()) // 2


class Requirements:
    """Says which choices of stops are allowed."""

    def __init__(self, corridor: Corridor, patterns: Patterns, levels: Sequence[str] = ()) -> None:
        # Trains move otherwise under norms, and a journey limit has to hold under every level.
        self._motions = {level if level == NORMS else None for level in levels} or {None}
        self.corridor, self.patterns, self.require = corridor, patterns, patterns.require
        self.services = services_of(corridor, patterns)
        self.stations = range(len(corridor.stations))
        self.free = [k for k, train in enumerate(patterns.trains) if train.stops == "choose"]
        try:
            with placed(key=("may_close",)):
                self.may_close = station_list(corridor, self.require.may_close)
            with placed(key=("calls_per_station",)):
                self.least_calls = self._least_calls()
            self.direct_pairs = []
            for number, pair in enumerate(self.require.direct_pairs):
                with placed(key=("direct_pairs", number)):
                    self.direct_pairs.append(station_list(corridor, pair))
        except InputError as error:
            raise patterns.error(("require", *error.key), error.cause, error.remedy) from None
        self.fixed_calls = [sum(s in t.calls for t in self.services) for s in self.stations]
        self.choosers = [
            [train for train, service in enumerate(self.services) if station in service.optional]
            for station in self.stations
        ]
        self._runners: dict[int, list[Runner]] = {}

    def tightened(self, **limits: int) -> "Requirements":
        """With another `max_transfer_pairs` or `max_closed`."""
        other = copy(self)
        other.require = self.require.model_copy(update=limits)
        return other

    def full_stop(self) -> Variant:
        return tuple(s.most_stops for s in self.services)

    def can_close(self, station: int) -> bool:
        return station in self.may_close and not self.fixed_calls[station]

    def met_by(self, variant: Variant) -> bool:
        require = self.require
        calls = [sum(station in stops for stops in variant) for station in self.stations]
        short = [s for s in self.stations if calls[s] < self.least_calls[s]]
        return (
            len(short) <= require.max_closed
            and all(station in self.may_close and not calls[station] for station in short)
            and (
                require.max_transfer_pairs is None
                or transfer_pairs(variant) <= require.max_transfer_pairs
            )
            and all(any(a in s and b in s for s in variant) for a, b in self.direct_pairs)
            and all(self._skips_few(train, variant[train]) for train in self.free)
            and all(self.is_quick_enough(train, stops) for train, stops in enumerate(variant))
        )

    def plain_leg_s(self, train: int, start: int | None, end: int | None) -> float:
        """A leg between stop marks on the first track, with the dwell that it adds to a journey."""
        service, supplement = self.services[train], self.patterns.rules.supplement
        if train not in self._runners:
            kind = service.stock, service.units, service.cruise_kmh, supplement
            self._runners[train] = [
                runner_for(self.corridor, level, *kind) for level in self._motions
            ]
        tracks = service.passing_tracks
        stops = [None if s is None else Stop(s, tracks[s]) for s in (start, end)]
        running_s = max(
            runner.leg(stops[0], stops[1], tracks, service.first, service.last).running_s
            for runner in self._runners[train]
        )
        return running_s + (
            0.0 if end is None or end in (service.first, service.last) else service.dwell_s[end]
        )

    def check_calls(self) -> None:
        """Refuse stations that cannot get their calls, naming what stands in the way."""
        most = [self.fixed_calls[s] + len(self.choosers[s]) for s in self.stations]
        short = [s for s in self.stations if most[s] < self.least_calls[s]]
        stuck = [station for station in short if not self.can_close(station)]
        for station in stuck:
            for train in self.free:
                if self._too_long(self.services[train], station):
                    with placed(self.patterns.origin.place(("trains", train))):
                        what, length_m = (
                            f"train {self.services[train].name}",
                            self.services[train].length_m,
                        )
                        require_platform(self.corridor, station, length_m, what)
        codes = self.corridor.codes
        if stuck:
            listed = ", ".join(f"{most[s]} of {self.least_calls[s]} at {codes[s]}" for s in stuck)
            raise InfeasibleError(
                f"the trains' stops cannot meet calls_per_station: at most {listed}.\n"
                "Lower calls_per_station, let more trains choose their stops, "
                "or list these stations under may_close.",
                ("calls_per_station", "stops"),
            )
        if len(short) > self.require.max_closed:
            raise InfeasibleError(
                f"{' '.join(codes[s] for s in short)} cannot get their calls_per_station and "
                f"would have to close, but max_closed is {self.require.max_closed}.\n"
                "Raise max_closed, or let more trains call there.",
                ("calls_per_station", "max_closed"),
            )

    def notes(self) -> Iterator[str]:
        for service in (self.services[train] for train in self.free):
            if short := [s for s in self.stations if self._too_long(service, s)]:
                codes = " ".join(self.corridor.codes[station] for station in short)
                yield f"Train {service.name} is too long for the platform at {codes}, so it passes."
        for service in self.services if self.patterns.rules.overtaking else ():
            for index in service.calls + service.optional:
                place = self.corridor.stations[index]
                if (
                    len(place.tracks) > 1
                    and place.at_m - service.length_m < self.corridor.separate_m(index)[0]
                ):
                    yield f"Train {service.name} is too long to be overtaken at {place.code}."
        for station in self.may_close:
            if not self.can_close(station):
                code = self.corridor.codes[station]
                yield f"{code} is under may_close, but stays open: a train has to call there."

    def _least_calls(self) -> list[int]:
        given = self.require.calls_per_station
        given = {"all": given} if isinstance(given, int) else given
        least = [given.get("all", 1) * station.passengers for station in self.corridor.stations]
        for code in given.keys() - {"all"}:
            with placed(key=(code,)):
                least[self.corridor.index(code)] = given[code]
        return least

    def _skips_few(self, train: int, stops: Stops) -> bool:
        service, most = self.services[train], self.require.max_consecutive_skips
        marks = (service.first - 1, *stops, service.last + 1)
        return most is None or all(b - a - 1 <= most for a, b in pairwise(marks))

    def is_quick_enough(self, train: int, stops: Stops) -> bool:
        limit_s = self.services[train].max_journey_s
        legs = pairwise((None, *stops, None))
        return limit_s is None or sum(self.plain_leg_s(train, *leg) for leg in legs) <= limit_s

    def _too_long(self, service: Service, station: int) -> bool:
        on_its_way = service.first <= station <= service.last
        return on_its_way and not self.corridor.stations[station].fits(service.length_m)
