"""Which sweep to make next, so that plan and bound both improve from the first second.

The plans are divided into *cases*, at first one for each order and set of couplings. Each has a
bound of its own, and the least of them holds for all. Cases take turns. One that a sweep leaves
open is split by its ending if few parts survive that, and is otherwise swept wider next time.
It starts with the least detail, and takes more once a ring has turned up that is shorter than
any real plan, which no width can cure.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.endings import Ending, longer_endings
from vcplan.planning.search.forks import Fineness
from vcplan.planning.search.fronts import TooLargeError
from vcplan.planning.search.labelling import Labelling, Swept
from vcplan.planning.search.rings import Lineup, Rings

_FIRST_WIDTH, _WIDER = 1000, 4
_PARTS_WIDER = 1.4  # than their case, so that the last splits, which make the most, are spared
_MOST_OPEN = 0.7  # the share of the parts; if more stay open, a wider sweep costs less


@dataclass(eq=False)
class _Case:
    """The plans with one line-up and ending, and how to sweep them next."""

    lineup: Lineup
    width: int
    ending: Ending = ()
    bound_s: float = 0.0
    detail: Fineness = Fineness.TIMES
    turns: int = 0
    spent: bool = False  # no further sweep can raise its bound


class Sweeps:
    """Keeps what its sweeps have shown, so that it can go on after other searches had a turn."""

    def __init__(self, rings: Rings, wanted: Requirements) -> None:
        self.rings, self.wanted = rings, wanted
        self._cases = [_Case(lineup, _FIRST_WIDTH) for lineup in rings.lineups()]
        for case in self._cases:
            case.bound_s = self._labelling(case).quick_bound_s()

    @property
    def bound_s(self) -> float:
        return min((case.bound_s for case in self._cases), default=0.0)

    def run(
        self, to_beat_s: Callable[[], float], turns: float = math.inf
    ) -> Iterator[list[tuple[float, Variant]]]:
        """After each sweep, its allowed rings. The caller may then lower the period to beat."""
        while open_ := [
            case
            for case in self._cases
            if case.bound_s < to_beat_s() and case.turns < turns and not case.spent
        ]:
            case = min(open_, key=lambda case: (case.turns, case.bound_s))
            try:
                labelling = self._labelling(case)
                swept = labelling.sweep(to_beat_s(), min(case.width, labelling.most_labels))
            except TooLargeError:
                case.spent = True
                continue
            case.bound_s = max(case.bound_s, swept.bound_s)
            # More detail is no cure for a requirement that the sweep leaves out.
            swept = swept._replace(rings=[own for own in swept.rings if self.wanted.met_by(own[1])])
            yield swept.rings
            if case.bound_s < to_beat_s():
                self._plan_next(case, swept, to_beat_s(), labelling.most_labels)

    def _plan_next(self, case: _Case, swept: Swept, to_beat_s: float, widest: int) -> None:
        is_final = swept.complete or case.width >= widest
        ring_s = swept.rings[0][0] if swept.rings else math.inf
        # This detail can at best raise the bound to the ring, so it stays while that is worth much.
        enough_s = to_beat_s if is_final else (case.bound_s + to_beat_s) / 2
        if ring_s < enough_s and case.detail is not Fineness.LEG:
            case.detail = Fineness(case.detail.value + 1)
        elif is_final:
            case.spent = True
        elif case.turns and (parts := self._parts(case, to_beat_s)):
            self._cases.remove(case)
            self._cases += parts
        else:
            case.width, case.turns = case.width * _WIDER, case.turns + 1

    def _parts(self, case: _Case, to_beat_s: float) -> list[_Case]:
        """None if splitting does not pay. Those that are closed stay, for their bounds."""
        parts, width = [], round(case.width * _PARTS_WIDER)
        endings = list(longer_endings(self.wanted, case.ending))
        for ending in endings:
            part = replace(case, ending=ending, width=width, turns=case.turns + 1)
            part.bound_s = max(case.bound_s, self._labelling(part).quick_bound_s(to_beat_s))
            parts.append(part)
            if sum(own.bound_s < to_beat_s for own in parts) > _MOST_OPEN * len(endings):
                return []
        return parts

    def _labelling(self, case: _Case) -> Labelling:
        return self.rings.labelling(self.wanted, case.lineup, case.detail, case.ending)
