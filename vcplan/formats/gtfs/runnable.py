"""A line fitted to a feed, and a timetable that it can run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vcplan.formats.gtfs.corridor_file import USUAL, ImportedLine
from vcplan.formats.gtfs.fit import Fit, fit_speeds
from vcplan.formats.gtfs.layout import ProposedTracks
from vcplan.formats.gtfs.own_feed import corridor_in
from vcplan.formats.gtfs.retiming import Passing, Retimer
from vcplan.formats.gtfs.trips import FeedStop
from vcplan.model.corridor import Corridor
from vcplan.model.timetable import TimedTrain


@dataclass(frozen=True)
class Runnable:
    """A corridor with the text of its file, and its trains."""

    text: str
    corridor: Corridor
    trains: Sequence[TimedTrain]
    fits: Sequence[Fit] = ()  # of the way out, and of any way back


def runnable(line: ImportedLine, source: str, notes: list[str]) -> Runnable:
    unfitted = corridor_in(line.text((), ProposedTracks(), source), source)
    fits = fit_speeds(unfitted, [line.trains], USUAL[line.mode].slowest_kmh)

    def retimed(long: set[int | None]) -> Retimer:
        everywhere = {station: station in long for station in range(1, len(line.stations) - 1)}
        looped = corridor_in(line.text(fits, ProposedTracks(everywhere), source), source)
        retimer = Retimer(looped, line.trains)
        retimer.run()
        return retimer

    retimer, long = retimed(set()), set[int | None]()
    if any(own.station and not own.fits for own in retimer.overtakes):
        # With all loops long, the overtakes show where they belong.
        tight = {own[:2] for own in retimer.overtakes if not own.fits}
        retimer = retimed(set(range(len(line.stations))))
        long = {own.station for own in retimer.overtakes if own[:2] in tight}
        retimer = retimed(long)
    loops = {station: station in long for train in retimer.trains for station in train.loops}
    notes.extend(fit_notes(fits[0], line.stations))
    notes.extend(retiming_notes(retimer, line.stations))
    text = line.text(fits, ProposedTracks(loops), source)
    return Runnable(text, corridor_in(text, source), [own.timed for own in retimer.trains], fits)


def fit_notes(fit: Fit, line: Sequence[FeedStop]) -> Iterator[str]:
    start, end = (line[station].name for station in fit.worst.stations)
    written = " to ".join(dict.fromkeys(f"{time_s:.0f}" for time_s in fit.worst.written_s))
    yield (
        "Speeds are fitted to the feed's running times: they miss a leg by "
        f"{fit.leg_error_s:.0f} s and a whole trip by {fit.trip_error:.1%} on average. "
        f"The worst leg is {start} to {end}: "
        f"{fit.worst.fitted_s:.0f} s, against {written} s in the feed."
    )
    if fit.padded:
        stretches = "; ".join(f"{line[k].name} to {line[k + 1].name}" for k in fit.padded[:6])
        stretches += f"; and {len(fit.padded) - 6} more" * (len(fit.padded) > 6)
        yield (
            f"Time that the feed allows beyond the usual is taken as recovery time ({stretches}). "
            "If the track is slow there, add its speed limit."
        )


def retiming_notes(retimer: Retimer, line: Sequence[FeedStop]) -> Iterator[str]:
    trains = retimer.trains
    if moved := sum(own.timed.visits != own.source.timed.visits for own in trains):
        yield (
            f"The feed's times are rounded. Those of {moved} train(s) are moved within their "
            "rounding, so that the line can keep them and trains stay apart."
        )
    if beyond := [own for own in trains if own.beyond_rounding_s]:
        worst = max(beyond, key=lambda own: own.beyond_rounding_s)
        yield (
            f"{len(beyond)} train(s) are quicker somewhere than the fitted line. They are "
            f"moved by up to {worst.beyond_rounding_s:.0f} s more ({worst.timed.name})."
        )
    if retimer.sooner_s:
        yield (
            f"{len(retimer.sooner_s)} train(s) have recovery time before their last station, and "
            f"arrive there up to {max(retimer.sooner_s):.0f} s before the feed's time."
        )
    if retimer.padded:
        yield (
            f"{retimer.padded} train(s) have recovery time before their last station. They keep "
            "it, so that their turns are the feed's, and hold the line that much longer."
        )
    at_rest = [own for own in retimer.overtakes if not own.on_the_move]
    if stations := sorted({own.station for own in at_rest if own.station}):
        yield (
            f"Trains overtake {len(at_rest)} time(s), so a second track is inferred at "
            f"{', '.join(line[k].name for k in stations)}. The train that is passed waits there, "
            f"which moves its times by up to {max(own.waits_s for own in trains):.0f} s."
        )

    def told(own: Passing) -> str:
        return f"{trains[own.fast].timed.name} passing {trains[own.slow].timed.name}"

    if unplaced := [own for own in retimer.overtakes if not own.fits]:
        yield (
            f"{len(unplaced)} overtake(s) fit in no loop at the feed's times, such as "
            f"{told(unplaced[0])}. The line likely has more tracks there; check lists them."
        )
