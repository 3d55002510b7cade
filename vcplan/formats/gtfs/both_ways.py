"""A line fitted to both directions of a feed, with the tracks that its trains suggest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from vcplan.formats.gtfs.corridor_file import USUAL, ImportedLine
from vcplan.formats.gtfs.crossings import CrossingFinder
from vcplan.formats.gtfs.fit import fit_speeds
from vcplan.formats.gtfs.layout import ProposedTracks, on_tracks
from vcplan.formats.gtfs.own_feed import corridor_in
from vcplan.formats.gtfs.retiming import Retimer
from vcplan.formats.gtfs.round_trips import with_own_turns
from vcplan.formats.gtfs.runnable import Runnable, fit_notes, retiming_notes
from vcplan.formats.gtfs.trips import FeedStop
from vcplan.formats.gtfs.way_back import of_the_way_back
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for, other_way, out_index
from vcplan.model.timetable import TimedTrain


def runnable_both_ways(line: ImportedLine, source: str, notes: list[str]) -> Runnable:
    unfitted = corridor_in(line.text((), ProposedTracks(), source), source)
    fits = fit_speeds(unfitted, [line.trains, line.back], USUAL[line.mode].slowest_kmh)
    everywhere = ProposedTracks(dict.fromkeys(range(1, len(line.stations) - 1), False))
    looped = corridor_in(line.text(fits, everywhere, source), source)
    ways = [
        Retimer(line_for(looped, back), trains, both_ways=True)
        for back, trains in ((False, line.trains), (True, line.back))
    ]
    for retimer in ways:
        retimer.run()
    layout = _for_overtakes(ways)
    finder = CrossingFinder(unfitted, ways)
    single = finder.single_stretches(_may_be_single(ways, layout) - line.apart)
    tracks = {**layout.tracks, **dict.fromkeys(single, 1)}
    layout = replace(layout, tracks=tracks, crossings=finder.crossings(single))
    notes.extend([*fit_notes(fits[0], line.stations), *retiming_notes(ways[0], line.stations)])
    with of_the_way_back(notes):
        stations = line.stations[::-1]
        notes.extend([*fit_notes(fits[1], stations), *retiming_notes(ways[1], stations)])
    notes.extend(_layout_notes(layout, line.stations))
    text = line.text(fits, layout, source)
    corridor = corridor_in(text, source)
    trains = [train for retimer in ways for train in _placed(corridor, layout, retimer)]
    trips = [train.trip for train in (*line.trains, *line.back)]
    return Runnable(text, corridor, with_own_turns(corridor, trains, trips), fits)


def _for_overtakes(ways: Sequence[Retimer]) -> ProposedTracks:
    """Four tracks where a train keeps to the slow line, and switches where it joins or leaves."""
    loops, tracks = dict[int, bool](), dict[int, int]()
    for retimer in ways:
        for used in {retimer.tracks(train) for train in range(len(retimer.trains))}:
            used = used[::-1] if retimer.corridor.returning else used
            tracks |= {k: 4 for k, ends in enumerate(pairwise(used)) if all(ends)}
            aside = (k for k in range(1, len(used) - 1) if used[k])
            loops |= {k: False for k in aside if not (used[k - 1] and used[k + 1])}
    return ProposedTracks(loops, tracks)


def _may_be_single(ways: Sequence[Retimer], layout: ProposedTracks) -> set[int]:
    """The stretches that both directions use, but for those beside an overtake."""
    used = []
    for retimer in ways:
        runs = {(train.path.run.first, train.path.run.last) for train in retimer.trains}
        ends = (sorted(out_index(retimer.corridor, end) for end in run) for run in runs)
        used.append({stretch for first, last in ends for stretch in range(first, last)})
    beside = {stretch for station in layout.loops for stretch in (station - 1, station)}
    return (used[0] & used[1]) - beside - layout.tracks.keys()


def _placed(corridor: Corridor, layout: ProposedTracks, retimer: Retimer) -> Iterator[TimedTrain]:
    """Where trains cross, those that return take the second track."""
    line = line_for(corridor, retimer.corridor.returning)
    second = {other_way(line, station) for station in layout.crossings if line.returning}
    for number, train in enumerate(retimer.trains):
        tracks = [1 if k in second else own for k, own in enumerate(retimer.tracks(number))]
        yield on_tracks(line, train.timed, train.path, tracks)


def _layout_notes(layout: ProposedTracks, line: Sequence[FeedStop]) -> Iterator[str]:
    def having(tracks: int) -> str:
        return "; ".join(
            f"{line[first].name} to {line[last].name}"
            for first, last, own in layout.sections
            if own == tracks
        )

    if single := having(1):
        loops = ", ".join(line[station].name for station in sorted(layout.crossings))
        yield (
            f"Single track is assumed where opposing trains never meet between stations ({single})"
            f"{f', with a second track at {loops}' if loops else ''}. A thin service on double "
            "track looks just the same, and single track limits every plan: correct sections in "
            "corridor.yaml."
        )
    if four := having(4):
        yield f"Four tracks are assumed where trains pass each other on the move ({four})."
