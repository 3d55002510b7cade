"""Many plans with the same stops, in arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.options import Options
from vcplan.planning.plan import Couplings, Precedence, Sketch, Speeds, coupled_pairs
from vcplan.running.driver import Speed

IntArray = NDArray[np.intp]


class Formation(NamedTuple):
    """The order of the trains in every zone, their platoons and their speeds."""

    precedences: tuple[Precedence, ...]
    couplings: Couplings
    speeds: Speeds = ()


@dataclass(frozen=True)
class PlanSet:
    """A plan is a formation, and a track and berth for every call."""

    options: tuple[Options, ...]  # by train
    formations: Sequence[Formation]
    formation: IntArray  # by plan
    halt: IntArray  # [station, train, plan]: which of its stops there the train makes

    @classmethod
    def of(cls, options: tuple[Options, ...], sketches: Sequence[Sketch]) -> "PlanSet":
        numbers: dict[Formation, int] = {}
        halt = np.zeros((len(options[0].tracks), len(options), len(sketches)), np.intp)
        formation = np.zeros(len(sketches), np.intp)
        for plan, sketch in enumerate(sketches):
            own = Formation(*sketch[1:])
            formation[plan] = numbers.setdefault(own, len(numbers))
            for train, stops in enumerate(sketch.halts):
                for stop in stops:
                    halt[stop.station, train, plan] = options[train].stops[stop.station].index(stop)
        return cls(options, list(numbers), formation, halt)

    @classmethod
    def joined(
        cls,
        options: tuple[Options, ...],
        formations: Sequence[Formation],
        halts: Sequence[IntArray],
    ) -> "PlanSet":
        """From each formation's own halts."""
        formation = np.repeat(range(len(formations)), [own.shape[2] for own in halts])
        return cls(options, formations, formation, np.concatenate(halts, axis=2))

    def plus(self, other: "PlanSet") -> "PlanSet":
        formation = np.concatenate((self.formation, other.formation + len(self.formations)))
        halt = np.concatenate((self.halt, other.halt), axis=2)
        return PlanSet(self.options, [*self.formations, *other.formations], formation, halt)

    def at_speeds(self, speeds: Sequence[Speeds]) -> "PlanSet":
        """All these plans with each of the speeds in turn."""
        formations = [f._replace(speeds=own) for own in speeds for f in self.formations]
        formation = np.add.outer(len(self.formations) * np.arange(len(speeds)), self.formation)
        return PlanSet(self.options, formations, formation.ravel(), np.tile(self.halt, len(speeds)))

    def picked(self, picks: Sequence[tuple[int, Formation]]) -> "PlanSet":
        """The halts of plans by number, each in a formation with the same order."""
        halt = self.halt[..., [plan for plan, _ in picks]]
        return PlanSet(self.options, [own for _, own in picks], np.arange(len(picks)), halt)

    def in_formations(self, formations: Sequence[Formation]) -> "PlanSet":
        """Each with all the halts that the first formation with its order has here."""
        first = {own.precedences: k for k, own in reversed(list(enumerate(self.formations)))}
        halts = {order: self.halt[..., self.formation == k] for order, k in first.items()}
        return PlanSet.joined(self.options, formations, [halts[f.precedences] for f in formations])

    @cached_property
    def notches(self) -> dict[int, IntArray]:
        """By each train that may be slowed, and by [step, plan]: which of its speeds it takes."""
        found = {}
        for train, own in enumerate(self.options):
            if own.speeds[1:]:
                by_speeds = cache(partial(_notches, own))
                rows = [by_speeds(f.speeds and f.speeds[train]) for f in self.formations]
                found[train] = np.array(rows)[self.formation].T
        return found

    def __len__(self) -> int:
        return len(self.formation)

    def sketch(self, plan: int) -> Sketch:
        halts = tuple(
            tuple(stops[self.halt[station, train, plan]] for station, stops in own.stops.items())
            for train, own in enumerate(self.options)
        )
        return Sketch(halts, *self.formations[self.formation[plan]])

    def extras(self) -> IntArray:
        """By plan, how many couplings, overtakes, side tracks, rear berths and notches of speed."""
        extras: IntArray = np.array([_extras(*own[:2]) for own in self.formations])[self.formation]
        for train, own in enumerate(self.options):
            for station, stops in own.stops.items():
                if len(stops) > 1:
                    extras += np.array(list(map(own.extras, stops)))[self.halt[station, train]]
        for notches in self.notches.values():
            extras += notches.sum(axis=0)
        return extras


def _notches(own: Options, speeds: tuple[Speed, ...]) -> list[int]:
    return list(map(own.speeds.index, speeds)) or [0] * len(own.steps)


@lru_cache(maxsize=4096)
def _extras(precedences: tuple[Precedence, ...], couplings: Couplings) -> int:
    links = len(coupled_pairs(couplings)) + bool(couplings[1:])
    changes = np.abs(np.diff(precedences, axis=0)).sum() if precedences[1:] else 0
    return links + int(changes) // 2
