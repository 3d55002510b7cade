"""Origin–destination demand from a matrix or a long table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vcplan.formats.tables.cells import CellGrid
from vcplan.formats.tables.demand_matrix import Flow, matrix_flows
from vcplan.formats.tables.grid import TableSource, read_grids
from vcplan.formats.tables.header import TableLayout, find_header
from vcplan.formats.tables.names import Names, station_names
from vcplan.formats.tables.table import is_total, table_of
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, placed
from vcplan.running.profile import FloatArray

_LONG = TableLayout(
    {
        "origin": (
            "from",
            "o",
            "origin station",
            "from station",
            "entry",
            "entry station",
            "origin code",
        ),
        "destination": (
            "to",
            "d",
            "dest",
            "destination station",
            "to station",
            "exit",
            "exit station",
            "destination code",
        ),
        "trips": (
            "demand",
            "passengers",
            "pax",
            "riders",
            "ridership",
            "journeys",
            "flow",
            "count",
            "volume",
            "value",
        ),
    },
    (["origin"], ["destination"], ["trips"]),
    ["trips"],
)


@dataclass(frozen=True)
class DemandOptions:
    """What the user has said about how to read a demand table."""

    aliases: TableSource | None = None
    sheet: str | None = None
    rows: str | None = None  # origins or destinations
    both_ways: bool = False


def read_demand(
    source: TableSource,
    corridor: Corridor,
    options: DemandOptions,
    notes: list[str],
    encoding: str | None,
) -> FloatArray:
    """Trips by origin and destination, in the direction of travel unless in both."""
    grid, *others = read_grids(source, notes, encoding, options.sheet)
    if others:
        notes.append(
            f"Demand is read from {grid.file}; --sheet picks one of the {len(others)} other "
            "sheet(s)."
        )
    names = station_names(corridor)
    if options.aliases is not None:
        names = station_names(corridor, _aliases(options.aliases, names, notes, encoding))
    long = find_header(grid, _LONG) is not None
    if long and options.rows:
        notes.append(
            f"{grid.file} is a long table, whose headings give the direction; --rows is not used."
        )
    flows = _long(grid, names, notes) if long else matrix_flows(grid, names, options.rows, notes)
    trips, left_out = np.zeros((len(corridor.stations),) * 2), defaultdict[str, float](float)
    unknown, seen = dict[str, None](), Counter[tuple[int, int]]()
    total = 0.0
    for origin, destination, count, place in flows:
        if count < 0:
            raise InputError(f"the demand is {count:g}.", "Give zero or more.", place)
        with placed(place):
            start, end = names.find(origin), names.find(destination)
        total += count
        if start is None or end is None:
            unknown.update(
                (text, None)
                for text, found in ((origin, start), (destination, end))
                if found is None
            )
            left_out["to or from stations that are not on the corridor"] += count
        elif start == end or (start > end and not options.both_ways):
            left_out["within one station" if start == end else "in the other direction"] += count
        else:
            trips[start, end] += count
            seen[start, end] += 1
    listed = ", ".join(list(unknown)[:40]) + ", ..." * (len(unknown) > 40)
    if not trips.any():
        raise InputError(
            "none of this demand runs along the corridor."
            + f" No station matches {listed}." * bool(unknown),
            "Use the corridor's codes or names, give --aliases, or check which way the table is "
            "read.",
            grid.file,
        )
    reasons = "; ".join(f"{count:,.1f} {why}" for why, count in left_out.items() if count)
    notes.append(
        f"Of {total:,.1f} trips, {trips.sum():,.1f} are used. Left out: {reasons or 'none'}."
    )
    if options.both_ways and not (np.triu(trips).any() and np.tril(trips).any()):
        notes.append("All the demand runs one way, so trains the other way count for nothing.")
    if unknown:
        notes.append(f"Names in the demand that match no station: {listed}.")
    if repeated := sum(count > 1 for count in seen.values()):
        notes.append(f"{repeated} pair(s) stand more than once in the demand, and are added up.")
    if unused := [
        code for k, code in enumerate(corridor.codes) if not (trips[k].any() or trips[:, k].any())
    ]:
        notes.append(f"Stations without any demand: {', '.join(unused)}.")
    return trips


def _aliases(
    source: TableSource, names: Names[int], notes: list[str], encoding: str | None
) -> dict[str, int]:
    """The first two cells of a row name one station, one of them as the corridor does."""
    grid, aliases = read_grids(source, notes, encoding)[0], dict[str, int]()
    for line in (line for line in grid.lines if len(line.cells) > 1):
        with placed(grid.place(line.number)):
            for alias, own in (line.cells[:2], line.cells[1::-1]):
                if alias and own and (station := names.find(own)) is not None:
                    if aliases.setdefault(alias, station) != station:
                        raise InputError(f"{alias!r} stands for two stations.", "Keep one row.")
                    break
    notes.append(
        f"{grid.file}: {len(aliases)} of its {len(grid.lines)} rows name a station of the corridor."
    )
    return aliases


def _long(grid: CellGrid, names: Names[int], notes: list[str]) -> Iterator[Flow]:
    for row in table_of(grid, _LONG, notes).rows:
        ends = row.text("origin"), row.text("destination")
        if any(is_total(end) and names.find(end) is None for end in ends):
            notes.append(f"{row.place} is left out as a total ({', '.join(filter(None, ends))}).")
        elif (count := row.number("trips")) is None or not all(ends):
            raise InputError(
                "this row lacks a station or its trips.", "Fill it in, or remove it.", row.place
            )
        else:
            yield *ends, count, row.place
