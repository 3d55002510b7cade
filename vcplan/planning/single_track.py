"""UIC 406 on single track, where each stretch between two loops is compressed on its own.

Over the whole line, trains that cross at several loops lock each other in place, however few
they are.
"""

from collections.abc import Mapping, Sequence

from vcplan.headway.opposing import SiteKind
from vcplan.headway.separation import Separation
from vcplan.model.mirror import out_index
from vcplan.model.shared_track import SingleTrack
from vcplan.planning.compressor import arcs_between
from vcplan.planning.opposing import Opposition
from vcplan.planning.paths import Difference, least_parameter
from vcplan.planning.written_order import WrittenOrder, long_period_s
from vcplan.running.run import Path


def single_track_occupations_s(
    separations: Mapping[bool, Separation], paths: Sequence[Path], period_s: float | None
) -> dict[SingleTrack, float | None]:
    """With the trains pushed together in their order; None where they have none.

    `separations` are by whether a direction is the way back. The stretches are the corridor file's.
    """
    period_s = period_s or long_period_s(paths)
    levels = {back: separation.level for back, separation in separations.items()}
    arcs: dict[SingleTrack, list[Difference]] = {}
    opposition = Opposition(levels, paths, period_s)
    for site in (site for site in opposition.by_site if site.kind is SiteKind.SINGLE_TRACK):
        arcs[SingleTrack(site.first, site.last)] = []
    for arc, site in opposition.arcs():
        if site.kind is SiteKind.SINGLE_TRACK:
            crossing = Difference(arc.tail.train, arc.head.train, arc.least_s, arc.periods)
            arcs[SingleTrack(site.first, site.last)].append(crossing)
    for back in {path.returning for path in paths} if arcs else ():
        numbers = [number for number, path in enumerate(paths) if path.returning == back]
        own = [paths[number] for number in numbers]
        order, line = WrittenOrder(own, period_s), own[0].corridor
        for single, between in arcs.items():
            first, last = sorted(out_index(line, end) for end in single)
            span_m = line.separate_m(first)[1], line.separate_m(last)[0]
            between += [
                Difference(
                    numbers[arc.tail.train], numbers[arc.head.train], arc.least_s, arc.periods
                )
                for arc, _ in arcs_between(separations[back], own, order, *span_m)
            ]
    found = {single: least_parameter(len(paths), own, 0.0) for single, own in sorted(arcs.items())}
    return {single: critical.value if critical else None for single, critical in found.items()}
