"""Many plans with the same stops, in arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.options import Options
from vcplan.planning.plan import Couplings, Precedence, Sketch

IntArray = NDArray[np.intp]


class Formation(NamedTuple):
    """The order of the trains in every zone, and their platoons."""

    precedences: tuple[Precedence, ...]
    coupled_to: Couplings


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
            own = Formation(sketch.precedences, sketch.coupled_to)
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

    def __len__(self) -> int:
        return len(self.formation)

    def sketch(self, plan: int) -> Sketch:
        halts = tuple(
            tuple(stops[self.halt[station, train, plan]] for station, stops in own.stops.items())
            for train, own in enumerate(self.options)
        )
        return Sketch(halts, *self.formations[self.formation[plan]])

    def extras(self) -> IntArray:
        """By plan, how many couplings, overtakes, side tracks and rear berths it has."""
        extras: IntArray = np.array(list(map(_extras, self.formations)))[self.formation]
        for train, own in enumerate(self.options):
            for station, stops in own.stops.items():
                if len(stops) > 1:
                    extras += np.array(list(map(own.extras, stops)))[self.halt[station, train]]
        return extras


def _extras(formation: Formation) -> int:
    links = sum(ahead is not None for ahead in formation.coupled_to)
    changes = (
        np.abs(np.diff(formation.precedences, axis=0)).sum() if formation.precedences[1:] else 0
    )
    return links + int(changes) // 2
