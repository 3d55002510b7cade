"""Many plans with the same stops, in arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.options import Options
from vcplan.planning.plan import Couplings, Precedence, Sketch, Speeds, coupled_pairs
from vcplan.running.driver import Speed
from vcplan.running.leg import Stop

IntArray = NDArray[np.intp]


class Formation(NamedTuple):
    """The order of the trains in every zone, their platoons and their speeds."""

    precedences: tuple[Precedence, ...]
    couplings: Couplings
    speeds: Speeds = ()


class RunChoice(NamedTuple):
    """How one train runs."""

    halts: tuple[int, ...]  # by station, which of its stops there it makes
    speeds: tuple[Speed, ...]

    def stops(self, options: Options) -> tuple[Stop, ...]:
        return tuple(stops[self.halts[station]] for station, stops in options.stops.items())


class Layouts(NamedTuple):
    """A layout says how each train runs. Plans that differ only in order or platoons share one."""

    choices: list[list[RunChoice]]  # by train
    run: IntArray  # [train, layout]: which of those it makes
    of_plan: IntArray


@dataclass(frozen=True, eq=False)
class PlanSet:
    """A plan is a formation, and a track and berth for every call.

    It also serves trains whose options differ from its own only at stations without a choice.
    """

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

    def __len__(self) -> int:
        return len(self.formation)

    def sketch(self, plan: int, options: Sequence[Options]) -> Sketch:
        halts = self.halt[..., plan].T.tolist()
        stops = (RunChoice(own, ()).stops(k) for own, k in zip(halts, options, strict=True))
        return Sketch(tuple(stops), *self.formations[self.formation[plan]])

    @cached_property
    def layouts(self) -> Layouts:
        choices, runs = [], []
        for train in range(len(self.options)):
            by_formation = [own.speeds and own.speeds[train] for own in self.formations]
            speeds = {own: number for number, own in enumerate(dict.fromkeys(by_formation))}
            speed = np.array([speeds[own] for own in by_formation])[self.formation]
            firsts, run = _distinct_columns(np.vstack((self.halt[:, train], speed)))
            halts = map(tuple, self.halt[:, train, firsts].T.tolist())
            own_speeds = (by_formation[own] for own in self.formation[firsts].tolist())
            choices.append(list(map(RunChoice, halts, own_speeds)))
            runs.append(run)
        firsts, of_plan = _distinct_columns(np.array(runs))
        return Layouts(choices, np.array(runs)[:, firsts], of_plan)

    @cached_property
    def ordering(self) -> IntArray:
        """By plan, the first formation with its order in every zone."""
        firsts: dict[object, int] = {}
        own = [firsts.setdefault(f.precedences, k) for k, f in enumerate(self.formations)]
        return np.array(own)[self.formation]

    @cached_property
    def extras(self) -> IntArray:
        """By plan, how many couplings, overtakes, side tracks, rear berths and notches of speed."""
        extras: IntArray = np.array([_extras(*own[:2]) for own in self.formations])[self.formation]
        choices, runs, layout = self.layouts
        for options, own, run in zip(self.options, choices, runs, strict=True):
            extras += np.array([_extras_of_run(options, choice) for choice in own])[run][layout]
        return extras


def distinct(keys: IntArray, limit: int) -> tuple[IntArray, IntArray]:
    """The different keys, which are below the limit, and for each key its number among them."""
    if limit > 50 * keys.size:
        return np.unique(keys, return_inverse=True)
    seen, number = np.zeros(limit, dtype=bool), np.empty(limit, np.intp)
    seen[keys] = True
    found = np.flatnonzero(seen)
    number[found] = np.arange(len(found))
    return found, number[keys]


def _distinct_columns(values: IntArray) -> tuple[IntArray, IntArray]:
    """Where each different column first stands, and for each column its number among those."""
    rows = np.ascontiguousarray(values.T, np.int32)
    whole = rows.view(f"V{4 * len(values)}").ravel()
    return np.unique(whole, return_index=True, return_inverse=True)[1:]


def _extras_of_run(options: Options, choice: RunChoice) -> int:
    halts = zip(choice.stops(options), options.stops.values(), strict=True)
    chosen = sum(options.extras(stop) for stop, stops in halts if len(stops) > 1)
    return chosen + sum(map(options.speeds.index, choice.speeds))


@lru_cache(maxsize=4096)
def _extras(precedences: tuple[Precedence, ...], couplings: Couplings) -> int:
    links = len(coupled_pairs(couplings)) + bool(couplings[1:])
    changes = np.abs(np.diff(precedences, axis=0)).sum() if precedences[1:] else 0
    return links + int(changes) // 2
