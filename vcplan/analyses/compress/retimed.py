"""The compressed and the decompressed timetable, each as it will be read back and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from vcplan.analyses.compress.direction import DirectionOccupation
from vcplan.checker.check import Checker
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.likely import with_likely_turns
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.turns import turning_among
from vcplan.planning.two_way_compressor import TwoWayCompressor
from vcplan.running.run import Path

_SPARE_S = 1e-3  # so that rounding the times cannot make the tightest period too short


class Retimed(NamedTuple):
    """The trains at another period."""

    paths: list[Path]
    timetable: Timetable  # it has no period if it would not pass the checker with one
    period_s: float
    spread: float = 0.0  # seconds added to each headway, or the share by which each grew


def one_way(found: DirectionOccupation, window_s: float) -> tuple[Retimed, Retimed | None]:
    def retimed(paths: list[Path], period_s: float, spread: float) -> Retimed:
        trains = tuple(turning_among([path.timed_train() for path in paths]))
        return Retimed(paths, Timetable(trains, period_s), period_s, spread)

    spread = retimed(found.decompressed, window_s, found.spread) if found.decompressed else None
    return retimed(found.compressed, found.whole.occupation_s + _SPARE_S, 0.0), spread


class BothWaysRetimer:
    """`separations` are by whether a direction is the way back."""

    def __init__(
        self,
        corridor: Corridor,
        separations: Mapping[bool, Separation],
        directions: Sequence[DirectionOccupation],
        period_s: float | None,
        turn_s: float,
    ) -> None:
        self._corridor, self._separations = corridor, separations
        self._period_s, self._turn_s = period_s, turn_s
        self._trains = turning_among([train for own in directions for train in own.trains])
        self._paths = _turning([path for own in directions for path in own.paths], self._trains)
        self._shut = {t.name: [v.station for v in t.visits if not v.boarding] for t in self._trains}
        self._checker = Checker(corridor, separations[False].level.name)

    def both(
        self, occupation_s: float, window_s: float, scale: bool, notes: list[str]
    ) -> tuple[Retimed | None, Retimed | None]:
        """The compressed timetable, and the decompressed one; None where there is none."""
        compressed = decompressed = None
        if self._period_s is None and occupation_s <= window_s:
            # The trains of a window interlock with those of the next, if they can.
            turned = with_likely_turns(self._corridor, self._trains, window_s, ())
            compressor = self._compressor(_turning(self._paths, turned), window_s)
            if compressor.least_period_s(window_s) == window_s:
                decompressed = self._at(compressor, window_s, scale)
                compressed = decompressed and self._compressed(compressor, occupation_s)
        if compressed is None:
            compressor = self._compressor(self._paths, self._period_s)
            compressed = self._compressed(compressor, occupation_s)
            fits = compressed and compressed.period_s <= window_s + 2 * _SPARE_S
            decompressed = self._at(compressor, window_s, scale) if fits else None
        self._note(compressed, decompressed, occupation_s, window_s, notes)
        return compressed, decompressed

    def _compressor(self, paths: Sequence[Path], period_s: float | None) -> TwoWayCompressor:
        return TwoWayCompressor(self._separations, paths, period_s, self._turn_s, self._shut)

    def _compressed(self, compressor: TwoWayCompressor, occupation_s: float) -> Retimed | None:
        period_s = compressor.least_period_s(occupation_s)
        if period_s is None:
            return None
        # Some orders fit one period only.
        return self._at(compressor, period_s + _SPARE_S) or self._at(compressor, period_s)

    def _at(
        self, compressor: TwoWayCompressor, period_s: float, scale: bool = False
    ) -> Retimed | None:
        """Whoever reads it takes a set that is left at a platform to stay for its next train.

        That can block a day's timetable once it repeats, which then runs once as it did before.
        """
        if (found := compressor.spread(period_s, scale)) is None:
            return None
        paths, spread = found
        trains = list(map(self._timed, paths))
        for repeats_s in [period_s] if self._period_s else [period_s, None]:
            turned = with_likely_turns(self._corridor, trains, repeats_s, ())
            if not self._checker.conflicts(_turning(paths, turned), repeats_s):
                return Retimed(paths, Timetable(tuple(turned), repeats_s), period_s, spread)
        return None

    def _timed(self, path: Path) -> TimedTrain:
        train, shut = path.timed_train(), self._shut[path.name]
        visits = (replace(v, boarding=False) if v.station in shut else v for v in train.visits)
        return replace(train, visits=tuple(visits))

    def _note(
        self,
        compressed: Retimed | None,
        decompressed: Retimed | None,
        occupation_s: float,
        window_s: float,
        notes: list[str],
    ) -> None:
        kept = "their order, crossings, tracks and turns"
        if compressed is None:
            notes.append(
                f"There is no compressed or decompressed timetable: at no period can the trains of "
                f"both directions keep {kept}. The occupancy does not depend on that."
            )
            return
        if compressed.period_s > occupation_s + 0.5:
            notes.append(
                f"The compressed timetable takes {compressed.period_s:.0f} s, not "
                f"{occupation_s:.0f} s: over the whole line the trains must also keep {kept}."
                + f" A layover shrinks to no less than {self._turn_s:g} s, or its station's turn_s."
                * any(train.next_train for train in compressed.timetable.trains)
            )
        if decompressed is None and occupation_s <= window_s:
            notes.append(
                "There is no decompressed timetable: the trains cannot repeat after "
                f"{window_s:.0f} s and keep {kept}."
            )
        for name, own in (("compressed", compressed), ("decompressed", decompressed)):
            if own and (changes_s := self._changed_waits_s(own.paths)):
                notes.append(
                    f"In the {name} timetable, {len(changes_s)} wait(s) to cross or to be passed "
                    f"change, by up to {max(changes_s):.0f} s."
                )
            if own and own.timetable.period_s is None:
                notes.append(
                    f"The {name} timetable has no period_s: if it repeated, the sets that end "
                    "their work at a terminus would stay in the way."
                )

    def _changed_waits_s(self, paths: Sequence[Path]) -> list[float]:
        changes_s = (
            abs(new.starts_s[k + 1] - new.starts_s[k] - old.starts_s[k + 1] + old.starts_s[k])
            for old, new in zip(self._paths, paths, strict=True)
            for k in range(len(old.run.stops))
        )
        return [change_s for change_s in changes_s if change_s >= 0.5]


def _turning(paths: Sequence[Path], trains: Sequence[TimedTrain]) -> list[Path]:
    return [replace(p, next_train=t.next_train) for p, t in zip(paths, trains, strict=True)]
