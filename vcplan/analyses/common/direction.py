"""The direction in which a job runs single trains."""

from dataclasses import replace

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import DIRECTIONS, line_for
from vcplan.model.shared_track import usual_track
from vcplan.running.train_spec import TrainSpec


def line_towards(corridor: Corridor, direction: str) -> Corridor:
    if direction not in DIRECTIONS:
        raise InputError(f"unknown direction {direction!r}.", "Give out or return.", "direction")
    return line_for(corridor, direction == "return")


def on_usual_tracks(line: Corridor, spec: TrainSpec) -> TrainSpec:
    """Wherever it is given none."""
    usual = {s.code: s.tracks[usual_track(line, k)].name for k, s in enumerate(line.stations)}
    return replace(spec, tracks=usual | dict(spec.tracks)) if line.returning else spec
