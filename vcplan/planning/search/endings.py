"""An *ending* settles beforehand which trains call at the last few stations.

A sweep comes to those last, yet they decide much: the trains that lost most time meet there, and
calls that they must share there are lost for linking other pairs. With the ending known, a label's
outlook counts both from the first station on.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from vcplan.planning.requirements import Requirements
from vcplan.planning.search.forks import Forks
from vcplan.planning.search.neighbours import NEVER_S, Gaps, with_the_past

Ending = tuple[tuple[int, frozenset[int]], ...]  # stations from the last, with the trains that call

_MOST_CHOOSERS = 6  # at one station; each set of them is tried


def longer_endings(wanted: Requirements, ending: Ending) -> Iterator[Ending]:
    """Every way to settle one more station; none if there is none, or it cannot pay.

    Without a limit on transfer pairs it does not, as labels then dominate each other well.
    """
    before = ending[-1][0] if ending else len(wanted.stations)
    station = max((s for s in range(1, before) if wanted.choosers[s]), default=None)
    if station is None or wanted.require.max_transfer_pairs is None:
        return
    if len(choosers := wanted.choosers[station]) > _MOST_CHOOSERS:
        return
    fixed = frozenset(k for k, service in enumerate(wanted.services) if station in service.calls)
    for count in range(len(choosers) + 1):
        calls = len(fixed) + count
        if calls >= wanted.least_calls[station] or (not calls and wanted.can_close(station)):
            for chosen in combinations(choosers, count):
                yield *ending, (station, fixed.union(chosen))


def gaps_under(
    ending: Ending,
    order: Sequence[int],
    forks: Sequence[Sequence[Forks]],
    gaps: Sequence[Sequence[Gaps]],
) -> list[list[Gaps]]:
    """By place and station, with the forks barred that do not keep to the ending."""
    found, since = [], 1 + min((station for station, _ in ending), default=len(gaps[0]))
    for place, own in enumerate(map(list, gaps)):
        behind = (place + 1) % len(order)
        for station, callers in ending:
            one, other = (forks[k][station].calls == (order[k] in callers) for k in (place, behind))
            arriving_s = np.where(np.outer(one, other), own[station].arriving_s, NEVER_S)
            own[station] = own[station]._replace(arriving_s=arriving_s)
        found.append(with_the_past(own, forks[place], forks[behind], since))
    return found
