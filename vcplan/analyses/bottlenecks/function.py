"""`vcplan.bottlenecks`."""

from vcplan.analyses.bottlenecks.result import Bottlenecks
from vcplan.analyses.bottlenecks.run import run_bottlenecks
from vcplan.analyses.common.arguments import command, level_from, note_blocks
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.report.inputs import Inputs


def bottlenecks(
    corridor: CorridorSource,
    patterns: PatternSource | None = None,
    *,
    signalling: str,
    encoding: str | None = None,
) -> Bottlenecks:
    """Rank stations and blocks by the headway they impose, and try what would ease the worst.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> trains = {"trains": [{"name": "R", "stock": "SNG", "stops": "all"}]}
        >>> result = vcplan.bottlenecks("saal", trains, signalling="mb")
        >>> result.locations["headway_s"].is_monotonic_decreasing
        True
    """
    notes: list[str] = []
    level = level_from(signalling)
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    trains = patterns_for(line, patterns, notes, encoding)
    repeat = command(
        "bottlenecks",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        signalling=level,
        encoding=encoding,
    )
    return Bottlenecks(
        run_bottlenecks(line, trains, level, notes), notes, Inputs(repeat, line, trains, [level])
    )
