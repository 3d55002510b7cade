"""The shortest ring over all choices of stops, by dynamic programming along the line.

A label holds a front, which is the state of every train, and the least gap from each train to the
next. The gaps add up to the period, and can only be pushed wider. A step goes on by one station:
each label branches into the advances of its front, and widens its gaps to their headways. Where
trains may be held, the period so far is kept as a floor, and the gaps shrink as far as holds allow.

A label is dropped if its outlook cannot beat the period to beat, or if another dominates it. No
such label could have led to a shorter ring. If too many are left, the least promising go too, and
the best of their outlooks limits what the sweep proves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.dominance import undominated
from vcplan.planning.search.endings import Ending, gaps_under
from vcplan.planning.search.forks import Forks
from vcplan.planning.search.fronts import Advances, advances_from
from vcplan.planning.search.labels import Labels
from vcplan.planning.search.neighbours import NEVER_S, Gaps, least_spans_s
from vcplan.planning.search.outlook import Outlook
from vcplan.planning.search.ring import UNTIED_S

_CHUNK = 30_000  # labels that are made at a time
_MOST_NUMBERS = 8_000_000  # in the labels of one station; a step needs several times that
_PLANS = 4  # how many of the best rings a sweep hands back


class Swept(NamedTuple):
    """What one sweep found."""

    bound_s: float  # no ring is shorter
    rings: list[tuple[float, Variant]]  # the shortest, best first, with their stops
    complete: bool  # a wider sweep would find no more


class Labelling:
    """For one order, set of couplings and ending. It leaves out named pairs and journey times."""

    def __init__(
        self,
        problem: Problem,
        wanted: Requirements,
        order: Sequence[int],
        forks: Sequence[Sequence[Forks]],
        gaps: Sequence[Sequence[Gaps]],
        all_spans: bool,
        ending: Ending,
    ) -> None:
        """`forks` and `gaps` are by place and step. Without `all_spans` it keeps only the gaps."""
        self.problem, self.wanted, self.order = problem, wanted, order
        self.forks, self.all_spans = forks, all_spans
        self.gaps = gaps_under(ending, order, forks, gaps)
        closing_s = least_spans_s([own[-1].arriving_s for own in self.gaps])
        settled = {station: [train in callers for train in order] for station, callers in ending}
        self.outlook = Outlook(wanted, forks, closing_s[:-1], settled)
        held = [s for s in wanted.stations if any(own[s].hold_s.any() for own in forks)]
        # Gaps alone would learn nothing from beyond the last station.
        self._held = held if all_spans else [s for s in held if s != wanted.stations[-1]]

    @property
    def most_labels(self) -> int:
        """The widest sweep that fits in memory."""
        return _MOST_NUMBERS // sum(values.size for values in self._start())

    def quick_bound_s(self, below_s: float = NEVER_S / 2) -> float:
        """The period below which the trains have no time for the calls that are needed.

        It is quicker if it need not look past `below_s`.
        """
        # Back from each train to the first, as they leave the first station.
        tables_s = [
            np.maximum(own[0].leaving_s, own[0].arriving_s - forks[0].hold_s[:, None]).T
            for own, forks in zip(self.gaps, self.forks, strict=True)
        ]
        *behind_s, cycle_s = (own.min() for own in least_spans_s(tables_s[::-1])[::-1])
        return max(self.outlook.at_start_s(np.array(behind_s), below_s), float(cycle_s))

    def sweep(self, below_s: float, width: int) -> Swept:
        """Looks for rings below this period, with at most `width` labels at any station."""
        labels, state = self._start(), np.zeros((len(self.order), 1), np.intp)
        history, dropped_s = [], below_s
        for station in self.wanted.stations:
            forks, gaps = [own[station] for own in self.forks], [own[station] for own in self.gaps]
            advances = advances_from(
                state, station, forks, gaps, self.wanted, self.problem.deadline
            )
            labels, least_s = self._step(station, labels, advances, below_s, width)
            dropped_s = min(dropped_s, least_s)
            if not len(labels.front):
                return Swept(dropped_s, [], dropped_s == below_s)
            history.append((labels.callers.astype(np.int16), labels.parent.astype(np.int32)))
            live, front = np.unique(labels.front, return_inverse=True)
            labels, state = labels._replace(front=front), advances.state[:, live]
        best = labels.period_s.argsort()[:_PLANS]
        rings = [(float(labels.period_s[k]), self._stops(history, k)) for k in best]
        return Swept(min(dropped_s, rings[0][0]), rings, rings[0][0] <= dropped_s)

    def _start(self) -> Labels:
        count, none, no_s = len(self.order), np.zeros(1, np.intp), np.zeros(1)
        served, direct = self.outlook.served, self.outlook.direct
        spans_s = np.full((max(1, count - 1) if self.all_spans else 1, count, 1), UNTIED_S)
        return Labels(none, spans_s, no_s, no_s, none, none, none, served, direct, none)

    def _step(
        self, station: int, old: Labels, advances: Advances, below_s: float, width: int
    ) -> tuple[Labels, float]:
        """The next labels, and the best outlook of those for which there was no room."""
        parts: list[Labels] = []
        made = np.cumsum(np.diff(advances.first)[old.front])
        chunks = np.split(np.arange(len(made)), np.flatnonzero(np.diff(made // _CHUNK)) + 1)
        dropped_s, counted = np.inf, station if self.outlook.counted[station] else None
        for parents in chunks:
            self.problem.deadline.check()
            labels = old.advanced(parents, advances, station in self._held, counted)
            fine = (labels.period_s < below_s) & (labels.closed <= self.wanted.require.max_closed)
            fine &= self.outlook.can_beat(station + 1, labels.so_far(advances), below_s)
            parts.append(labels.take(np.flatnonzero(fine)))
            if parents is chunks[-1] or sum(len(part.front) for part in parts) > 2 * width + _CHUNK:
                labels = Labels.joined(parts)
                parts.clear()
                labels = self._undominated(station, labels, advances)
                if len(labels.front) > width:
                    labels, least_s = self._best(station, labels, advances, below_s, width)
                    dropped_s = min(dropped_s, least_s)
                parts.append(labels)
        return parts[0], dropped_s

    def _undominated(self, station: int, labels: Labels, advances: Advances) -> Labels:
        only_sums = not self.all_spans and station >= max(self._held, default=0)
        enough_s = advances.enough_s.take(labels.front, axis=1) if only_sums else np.inf
        rows_s = np.concatenate(labels.spans_s)
        kept = undominated(labels.groups, rows_s, enough_s, labels.floor_s, self.problem.deadline)
        return labels.take(kept)

    def _best(
        self, station: int, labels: Labels, advances: Advances, below_s: float, width: int
    ) -> tuple[Labels, float]:
        """The most promising, and the least period that any of the others could reach."""
        least_s, rank_s = np.empty((2, len(labels.front)))
        for part in np.array_split(np.arange(len(least_s)), len(least_s) // _CHUNK + 1):
            self.problem.deadline.check()
            view = station + 1, labels.take(part).so_far(advances), below_s
            least_s[part] = np.maximum(labels.period_s[part], self.outlook.least_s(*view))
            rank_s[part] = self.outlook.rank_s(*view, least_s[part])
        ranked = np.argpartition(rank_s, width)
        return labels.take(ranked[:width]), float(least_s[ranked[width:]].min())

    def _stops(self, history: Sequence[tuple[np.ndarray, np.ndarray]], label: int) -> Variant:
        stops: list[list[int]] = [[] for _ in self.order]
        for station, (callers, parent) in reversed(list(enumerate(history))):
            for place, train in enumerate(self.order):
                if callers[label] >> place & 1:
                    stops[train].insert(0, station)
            label = parent[label]
        return tuple(map(tuple, stops))
