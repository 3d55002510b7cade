"""Every combination of stops that the requirements allow."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError, InputError, placed, suggestion
from vcplan.model.patterns import Patterns
from vcplan.model.service import Service, Stops, require_platform, services_of, station_list

Variant = tuple[Stops, ...]  # by train


def transfer_pairs(variant: Sequence[Stops]) -> int:
    """Pairs of open stations that no one train serves."""
    reached: dict[int, int] = {}
    for stops in variant:
        mask = sum(1 << station for station in stops)
        for station in stops:
            reached[station] = reached.get(station, 0) | mask
    return sum(len(reached) - mask.bit_count() for mask in reached.values()) // 2


class Combinations:
    def __init__(self, corridor: Corridor, patterns: Patterns) -> None:
        self.corridor, self.patterns, self.require = corridor, patterns, patterns.require
        self.services = services_of(corridor, patterns)
        self.stations = range(len(corridor.stations))
        try:
            self.may_close = station_list(corridor, self.require.may_close)
        except InputError as error:
            key = ("require", "may_close", *error.key)
            raise patterns.error(key, error.cause, error.remedy) from None
        self.fixed_calls = [sum(s in t.calls for t in self.services) for s in self.stations]
        self.choosers = [
            [train for train, service in enumerate(self.services) if station in service.optional]
            for station in self.stations
        ]

    def can_close(self, station: int) -> bool:
        return station in self.may_close and not self.fixed_calls[station]

    def count(self) -> int:
        """How many meet the calls per station, worked out without listing them."""
        by_closed = [1]
        for station in self.stations:
            ways = sum(comb(len(self.choosers[station]), size) for size in self._sizes(station))
            closing = [0, *by_closed] if self._closes_by_choice(station) else []
            by_closed = [count * ways for count in (*by_closed, 0)]
            for closed, count in enumerate(closing):
                by_closed[closed] += count
        return sum(by_closed[: self.require.max_closed + 1])

    def check_calls(self) -> None:
        """Refuse stations that cannot get their calls, naming what stands in the way."""
        short = [station for station in self.stations if not self._sizes(station)]
        stuck = [station for station in short if not self.can_close(station)]
        for station in stuck:
            for number, service in enumerate(self.services):
                if self._too_long(number, service, station):
                    with placed(self.patterns.origin.place(("trains", number))):
                        what = f"train {service.name}"
                        require_platform(self.corridor, station, service.length_m, what)
        wanted = self.require.calls_per_station
        if stuck:
            calls = (self.fixed_calls[s] + len(self.choosers[s]) for s in stuck)
            listed = ", ".join(
                f"{count} at {self.corridor.codes[s]}"
                for s, count in zip(stuck, calls, strict=True)
            )
            raise InfeasibleError(
                f"calls_per_station is {wanted}, but the trains' stops allow at most {listed}.\n"
                "Lower calls_per_station, let more trains choose their stops, "
                "or list these stations under may_close.",
                ("calls_per_station", "stops"),
            )
        if len(short) > self.require.max_closed:
            raise InfeasibleError(
                f"{' '.join(self.corridor.codes[s] for s in short)} cannot get calls_per_station "
                f"({wanted}) and would have to close, but max_closed is {self.require.max_closed}."
                "\nRaise max_closed, or let more trains call there.",
                ("calls_per_station", "max_closed"),
            )

    def notes(self) -> Iterator[str]:
        for number, service in enumerate(self.services):
            if short := [s for s in self.stations if self._too_long(number, service, s)]:
                codes = " ".join(self.corridor.codes[station] for station in short)
                yield f"Train {service.name} is too long for the platform at {codes}, so it passes."
        for station in self.may_close:
            if not self.can_close(station):
                code = self.corridor.codes[station]
                yield f"{code} is under may_close, but stays open: a train has to call there."

    def all(self) -> list[Variant]:
        """The one with the most stops comes first."""
        self.check_calls()
        variants = list(self._covering())
        limit = self.require.max_transfer_pairs
        allowed = [v for v in variants if limit is None or transfer_pairs(v) <= limit]
        if not allowed:
            fewest = min(map(transfer_pairs, variants))
            raise InfeasibleError(
                f"max_transfer_pairs is {limit}, but with these trains' stops and "
                f"calls_per_station ({self.require.calls_per_station}) at least {fewest} pairs "
                f"have no direct train.\nRaise max_transfer_pairs to {fewest}, or let a train "
                "call at more stations.",
                ("max_transfer_pairs", "calls_per_station", "stops"),
            )
        return allowed

    def named(self) -> dict[Variant, str]:
        """The pattern file's named variants; the one with every stop is `base` unless named."""
        names: dict[Variant, str] = {}
        for name in self.patterns.variants:
            try:
                variant = self._named(name)
                if variant in names:
                    raise InputError(f"it has the same stops as {names[variant]}.", "Keep one.")
            except InputError as error:
                key = ("variants", name, *error.key)
                cause = f"variant {name}: {error.cause}"
                raise self.patterns.error(key, cause, error.remedy) from None
            names[variant] = name
        if "base" not in names.values():
            names.setdefault(self.full_stop(), "base")
        return names

    def full_stop(self) -> Variant:
        return tuple(tuple(sorted(s.calls + s.optional)) for s in self.services)

    def _named(self, name: str) -> Variant:
        given = self.patterns.variants[name]
        free = [train.name for train in self.patterns.trains if train.stops == "choose"]
        for train in sorted(set(given) - set(free)):
            remedy = suggestion(train, free) if free else "Give a train stops: choose."
            raise InputError(f"no train {train} chooses its stops.", remedy, key=(train,))
        variant = []
        for service in self.services:
            if service.name in free and service.name not in given:
                raise InputError(f"it gives no stops for {service.name}.", "Add them.")
            stops = given.get(service.name, "major")
            extra = service.optional if stops == "all" else ()
            if isinstance(stops, tuple):
                with placed(key=(service.name,)):
                    extra = station_list(self.corridor, stops)
                    for station in sorted(set(extra) - {*service.calls, *service.optional}):
                        raise InputError(
                            f"{service.name} cannot call at {self.corridor.codes[station]}.",
                            "Drop it: it lies outside the run, or its platform is too short.",
                        )
            variant.append(tuple(sorted({*service.calls, *extra})))
        return tuple(variant)

    def _too_long(self, number: int, service: Service, station: int) -> bool:
        return (
            self.patterns.trains[number].stops == "choose"
            and service.first <= station <= service.last
            and not self.corridor.stations[station].fits(service.length_m)
        )

    def _sizes(self, station: int) -> range:
        """How many of the trains that may choose it can call at an open station, most first."""
        fewest = max(0, self.require.calls_per_station - self.fixed_calls[station])
        return range(len(self.choosers[station]), fewest - 1, -1)

    def _closes_by_choice(self, station: int) -> bool:
        return self.can_close(station) and 0 not in self._sizes(station)

    def _covering(self) -> Iterator[Variant]:
        closable = [station for station in self.stations if self._closes_by_choice(station)]
        forced = [station for station in closable if not self._sizes(station)]
        free = [station for station in closable if station not in forced]
        ways = [
            [
                set(trains)
                for size in self._sizes(s)
                for trains in combinations(self.choosers[s], size)
            ]
            for s in self.stations
        ]
        for count in range(min(self.require.max_closed - len(forced), len(free)) + 1):
            for closed in combinations(free, count):
                shut = {*closed, *forced}
                for callers in product(*([set()] if s in shut else ways[s] for s in self.stations)):
                    yield tuple(
                        tuple(s for s in self.stations if s in service.calls or train in callers[s])
                        for train, service in enumerate(self.services)
                    )
