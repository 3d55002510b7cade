"""The trains of one direction, compressed as if there were no others."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

from vcplan.analyses.common.doubts import IF_IT_RUNS, what_binds
from vcplan.analyses.compress.selection import Selection
from vcplan.checker.check import Checker
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.planning.compressor import Compressed, Compressor
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.replaying import Replayer, paths_of
from vcplan.running.run import Path


@dataclass(frozen=True)
class LineSection:
    """Stations between which the same trains run, and the time that they occupy."""

    first: int
    last: int
    trains: int
    occupation_s: float
    seats: int | None  # None unless all the stock gives its seats


@dataclass(frozen=True)
class DirectionOccupation:
    """What one direction takes. Its stations are numbered as its trains meet them."""

    line: Corridor
    trains: list[TimedTrain]
    paths: list[Path]
    whole: Compressed
    sections: list[LineSection]
    compressed: list[Path]
    decompressed: list[Path] | None  # None if it does not fit its window
    spread: float  # seconds added to each headway, or the share by which each grew
    usual: Path  # the train whose run is the most common
    extra_headway_s: float  # of that train behind one of its kind


def compress_direction(
    corridor: Corridor,
    separation: Separation,
    replayer: Replayer,
    chosen: Selection,
    period_s: float | None,
    scale: bool,
    notes: list[str],
) -> DirectionOccupation:
    """`corridor` is that of the file, whichever way the trains run."""
    line, level = chosen.line, separation.level.name
    sections = list(_sections(separation, replayer, chosen, period_s))
    if chosen.window:
        # The line's figure is for the busiest section's trains, and is never below a section's.
        fullest = max(sections, key=lambda section: section.occupation_s)
        paths = list(map(replayer.path, chosen.trains))
        whole = Compressor(separation, paths, WrittenOrder(paths, None)).compress()
        first = fullest.first if whole.occupation_s < fullest.occupation_s - 0.1 else None
        first = chosen.window.busiest if first is None else first
        chosen = chosen._replace(trains=chosen.window.at(first))
        if first:
            notes.append(
                "The line as a whole is compressed with the trains that are in the window at "
                f"{line.stations[first].label}, where it is busiest."
            )
    paths, window_s = list(map(replayer.path, chosen.trains)), chosen.window_s
    misses = [miss for train in chosen.trains for miss in replayer.misses(train)]
    if misses:
        worst = max(misses, key=lambda miss: abs(miss.late_s))
        notes.append(
            f"The stock cannot keep {len(misses)} of the written times and runs as near as it can; "
            f"the worst is {worst.late_s:.0f} s ({worst.train} at "
            f"{worst.station.label})."
        )
    compression, whole, compressed, decompressed, spread = _checked(
        separation, paths, period_s, window_s, scale
    )
    if waits_s := compression.longer_dwells_s:
        notes.append(
            f"{len(waits_s)} overtake(s) do not fit under {level} as written, so the train that is "
            f"passed waits up to {max(waits_s):.0f} s longer."
        )
    if close := compression.too_close:
        notes.append(
            f"As written, {len(close)} pair(s) of trains are too close under {level}, such as "
            f"{' and '.join(min(close))}; check lists them."
        )
    if whole.occupation_s > window_s + 0.5:
        written = Timetable(tuple(chosen.trains), period_s)
        notes.append(_too_full(corridor, level, written, whole, sections, window_s))
    if swaps := compression.order.swaps:
        notes.append(
            f"{len(swaps)} pair(s) of trains change order on one track, the first being "
            f"{' and '.join(min(swaps))}. They keep the order in which they meet."
        )
    usual = _usual(paths)
    single = [replace(usual, coupled_to=None, leaders=())]
    alone = Compressor(separation, single, WrittenOrder(single, None)).compress()
    return DirectionOccupation(
        line,
        chosen.trains,
        paths,
        whole,
        sections,
        compressed,
        decompressed,
        spread,
        usual,
        alone.occupation_s,
    )


def _checked(
    separation: Separation, paths: list[Path], period_s: float | None, window_s: float, scale: bool
) -> tuple[Compressor, Compressed, list[Path], list[Path] | None, float]:
    """Written conflicts can hide who follows whom; pairs that the checker finds are added."""
    checker = Checker(paths[0].run.runner.corridor, separation.level.name)
    number, pairs = {path.name: k for k, path in enumerate(paths)}, set[tuple[int, int]]()
    while True:
        compression = Compressor(separation, paths, WrittenOrder(paths, period_s, pairs))
        whole = compression.compress()
        compressed = compression.spread(whole.occupation_s + 1e-4)[0]
        conflicts = checker.conflicts(compressed, whole.occupation_s)
        decompressed, spread = None, 0.0
        if whole.occupation_s <= window_s:
            decompressed, spread = compression.spread(window_s, scale)
            conflicts += checker.conflicts(decompressed, window_s)
        if not conflicts:
            return compression, whole, compressed, decompressed, spread
        found = {(number[c.leader], number[c.follower]) for c in conflicts if c.follower}
        if found <= pairs:
            # Trains that run through each other have no order that compression could keep.
            raise InputError(
                f"these trains cannot be compressed as written: {conflicts[0].detail} near "
                f"{checker.corridor.named(conflicts[0].station).label}.",
                "Run check to see their conflicts, and mend those first.",
            )
        pairs |= found | {(follower, leader) for leader, follower in found}


def _too_full(
    corridor: Corridor,
    level: str,
    timetable: Timetable,
    whole: Compressed,
    sections: list[LineSection],
    window_s: float,
) -> str:
    """Why more than the whole window is taken."""
    checker, paths = Checker(corridor, level), paths_of(corridor, timetable, level)[0]
    if between := [c for c in checker.conflicts(paths, timetable.period_s) if c.follower]:
        return f"{IF_IT_RUNS} {what_binds(corridor, level, timetable, between)}"
    near = corridor.named(Counter(own.station for _, own in whole.chain).most_common(1)[0][0])
    return (
        "These trains have no conflict, but could not be followed by the same again: the "
        "assumption that the window repeats is what fails, most of all near "
        f"{near.label}. The fullest section on its own takes "
        f"{max(section.occupation_s for section in sections) / window_s:.0%}."
    )


def _usual(paths: list[Path]) -> Path:
    def kind(path: Path) -> tuple[object, ...]:
        return path.run.runner, path.run.first, path.run.last, path.run.stops

    commonest = Counter(map(kind, paths)).most_common(1)[0][0]
    return next(path for path in paths if kind(path) == commonest)


def _sections(
    separation: Separation, replayer: Replayer, chosen: Selection, period_s: float | None
) -> Iterator[LineSection]:
    """Each on its own, with the trains that run over it. One also ends where trains overtake."""

    @cache
    def order_of(trains: tuple[TimedTrain, ...]) -> WrittenOrder:
        return WrittenOrder(list(map(replayer.path, trains)), period_s)

    ends = {*chosen.ends, *(station for _, station in order_of(tuple(chosen.trains)).overtaken)}
    for stations in pairwise(sorted(ends)):
        if trains := chosen.entering(stations[0]):
            order = order_of(tuple(trains))
            found = Compressor(separation, order.paths, order, stations).compress()
            seats = [path.run.runner.seats for path in order.paths]
            total = None if None in seats else sum(filter(None, seats))
            yield LineSection(*stations, len(trains), found.occupation_s, total)
