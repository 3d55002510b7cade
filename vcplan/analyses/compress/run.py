"""How much of a line's capacity an existing timetable uses."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from vcplan.checker.check import Checker
from vcplan.formats.tables.clock import DAY_S
from vcplan.headway.levels import level_of
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.planning.compressor import Compressed, Compressor
from vcplan.running.replaying import paths_of
from vcplan.running.run import Path

# UIC Code 406 (2013), as quoted by Duan (2018): at the peak, and over the day.
UIC_LIMITS = {"suburban": (0.85, 0.70), "high-speed": (0.75, 0.60), "mixed": (0.75, 0.60)}
PEAK_S = 4 * 3600  # a longer window counts as a day


@dataclass(frozen=True)
class LineSection:
    """Stations between which the same trains run, and the time that they occupy."""

    first: int
    last: int
    trains: int
    occupation_s: float


@dataclass(frozen=True)
class Occupation:
    """All that compressing one timetable finds."""

    corridor: Corridor
    level: str
    line_type: str
    paths: list[Path]
    period_s: float | None
    window_s: float
    whole: Compressed
    sections: list[LineSection]
    compressed: list[Path]
    decompressed: list[Path] | None  # None if it does not fit its window
    spread: float  # seconds added to each headway, or the share by which each grew
    scaled: bool
    extra_like: str  # the train whose run is the most common
    extra_headway_s: float

    @property
    def occupancy(self) -> float:
        return self.whole.occupation_s / self.window_s

    @property
    def limit(self) -> float:
        return UIC_LIMITS[self.line_type][self.window_s > PEAK_S]

    @property
    def extra_paths(self) -> int:
        spare_s = self.limit * self.window_s - self.whole.occupation_s
        return max(0, math.floor(spare_s / self.extra_headway_s + 1e-9))

    @property
    def seats_per_hour(self) -> list[float] | None:
        """Between each station and the next; None unless all the stock gives its seats."""
        runners = [path.run.runner for path in self.paths]
        if any(runner.stock.seats is None for runner in runners):
            return None
        seats = [0.0] * (len(self.corridor.stations) - 1)
        for path, runner in zip(self.paths, runners, strict=True):
            for link in range(path.run.first, path.run.last):
                seats[link] += (runner.stock.seats or 0) * runner.units * 3600 / self.window_s
        return seats

    @property
    def calls(self) -> Counter[int]:
        return Counter(stop.station for path in self.paths for stop in path.run.stops)


def run_compress(
    corridor: Corridor,
    timetable: Timetable,
    level: str,
    notes: list[str],
    window: tuple[float | None, float | None],
    line_type: str,
    scale: bool,
) -> Occupation:
    timetable, window_s = _in_window(timetable, *window, notes)
    paths, misses = paths_of(corridor, timetable, level)
    if misses:
        worst = max(misses, key=lambda miss: abs(miss.late_s))
        notes.append(
            f"The stock cannot keep {len(misses)} of the written times and runs as near as it can; "
            f"the worst is {worst.late_s:.0f} s ({worst.train} at "
            f"{corridor.codes[worst.visit.station]})."
        )
    separation = Separation(level_of(corridor, level))
    compression, whole, compressed, decompressed, spread = _checked(
        separation, paths, timetable.period_s, window_s, scale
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
    if swaps := compression.order.swaps:
        notes.append(
            f"{len(swaps)} pair(s) of trains change order on one track, the first being "
            f"{' and '.join(min(swaps))}. They keep the order in which they meet."
        )
    usual = _usual(paths)
    alone = Compressor(separation, [replace(usual, coupled_to=None)], None).compress()
    return Occupation(
        corridor,
        level,
        line_type,
        paths,
        timetable.period_s,
        window_s,
        whole,
        _sections(corridor, compression, whole),
        compressed,
        decompressed,
        spread,
        scale,
        usual.name,
        alone.occupation_s,
    )


def _checked(
    separation: Separation, paths: list[Path], period_s: float | None, window_s: float, scale: bool
) -> tuple[Compressor, Compressed, list[Path], list[Path] | None, float]:
    """Written conflicts can hide who follows whom; pairs that the checker finds are added."""
    checker = Checker(paths[0].run.runner.corridor, separation.level.name)
    number, pairs = {path.name: k for k, path in enumerate(paths)}, set[tuple[int, int]]()
    while True:
        compression = Compressor(separation, paths, period_s, pairs)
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
                f"{conflicts[0].station}.",
                "Run check to see their conflicts, and mend those first.",
            )
        pairs |= found | {(follower, leader) for leader, follower in found}


def _in_window(
    timetable: Timetable, from_s: float | None, to_s: float | None, notes: list[str]
) -> tuple[Timetable, float]:
    def leaves_s(train: TimedTrain) -> float:
        return train.visits[0].departure_s

    if timetable.period_s is not None:
        if (from_s, to_s) != (None, None):
            raise InputError(
                "a timetable with a period_s is its own window.", "Drop --from and --to."
            )
        return timetable, timetable.period_s
    trains = list(timetable.trains)
    first_s, last_s = min(map(leaves_s, trains)), max(map(leaves_s, trains))
    one_day = timetable.by_clock and last_s - first_s < DAY_S
    if from_s is not None and to_s is not None:  # a window may span midnight, or lie after it
        to_s += DAY_S * (to_s <= from_s)
        if one_day:  # each train at its first turn on the clock from then on
            trains = [t.later(-((leaves_s(t) - from_s) // DAY_S) * DAY_S) for t in trains]
        elif to_s <= first_s:
            from_s, to_s = from_s + DAY_S, to_s + DAY_S
    elif one_day and from_s and from_s + DAY_S <= last_s:
        from_s += DAY_S
    elif one_day and to_s is not None and to_s <= first_s:
        to_s += DAY_S
    low_s, high_s = -math.inf if from_s is None else from_s, math.inf if to_s is None else to_s
    trains = sorted((t for t in trains if low_s <= leaves_s(t) < high_s), key=leaves_s)
    if not trains:
        raise InputError("no train starts within the window.", "Check --from and --to.")
    names = {train.name for train in trains}
    trains = [t if t.coupled_to in names else replace(t, coupled_to=None) for t in trains]
    span_s = leaves_s(trains[-1]) - leaves_s(trains[0])
    gap_s = span_s / (len(trains) - 1) if span_s else 3600.0
    start_s = leaves_s(trains[0]) if from_s is None else from_s
    end_s = leaves_s(trains[-1]) + gap_s if to_s is None else to_s
    if to_s is None:
        notes.append(
            "The window ends one mean interval (for one train, an hour) after the last starts; "
            "set it with --from "
            "and --to."
        )
    return Timetable(tuple(trains), None), end_s - start_s


def _usual(paths: list[Path]) -> Path:
    def kind(path: Path) -> tuple[object, ...]:
        return path.run.runner, path.run.first, path.run.last, path.run.stops

    commonest = Counter(map(kind, paths)).most_common(1)[0][0]
    return next(path for path in paths if kind(path) == commonest)


def _sections(corridor: Corridor, compression: Compressor, whole: Compressed) -> list[LineSection]:
    """The line is divided where trains start, end or overtake, and at major stations."""
    runs, last = [path.run for path in compression.paths], len(corridor.stations) - 1
    cuts = {0, last, *filter(corridor.is_major, range(last))}
    cuts |= {end for run in runs for end in (run.first, run.last)}
    cuts |= {station for _, station in compression.order.overtaken}
    sections = []
    for first, end in pairwise(sorted(cuts)):
        if trains := sum(run.first < end and first < run.last for run in runs):
            from_m = corridor.stations[first].at_m if first else -math.inf
            to_m = corridor.stations[end].at_m if end < last else math.inf
            found = whole if len(cuts) == 2 else compression.compress(from_m, to_m)
            sections.append(LineSection(first, end, trains, found.occupation_s))
    return sections
