"""Which assumption is at fault when a timetable that runs every day has conflicts.

The trains in conflict are checked again with one assumption eased at a time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vcplan.checker.check import Checker
from vcplan.checker.conflict import Conflict
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import ETCS_LEVELS, MOVING_BLOCK, NORMS, aspects_of
from vcplan.model.steps import changed
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.window import together
from vcplan.report.words import counted
from vcplan.running.replaying import Replayer

IF_IT_RUNS = "If this timetable does run, an assumption must be wrong."
_MOST_TRIED = 12  # pairs of trains


class _Eased(NamedTuple):
    """One assumption, and the line without it."""

    what: str
    how: str
    corridor: Corridor
    level: str
    retimed: Callable[[TimedTrain], TimedTrain] = lambda train: train


def what_binds(
    corridor: Corridor, level: str, timetable: Timetable, conflicts: Sequence[Conflict]
) -> str:
    """A sentence or two on the conflicts between trains, of which there must be some."""
    code, there = Counter(conflict.station for conflict in conflicts).most_common(1)[0]
    by_name = {train.name: train for train in timetable.trains}
    tried = conflicts[:: -(-len(conflicts) // _MOST_TRIED)]
    pairs = [together(by_name[n] for n in {c.leader, c.follower or c.leader}) for c in tried]

    def cleared(eased: _Eased) -> int:
        checker, replayer = Checker(eased.corridor, eased.level), Replayer(eased.corridor)
        runs = ([replayer.path(eased.retimed(train)) for train in pair] for pair in pairs)
        return sum(not checker.conflicts(paths, timetable.period_s) for paths in runs)

    count, best = max(((cleared(own), own) for own in _eased(corridor, level)), key=lambda p: p[0])
    if 2 * count < len(pairs):
        binds = (
            "the number of tracks, or the times themselves: shorter dwells, shorter trains, better "
            "brakes and moving block each leave most conflicts, so either trains stand side by "
            "side or pass there, or they do not run just as written"
        )
    else:
        sample = "" if len(pairs) == len(conflicts) else " tried"
        binds = f"{best.what}: {best.how}, {count} of {counted(len(pairs), 'conflict')}{sample} go"
        binds += "es" * (count == 1)
    share = f" ({there} of {len(conflicts)} conflicts)" * (there < len(conflicts))
    return f"What binds is {binds}. The worst place is near {corridor.named(code).label}{share}."


def _eased(corridor: Corridor, level: str) -> Iterator[_Eased]:
    if level in (*ETCS_LEVELS, NORMS) or aspects_of(level):
        what = "headway_s" if level == NORMS else "the length of the blocks (signals_m)"
        yield _Eased(what, "under moving block", corridor, MOVING_BLOCK)
    if level == NORMS:
        return
    yield _Eased("the dwell at the platform", "with half of it", corridor, level, _half_the_dwell)
    shorter = {
        name: own.replace(length_m=max(1, own.length_m / 2)) for name, own in corridor.stock.items()
    }
    yield _Eased("the trains' length_m", "with half of it", _with(corridor, shorter), level)
    if any(own.etcs for own in corridor.stock.values()):
        plain = {name: own.replace(etcs=None) for name, own in corridor.stock.items()}
        yield _Eased("the ETCS curves", "without them", _with(corridor, plain), level)
    rates = "service_brake_mps2", "emergency_brake_mps2", "max_emergency_brake_mps2"
    harder = {
        name: own.replace(**{key: changed(r, _harder) for key in rates if (r := getattr(own, key))})
        for name, own in corridor.stock.items()
    }
    yield _Eased("the braking rates", "with half as much again", _with(corridor, harder), level)


def _harder(rate_mps2: float) -> float:
    return min(10, 1.5 * rate_mps2)


def _with(corridor: Corridor, stock: object) -> Corridor:
    return corridor.model_copy(update={"stock": stock})


def _half_the_dwell(train: TimedTrain) -> TimedTrain:
    """It arrives later, except at its last station, where it leaves sooner."""
    *before, last = train.visits
    visits = [replace(v, arrival_s=(v.arrival_s + v.departure_s) / 2) for v in before]
    return replace(
        train, visits=(*visits, replace(last, departure_s=(last.arrival_s + last.departure_s) / 2))
    )
