"""The event graph: what ties the times of a timetable together.

Events are the departure and the arrival of each leg of each train. An arc says how much later
than written its head must be, given how late its tail is. The cycle time, compression and
spreading all read these arcs, so a new operating rule is a new kind of arc.

A train is rigid between the stops where it may be held. To time the graph, each such stretch is
taken as one node, which turns the arcs into the differences that `paths.py` solves.
"""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from itertools import accumulate
from typing import NamedTuple

from vcplan.planning.paths import Difference
from vcplan.running.run import Path

_TIE_S = 1e-6  # of arcs that differ by less, the first binds


class ArcKind(Enum):
    """The rule behind an arc."""

    DWELL = auto()  # a train stands at least as long as written
    HOLD = auto()  # and at most so much longer
    JOURNEY = auto()  # a whole run takes at most so long
    HEADWAY = auto()  # between two trains on the same track
    COUPLING = auto()  # the same within a platoon
    CROSSING = auto()  # between opposing trains on single track
    PLATFORM = auto()  # on a station track that serves both directions
    THROAT = auto()  # between an arrival and a departure whose routes cross
    TURN = auto()  # from a set's arrival to its departure as another train


class Event(NamedTuple):
    """The start or the end of one leg of one train."""

    train: int
    leg: int
    arrives: bool = False


class Arc(NamedTuple):
    """The head, `periods` cycles on, is at least `least_s` later than written than the tail is."""

    kind: ArcKind
    tail: Event
    head: Event
    least_s: float = 0.0
    periods: int = 0
    zone: int = 0  # between trains: how many overtaking stations lie before it

    @property
    def coupled(self) -> bool:
        return self.kind is ArcKind.COUPLING


def separating(coupled: bool) -> ArcKind:
    return ArcKind.COUPLING if coupled else ArcKind.HEADWAY


class EventGraph:
    """The events of some paths, the arcs along each, and the arcs that are added between them.

    `holds_s` gives, by train and by the number of a stop, how long the train may be held there.
    """

    def __init__(self, paths: Sequence[Path], holds_s: Sequence[Mapping[int, float]]) -> None:
        self.paths, self.holds_s = paths, holds_s
        self.between: list[Arc] = []  # from one train to another, or to itself a cycle later
        self._journeys: dict[int, Arc] = {}
        self.node: list[list[int]] = []  # by train and leg, its stretch
        self.train_of: list[int] = []  # by stretch
        for train, path in enumerate(paths):
            held = (stop in holds_s[train] for stop in range(len(path.run.legs) - 1))
            self.node.append(list(accumulate(held, initial=self.nodes)))
            self.train_of += [train] * (len(holds_s[train]) + 1)

    @property
    def nodes(self) -> int:
        return len(self.train_of)

    def node_of(self, event: Event) -> int:
        return self.node[event.train][event.leg]

    def written_s(self, event: Event) -> float:
        path = self.paths[event.train]
        running_s = path.run.legs[event.leg].running_s if event.arrives else 0.0
        return path.starts_s[event.leg] + running_s

    def limit_journey(self, departure: Event, arrival: Event, most_s: float) -> None:
        over_s = self.written_s(arrival) - self.written_s(departure) - most_s
        self._journeys[arrival.train] = Arc(ArcKind.JOURNEY, arrival, departure, over_s)

    def within_trains(self) -> list[Arc]:
        """The arcs between the stretches of one train: each hold's two limits, and the journey."""
        arcs = []
        for train, holds_s in enumerate(self.holds_s):
            for stop, most_s in sorted(holds_s.items()):
                dwell = _dwell(train, stop)
                arcs += [dwell, Arc(ArcKind.HOLD, dwell.head, dwell.tail, -most_s)]
            if train in self._journeys:
                arcs.append(self._journeys[train])
        return arcs

    def binding(self, arcs: Iterable[Arc]) -> list[Arc]:
        """Of the arcs that tie the same two stretches over the same periods, the tightest.

        Those within a platoon count apart, as they get another buffer.
        """
        tightest: dict[tuple[int, int, int, bool], Arc] = {}
        for arc in arcs:
            key = self.node_of(arc.tail), self.node_of(arc.head), arc.periods, arc.coupled
            if key not in tightest or arc.least_s > tightest[key].least_s + _TIE_S:
                tightest[key] = arc
        return list(tightest.values())

    def difference(self, arc: Arc, buffer_s: float = 0.0) -> Difference:
        """The arc between stretches, with the period as the parameter."""
        tail, head = self.node_of(arc.tail), self.node_of(arc.head)
        return Difference(tail, head, arc.least_s + buffer_s, arc.periods)


def _dwell(train: int, stop: int) -> Arc:
    return Arc(ArcKind.DWELL, Event(train, stop, arrives=True), Event(train, stop + 1))
