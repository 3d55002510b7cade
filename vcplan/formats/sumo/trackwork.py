"""Where one direction has its switches and signals."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from vcplan.formats.sumo.positions import SHORTEST_M, FromTo, snapped, span, with_switches_m
from vcplan.formats.sumo.sharing import Sharing
from vcplan.model.corridor import Corridor
from vcplan.running.run import Run

_PAST_MERGE_M = 1.0
_CROSSOVER_ROOM_M = 1.0  # with its signals


class Trackwork:
    """Between two positions, for these runs."""

    def __init__(self, runs: Sequence[Run], from_m: float, to_m: float, sharing: Sharing) -> None:
        self.corridor: Corridor = runs[0].runner.corridor
        self.from_m, self.to_m, self.sharing = snapped(from_m), snapped(to_m), sharing
        self.apart_m = {
            index: self._apart(index)
            for index, station in enumerate(self.corridor.stations)
            if len(station.tracks) > 1
        }
        # On four tracks, by the station before them: where the fast and slow line run side by side.
        self.lines_m = {
            index: (self.apart_m[index][1], self.apart_m[index + 1][0])
            for index, tracks in enumerate(self.corridor.line_tracks)
            if tracks == 4
        }
        # And the ends of the three edges of a crossover between them, if a train changes lines.
        changing = {index for run in runs for index in changes_lines(run)}
        self.crossovers_m = {index: self._crossover_m(index) for index in sorted(changing)}
        self.signals_m = sharing.signals_m.union(self._at_merges_m())
        for cuts_m in self.crossovers_m.values():  # each is one block
            self.signals_m -= set(cuts_m)
            self.signals_m |= {snapped(cuts_m[0] - SHORTEST_M), snapped(cuts_m[-1] + SHORTEST_M)}

    def cuts_m(self) -> set[float]:
        """Where an edge has to end."""
        corridor = self.corridor
        spans = [(own.from_m, own.to_m) for own in corridor.speed_limits if own.applies_to(None)]
        spans += [(slope.from_m, slope.to_m) for slope in corridor.gradients if slope.permille > 0]
        for station in corridor.stations:
            spans += filter(None, (station.entry_switch_m, station.exit_switch_m))
        spans += [*self.apart_m.values(), *self.sharing.spans_m]
        for cuts_m in self.crossovers_m.values():
            spans += pairwise(cuts_m)
        diamonds_m = (at_m for at_m, _ in self.sharing.diamonds)
        return self.signals_m.union(diamonds_m, self.sharing.cuts_m, *(span(*own) for own in spans))

    def _apart(self, index: int) -> FromTo:
        start_m, end_m = self.sharing.apart_m.get(index) or with_switches_m(self.corridor, index)
        return max(start_m, self.from_m), min(end_m, self.to_m)

    def _crossover_m(self, index: int) -> tuple[float, ...]:
        from_m, to_m = self.lines_m[index]
        if to_m - from_m < _CROSSOVER_ROOM_M:
            codes = self.corridor.codes
            raise self.corridor.error(
                ("stations", index),
                f"a train changes lines between {codes[index]} and {codes[index + 1]}, but their "
                "switches leave SUMO no room for a crossover.",
                "Move the switches a few metres apart, or keep the train on one line.",
            )
        middle_m = snapped((from_m + to_m) / 2)
        return tuple(snapped(middle_m + step * SHORTEST_M) for step in (-2, -1, 0, 1))

    def _at_merges_m(self) -> Iterator[float]:
        """A merge is a block: a signal on each track before it, and one just past it.

        Single track is one block, so that no train waits on it for an opposing one.
        """
        for index, (_, end_m) in self.apart_m.items():
            runs_on = index in self.lines_m and len(self.corridor.stations[index].tracks) == 2
            if end_m < self.to_m and not runs_on:
                yield min(snapped(self.corridor.separate_m(index)[1]), snapped(end_m - SHORTEST_M))
                if not self.sharing.covers(end_m):
                    yield snapped(end_m + _PAST_MERGE_M)


def changes_lines(run: Run) -> set[int]:
    """The stations after which it goes from the fast line to the slow one, or back."""
    line_tracks = run.runner.corridor.line_tracks
    return {
        index
        for index in range(run.first, run.last)
        if line_tracks[index] == 4 and (run.tracks[index] > 0) != (run.tracks[index + 1] > 0)
    }
