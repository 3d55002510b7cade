"""How much of a line's capacity an existing timetable uses."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from vcplan.analyses.common.doubts import IF_IT_RUNS
from vcplan.analyses.compress.direction import DirectionOccupation, compress_direction
from vcplan.analyses.compress.fleet import LeastFleet, least_fleet
from vcplan.analyses.compress.retimed import BothWaysRetimer, Retimed, one_way
from vcplan.analyses.compress.selection import Selection, select
from vcplan.analyses.compress.shared import SharedTrack, TerminusUse
from vcplan.checker.conflict import HEAD_ON
from vcplan.checker.opposing import opposing_conflicts
from vcplan.headway.levels import level_of
from vcplan.headway.separation import Separation
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.patterns import Rules
from vcplan.model.shared_track import SingleTrack
from vcplan.model.timetable import Timetable
from vcplan.planning.single_track import CompressedSite
from vcplan.running.replaying import Replayer
from vcplan.running.run import Path

# UIC Code 406 (2013), as quoted by Duan (2018): at the peak, and over the day.
UIC_LIMITS = {"suburban": (0.85, 0.70), "high-speed": (0.75, 0.60), "mixed": (0.75, 0.60)}
PEAK_S = 4 * 3600  # a longer window counts as a day
WAYS = "the way out", "the way back"


@dataclass(frozen=True)
class Occupation:
    """All that compressing one timetable finds."""

    corridor: Corridor
    level: str
    line_type: str
    period_s: float | None
    window_s: float
    scaled: bool
    directions: list[DirectionOccupation]
    with_direction: bool  # whether the timetable has returning trains, so that tables must say
    compressed: Retimed | None = None
    decompressed: Retimed | None = None
    stretches: Mapping[SingleTrack, CompressedSite] = field(default_factory=dict)
    # How long one more of the usual train each way would hold each stretch.
    extra_claims_s: Mapping[SingleTrack, float] = field(default_factory=dict)
    termini: Sequence[TerminusUse] = ()

    @property
    def paths(self) -> list[Path]:
        return [path for own in self.directions for path in own.paths]

    @property
    def fullest(self) -> DirectionOccupation | SingleTrack:
        """What sets the occupancy. Of equals, a direction."""
        way = max(self.directions, key=lambda own: round(own.whole.occupation_s, 3))
        single = max(
            self.stretches, key=lambda s: round(self.stretches[s].occupation_s, 3), default=None
        )
        fuller = single and self.stretches[single].occupation_s > way.whole.occupation_s + 1e-6
        return single if single and fuller else way

    @property
    def occupation_s(self) -> float:
        parts_s = (own.occupation_s for own in self.stretches.values())
        return max([*parts_s, *(own.whole.occupation_s for own in self.directions)])

    @property
    def occupancy(self) -> float:
        return self.occupation_s / self.window_s

    @property
    def limit(self) -> float:
        return UIC_LIMITS[self.line_type][self.window_s > PEAK_S]

    @property
    def extra_paths(self) -> int:
        """In each direction that has trains."""
        room_s = self.limit * self.window_s
        fitting = [(room_s - w.whole.occupation_s) / w.extra_headway_s for w in self.directions]
        fitting += [
            (room_s - self.stretches[single].occupation_s) / claims_s
            for single, claims_s in self.extra_claims_s.items()
            if single in self.stretches
        ]
        return math.floor(min(fitting) + 1e-9) if self.occupation_s <= room_s else 0

    @property
    def seats_per_hour(self) -> list[float] | None:
        """By direction and section; None unless all the stock gives its seats."""
        seats = [section.seats for own in self.directions for section in own.sections]
        known = [count * HOUR_S / self.window_s for count in seats if count is not None]
        return known if len(known) == len(seats) else None

    def calls(self, way: DirectionOccupation) -> Counter[int]:
        """By station. With both directions, a stop that is made only to cross is none."""
        visits = (visit for train in way.trains for visit in train.visits if visit.calls)
        return Counter(v.station for v in visits if v.boarding or not self.with_direction)

    def name_of(self, part: DirectionOccupation | SingleTrack) -> str:
        if isinstance(part, DirectionOccupation):
            return WAYS[part.line.returning]
        first, last = (self.corridor.stations[end].label for end in part)
        return f"the single track from {first} to {last}"


@dataclass(frozen=True)
class CapacityUse:
    """What a timetable takes of the line and of the fleet."""

    corridor: Corridor
    level: str
    trains: int
    window_s: float
    occupation: Occupation | None  # None only if there is a fleet to give instead
    fleet: LeastFleet | None


def run_compress(
    corridor: Corridor,
    timetable: Timetable,
    level: str,
    notes: list[str],
    window: tuple[float | None, float | None],
    line_type: str,
    scale: bool,
    turn_s: float | None = None,
) -> CapacityUse:
    chosen = select(corridor, timetable, *window, notes)
    fleet = None if turn_s is None else least_fleet(corridor, timetable, chosen, turn_s, notes)
    own_notes = list[str]()
    try:
        found = _occupation(corridor, timetable, chosen, level, line_type, scale, turn_s, own_notes)
    except InputError as error:
        if fleet is None:
            raise
        notes.append(f"There is no occupancy, as {error.cause} {error.remedy}")
        trains = sum(len(own.trains) for own in chosen)
        return CapacityUse(corridor, level, trains, chosen[0].window_s, None, fleet)
    notes.extend(own_notes)
    return CapacityUse(corridor, level, len(found.paths), found.window_s, found, fleet)


def _occupation(
    corridor: Corridor,
    timetable: Timetable,
    chosen: Sequence[Selection],
    level: str,
    line_type: str,
    scale: bool,
    turn_s: float | None,
    notes: list[str],
) -> Occupation:
    replayer, period_s, window_s = Replayer(corridor, level), timetable.period_s, chosen[0].window_s
    separations = {own.line.returning: Separation(level_of(own.line, level)) for own in chosen}
    directions = []
    for own in (own for own in chosen if own.trains):
        back, own_notes = own.line.returning, list[str]()
        directions.append(
            compress_direction(
                corridor, separations[back], replayer, own, period_s, scale, own_notes
            )
        )
        where = f"On {WAYS[back]}: " * timetable.has_returns
        notes.extend(where + note for note in own_notes)
    found = Occupation(
        corridor, level, line_type, period_s, window_s, scale, directions, timetable.has_returns
    )
    if len(chosen) > 1:
        shared = SharedTrack(corridor, timetable, chosen, separations, replayer)
        found = replace(
            found,
            stretches=shared.stretches(),
            extra_claims_s=shared.claims_s([own.usual for own in directions]),
            termini=list(shared.termini()),
        )
    if len(directions) == 1:
        compressed, decompressed = one_way(directions[0], window_s)
        return replace(found, compressed=compressed, decompressed=decompressed)
    _note_opposing(found, notes)
    least_s = Rules().turn_s if turn_s is None else turn_s
    retimer = BothWaysRetimer(corridor, separations, directions, period_s, least_s)
    tight, spread = retimer.both(found.occupation_s, window_s, scale, notes)
    return replace(found, compressed=tight, decompressed=spread)


def _note_opposing(found: Occupation, notes: list[str]) -> None:
    counted = (path for own in found.stretches.values() for path in own.users)
    paths = list({path.name: path for path in (*counted, *found.paths)}.values())
    conflicts = list(opposing_conflicts(found.level, paths, found.period_s, None))
    head_on = [conflict for conflict in conflicts if conflict.rule == HEAD_ON]
    if head_on:
        first = min(head_on, key=lambda conflict: conflict.time_s)
        notes.append(
            f"As written, there are {len(head_on)} head-on conflict(s): first, {first.detail}; "
            "check lists them. Each stretch takes its trains in the order in which they claim it."
        )
    if others := len(conflicts) - len(head_on):
        notes.append(
            f"As written, there are {others} conflict(s) at platforms, in throats or in turns; "
            "check lists them. They do not count towards the occupancy."
        )
    if (
        isinstance(single := found.fullest, SingleTrack)
        and found.occupation_s > found.window_s + 0.5
    ):
        why = (
            f"{IF_IT_RUNS} It may have a loop or a second track that the corridor lacks."
            if head_on
            else "They do not meet on it: the assumption that the window repeats is what fails."
        )
        notes.append(f"The trains need more than the window on {found.name_of(single)}. {why}")
