"""A variant's stops in words, such as "RE1 skips Almere Poort; RE2 stops everywhere"."""

from collections.abc import Sequence

from vcplan.model.corridor import Corridor
from vcplan.model.service import Service, Stops
from vcplan.planning.requirements import Variant
from vcplan.report.words import counted, listed

_MOST_NAMES = 3  # of stations in one clause
_MOST_LETTERS = 130  # beyond that, stations are counted, and then trains too


def described(corridor: Corridor, services: Sequence[Service], stops: Variant) -> str:
    """With no full stop. For many variants, one `Describer` is quicker."""
    return Describer(corridor, services).described(stops)


class Describer:
    """Tells of the trains that choose their stops, as only those set variants apart.

    If none does, it tells of all.
    """

    def __init__(self, corridor: Corridor, services: Sequence[Service]) -> None:
        self._services, self._names = services, [station.label for station in corridor.stations]
        self._stations = frozenset(corridor.passenger_stations)
        self._told = [k for k, own in enumerate(services) if own.optional] or range(len(services))
        self._clauses: dict[tuple[int, Stops, frozenset[int], bool], tuple[str, str]] = {}

    def described(self, stops: Variant) -> str:
        closed = self._stations.difference(*stops)
        for by_name in (True, False):
            trains: dict[tuple[str, str], list[str]] = {}
            for train in self._told:
                key = train, stops[train], closed, by_name
                if (clause := self._clauses.get(key)) is None:
                    clause = self._clauses[key] = self._clause_of(*key)
                trains.setdefault(clause, []).append(self._services[train].name)
            parts = [
                f"{listed(names)} {verb} {rest}" if names[1:] else f"{names[0]} {verb}s {rest}"
                for (verb, rest), names in trains.items()
            ]
            if len(text := "; ".join(parts + self._closing(closed, by_name))) <= _MOST_LETTERS:
                return text
        in_all = self._in_all(stops, closed)
        named, numbered = ("; ".join([in_all, *self._closing(closed, by)]) for by in (True, False))
        return named if len(named) <= _MOST_LETTERS else numbered

    def _clause_of(
        self, train: int, stops: Stops, closed: frozenset[int], by_name: bool
    ) -> tuple[str, str]:
        """A verb, and what follows it."""
        way = self._way(train, closed)
        skipped = [station for station in way if station not in stops]
        if not skipped:
            open_count = len(self._stations - closed)
            whole = all(len(self._way(other, closed)) == open_count for other in self._told)
            return "stop", f"everywhere{' else' * bool(closed) if whole else ' on the way'}"
        if not stops:
            return "stop", "nowhere"
        if by_name and len(skipped) <= min(_MOST_NAMES, len(stops)):
            return "skip", self._listed(skipped)
        if by_name and len(stops) <= _MOST_NAMES:
            return "stop", f"only at {self._listed(stops)}"
        if by_name and not any(skipped[0] < station < skipped[-1] for station in stops):
            first, last = self._names[skipped[0]], self._names[skipped[-1]]
            return "skip", f"all from {first} to {last}"
        return "skip", counted(len(skipped), "station")

    def _in_all(self, stops: Variant, closed: frozenset[int]) -> str:
        skips = [len({*self._way(train, closed)} - {*stops[train]}) for train in self._told]
        if not (skipping := [count for count in skips if count]):
            return f"Every train stops everywhere{' else' * bool(closed)} on the way"
        fewest, most = min(skipping), max(skipping)
        stations = f"{fewest} to " * (fewest < most) + counted(most, "station")
        verb = "skip" if skipping[1:] else "skips"
        return f"{counted(len(skipping), 'train')} {verb} {stations}"

    def _closing(self, closed: frozenset[int], by_name: bool) -> list[str]:
        if not closed:
            return []
        by_name = by_name and len(closed) <= _MOST_NAMES
        where = self._listed(sorted(closed)) if by_name else counted(len(closed), "station")
        return [f"no train stops at {where}"]

    def _way(self, train: int, closed: frozenset[int]) -> list[int]:
        """The open stations from its first to its last."""
        service = self._services[train]
        return sorted(k for k in self._stations - closed if service.first <= k <= service.last)

    def _listed(self, stations: Sequence[int]) -> str:
        return listed([self._names[station] for station in stations])
