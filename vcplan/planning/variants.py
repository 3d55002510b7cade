"""Every combination of stops that the requirements allow, and the ones that have names."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product
from math import comb

from vcplan.model.errors import InputError, placed, suggestion
from vcplan.model.service import station_list
from vcplan.planning.requirements import Requirements, Variant


def count_variants(wanted: Requirements) -> int:
    """How many meet the calls per station, worked out without listing them."""
    by_closed = [1]
    for station in wanted.stations:
        ways = sum(comb(len(wanted.choosers[station]), size) for size in _sizes(wanted, station))
        closing = [0, *by_closed] if _closes_by_choice(wanted, station) else []
        by_closed = [count * ways for count in (*by_closed, 0)]
        for closed, count in enumerate(closing):
            by_closed[closed] += count
    return sum(by_closed[: wanted.require.max_closed + 1])


def all_variants(wanted: Requirements) -> list[Variant]:
    """The one with the most stops comes first."""
    wanted.check_calls()
    if variants := list(filter(wanted.met_by, _covering(wanted))):
        return variants
    from vcplan.planning.solver.clash import clash_of  # slow to import

    raise clash_of(wanted)


def taking_turns(wanted: Requirements) -> Iterator[Variant]:
    """Classic skip-stop patterns, with ever more trains at each station: a start for any search."""
    for extra in range(len(wanted.free)):
        stops, turn = [set(service.calls) for service in wanted.services], 0
        for station, trains in enumerate(wanted.choosers):
            needed = wanted.least_calls[station] - wanted.fixed_calls[station] + extra
            for k in range(min(needed, len(trains))):
                stops[trains[-1 - (turn + k) % len(trains)]].add(station)
            turn += needed > 0 and bool(trains)
        yield tuple(tuple(sorted(own)) for own in stops)


def neighbours(wanted: Requirements, stops: Variant) -> Iterator[Variant]:
    """With one call added, dropped, or handed to another train."""

    def flipped(station: int, trains: Iterable[int]) -> Variant:
        return tuple(
            tuple(sorted({*own} ^ {station})) if train in trains else own
            for train, own in enumerate(stops)
        )

    for station, trains in enumerate(wanted.choosers):
        yield from (flipped(station, [train]) for train in trains)
    for station, trains in enumerate(wanted.choosers):
        for pair in product(trains, repeat=2):
            if station in stops[pair[0]] and station not in stops[pair[1]]:
                yield flipped(station, pair)


def named_variants(wanted: Requirements) -> dict[Variant, str]:
    """The pattern file's named variants; the one with every stop is `base` unless named."""
    names: dict[Variant, str] = {}
    for name in wanted.patterns.variants:
        try:
            variant = _named(wanted, name)
            if variant in names:
                raise InputError(f"it has the same stops as {names[variant]}.", "Keep one.")
        except InputError as error:
            key, cause = ("variants", name, *error.key), f"variant {name}: {error.cause}"
            raise wanted.patterns.error(key, cause, error.remedy) from None
        names[variant] = name
    if "base" not in names.values():
        names.setdefault(wanted.full_stop(), "base")
    return names


def _named(wanted: Requirements, name: str) -> Variant:
    given = wanted.patterns.variants[name]
    free = [wanted.services[train].name for train in wanted.free]
    for train in sorted(set(given) - set(free)):
        remedy = suggestion(train, free) if free else "Give a train stops: choose."
        raise InputError(f"no train {train} chooses its stops.", remedy, key=(train,))
    variant = []
    for service in wanted.services:
        if service.name in free and service.name not in given:
            raise InputError(f"it gives no stops for {service.name}.", "Add them.")
        stops = given.get(service.name, "major")
        extra = service.optional if stops == "all" else ()
        if isinstance(stops, tuple):
            with placed(key=(service.name,)):
                extra = station_list(wanted.corridor, stops)
                for station in sorted(set(extra) - {*service.calls, *service.optional}):
                    raise InputError(
                        f"{service.name} cannot call at {wanted.corridor.codes[station]}.",
                        "Drop it: it lies outside the run, or its platform is too short.",
                    )
        variant.append(tuple(sorted({*service.calls, *extra})))
    return tuple(variant)


def _sizes(wanted: Requirements, station: int) -> range:
    """How many of the trains that may choose it can call at an open station, most first."""
    fewest = max(0, wanted.least_calls[station] - wanted.fixed_calls[station])
    return range(len(wanted.choosers[station]), fewest - 1, -1)


def _closes_by_choice(wanted: Requirements, station: int) -> bool:
    return wanted.can_close(station) and 0 not in _sizes(wanted, station)


def _covering(wanted: Requirements) -> Iterator[Variant]:
    stations = wanted.stations
    closable = [station for station in stations if _closes_by_choice(wanted, station)]
    forced = [station for station in closable if not _sizes(wanted, station)]
    free = [station for station in closable if station not in forced]
    ways = [
        [set(k) for size in _sizes(wanted, s) for k in combinations(wanted.choosers[s], size)]
        if s not in forced
        else []
        for s in stations
    ]
    for count in range(min(wanted.require.max_closed - len(forced), len(free)) + 1):
        for closed in combinations(free, count):
            shut = {*closed, *forced}
            for callers in product(*([set()] if s in shut else ways[s] for s in stations)):
                yield tuple(
                    tuple(s for s in stations if s in service.calls or train in callers[s])
                    for train, service in enumerate(wanted.services)
                )
