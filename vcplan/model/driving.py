"""Why trains that are asked to coast may not."""

from collections.abc import Iterable, Iterator

from vcplan.model.base import Driving
from vcplan.model.corridor import Corridor


def coasting_notes(
    corridor: Corridor, driving: Driving, supplement: float, stock: Iterable[str]
) -> Iterator[str]:
    if driving != "coast":
        return
    if not supplement:
        yield "There is no supplement to spend on coasting."
    for name in dict.fromkeys(stock):
        if name in corridor.stock and corridor.stock[name].acceleration_mps2 is not None:
            yield (
                f"Stock {name} cruises: to coast it needs mass_t, tractive_effort_kn and "
                "resistance in place of acceleration_mps2."
            )
