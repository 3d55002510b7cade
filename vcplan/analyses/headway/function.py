"""`vcplan.minimum_headway`."""

from collections.abc import Iterator, Mapping, Sequence

from vcplan.analyses.common.arguments import level_from, names_from, note_blocks, train_spec
from vcplan.analyses.common.direction import line_towards, on_usual_tracks
from vcplan.analyses.headway.result import Headway
from vcplan.formats.records import rounded
from vcplan.formats.yaml.documents import CorridorSource, read_corridor
from vcplan.headway.pair import pair_headway
from vcplan.model.base import Driving, Duration, Supplement
from vcplan.model.corridor import Corridor
from vcplan.model.driving import coasting_notes
from vcplan.model.shared_track import single_tracks
from vcplan.model.validation import argument


def minimum_headway(
    corridor: CorridorSource,
    leader: str,
    follower: str,
    signalling: str,
    *,
    dwell_s: float | None = None,
    supplement: float = 0.0,
    driving: str = "cruise",
    leader_units: int = 1,
    follower_units: int = 1,
    leader_cruise_kmh: float | None = None,
    follower_cruise_kmh: float | None = None,
    leader_tracks: Mapping[str, str] | None = None,
    follower_tracks: Mapping[str, str] | None = None,
    rear_berths: Sequence[str] = (),
    direction: str = "out",
    encoding: str | None = None,
) -> Headway:
    """The least time between two trains, without buffer or holds.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        leader: The train in front, as `STOCK:STOPS`: `SNG:all`, `SNG:none` or `SNG:Lls,Alm`.
        follower: The train behind, in the same way.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        dwell_s: At every call; by default the station's own, or 60 s.
        supplement: The share added to each leg's running time, as in 0.05.
        driving: How the supplement is spent: `cruise` at a lower speed, or `coast`.
        leader_units: In the leader.
        follower_units: In the follower.
        leader_cruise_kmh: A speed that the leader holds below the limit.
        follower_cruise_kmh: The same for the follower.
        leader_tracks: By station code, where it does not take the station's first.
        follower_tracks: The same for the follower.
        rear_berths: Stations at which the follower halts behind the leader on one platform.
        direction: `out`, or `return` for the way back. Positions are the corridor file's.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> vcplan.minimum_headway("saal", "SNG:none", "SNG:none", "norms").headway_s
        180.0
    """
    notes: list[str] = []
    level = level_from(signalling)
    outward = read_corridor(corridor, notes, encoding)
    line = line_towards(outward, direction)
    note_blocks(line, [level], notes)
    notes += _on_single_track(outward)
    specs = (
        train_spec("leader", leader, leader_units, leader_cruise_kmh, leader_tracks),
        train_spec("follower", follower, follower_units, follower_cruise_kmh, follower_tracks),
    )
    how = argument(Driving, driving, "driving")
    notes += coasting_notes(line, how, supplement, [spec.stock for spec in specs])
    found, coupled = pair_headway(
        line,
        level,
        (on_usual_tracks(line, specs[0]), on_usual_tracks(line, specs[1])),
        argument(Duration | None, dwell_s, "dwell"),
        argument(Supplement, supplement, "supplement"),
        names_from(rear_berths, "rear berths"),
        how,
    )
    parts, gap_m, margin_m = (
        {key: rounded(value) for key, value in values.items()}
        for values in (found.parts, found.gap_m, found.margin_m)
    )
    ends_m = sorted(rounded(line.post_m(at_m)) for at_m in found.block_m or ())
    return Headway(
        level,
        rounded(found.headway_s),
        rounded(line.post_m(found.at_m)),
        found.station,
        found.manoeuvre,
        found.rule,
        coupled,
        rounded(found.local_headway_s),
        parts,
        gap_m,
        margin_m,
        (ends_m[0], ends_m[1]) if ends_m else None,
        tuple(notes),
        line.named(found.station).label,
        direction,
    )


def _on_single_track(corridor: Corridor) -> Iterator[str]:
    stretches = [
        " to ".join(corridor.stations[end].label for end in single)
        for single in single_tracks(corridor)
    ]
    if stretches:
        yield (
            "This headway is between following trains. On single track "
            f"({', '.join(stretches)}), opposing trains set the capacity."
        )
