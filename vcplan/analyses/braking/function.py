"""`vcplan.braking_curves`."""

from vcplan.analyses.braking.result import BrakingCurves
from vcplan.analyses.braking.run import approach
from vcplan.analyses.common.arguments import command
from vcplan.analyses.common.direction import line_towards
from vcplan.formats.yaml.documents import CorridorSource, read_corridor
from vcplan.model.base import Position, Units
from vcplan.model.errors import placed
from vcplan.model.steps import RowSpeed
from vcplan.model.validation import argument
from vcplan.report.inputs import Inputs


def braking_curves(
    corridor: CorridorSource,
    stock: str | None = None,
    *,
    at_m: float,
    to_kmh: float | None = None,
    units: int = 1,
    direction: str = "out",
    encoding: str | None = None,
) -> BrakingCurves:
    """The ETCS braking curves to a stop, or to a lower speed.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        stock: Its name; by default the corridor's first that has `etcs`.
        at_m: The position of the target.
        to_kmh: The speed at the target; by default it is a stop.
        units: In the train.
        direction: `out`, or `return` for the way back.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> curves = vcplan.braking_curves("hills", "emu-etcs", at_m=24_000).curves
        >>> bool((curves.indication_m >= curves.ebd_m).all())
        True
    """
    notes: list[str] = []
    read = read_corridor(corridor, notes, encoding)
    with_curves = (name for name, own in read.stock.items() if own.etcs)
    name = argument(str | None, stock, "stock") or next(with_curves, next(iter(read.stock)))
    with placed(read.origin.built or read.origin.file):
        read.stock_named(name)
    at_m, to_kmh = argument(Position, at_m, "at"), argument(RowSpeed | None, to_kmh, "to")
    units = argument(Units, units, "units")
    found = approach(line_towards(read, direction), name, units, at_m, to_kmh, notes)
    repeat = command(
        "braking",
        {"CORRIDOR": corridor},
        stock=name,
        at=at_m,
        to=to_kmh,
        units=units if units > 1 else None,
        direction=direction if direction != "out" else None,
        encoding=encoding,
    )
    return BrakingCurves(found, notes, Inputs(repeat, read))
