"""The paths of a timetable by direction, since a level's rules hold for one of them."""

from collections.abc import Sequence
from typing import NamedTuple

from vcplan.headway.levels import Level, level_of
from vcplan.running.run import Path


class Directed(NamedTuple):
    """The paths that run in one direction."""

    level: Level
    paths: list[Path]
    numbers: list[int]  # their places among the paths of both


def each_way(level: Level, paths: Sequence[Path]) -> dict[bool, Directed]:
    """By whether it is the way back, for those that have trains. `level` is the outward one."""
    found = {}
    for back in sorted({path.returning for path in paths}):
        numbers = [number for number, path in enumerate(paths) if path.returning == back]
        own = [paths[number] for number in numbers]
        found[back] = Directed(
            level_of(own[0].corridor, level.name) if back else level, own, numbers
        )
    return found
