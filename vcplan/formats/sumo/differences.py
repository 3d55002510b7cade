"""What SUMO does otherwise than the plan assumes."""

from collections.abc import Iterator, Sequence

from vcplan.formats.sumo.trips import SUMO_MARGIN_M
from vcplan.model.corridor import Corridor
from vcplan.running.run import Path


def differences(corridor: Corridor, paths: Sequence[Path]) -> Iterator[str]:
    yield (
        f"SUMO keeps trains a service braking distance plus {SUMO_MARGIN_M:g} m apart, under "
        "moving block. It has none of vcplan's latencies, switch times or buffers, and it delays "
        "a train without a warning; `vcplan check` applies the corridor's own rules."
    )
    if any(path.coupled_to for path in paths):
        yield (
            "SUMO has no virtual coupling: coupled trains run under moving block there, "
            "and will be held back where they follow more closely than that."
        )
    if any(stop.berth_m for path in paths for stop in path.run.stops):
        yield (
            f"SUMO keeps its {SUMO_MARGIN_M:g} m down to 30 km/h, so a train that draws up closer "
            "than that behind a standing one reaches its rear berth a second or two late."
        )
    if any(path.run.runner.stock.acceleration_mps2 is None for path in paths):
        if any(slope.permille < 0 for slope in corridor.gradients):
            yield (
                "Descents are exported as level track, because SUMO's trains overshoot their "
                "stops downhill. Trains gain speed more slowly there than planned."
            )
        if any(slope.permille > 0 for slope in corridor.gradients):
            yield "SUMO takes a climb over the length of the train, and vcplan at its head."
