"""`vcplan.Demand`."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vcplan.analyses.common.hour import WrittenCycle
from vcplan.formats.tables.demand import DemandOptions, read_demand
from vcplan.formats.tables.grid import TableSource
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.patterns import Patterns
from vcplan.model.validation import argument
from vcplan.report.words import counted, listed
from vcplan.running.profile import FloatArray
from vcplan.scoring.gravity import gravity


@dataclass(frozen=True)
class Demand:
    """A demand table with how to read it. Where `demand=` is taken, the bare table will do too."""

    table: TableSource  # or "gravity"
    aliases: TableSource | None = None
    sheet: str | None = None
    rows: str | None = None  # what a matrix's rows are: "origins" or "destinations"
    hours: float = 1.0  # of traffic at the studied rate that the table stands for


def trips_of(
    demand: "Demand | TableSource | None",
    corridor: Corridor,
    patterns: Patterns,
    today: WrittenCycle | None,
    notes: list[str],
    encoding: str | None,
) -> tuple[FloatArray | None, bool]:
    """Trips an hour by origin and destination, and whether they are real counts.

    With round trips, those on the way back stand below the diagonal.
    """
    both_ways = patterns.rules.round_trips
    if demand is None:
        return (_by_calls(corridor, patterns, today, notes) if today else None), False
    given = demand if isinstance(demand, Demand) else Demand(demand)
    if isinstance(given.table, str) and given.table == "gravity":
        notes.append("Demand is a gravity estimate. It weights travel times, but gives no loads.")
        return gravity(corridor, both_ways), False
    rows = argument(Literal["origins", "destinations"] | None, given.rows, "rows")
    hours = argument(Annotated[float, Field(gt=0, le=10_000)], given.hours, "demand hours")
    trips = read_demand(
        given.table,
        corridor,
        DemandOptions(given.aliases, given.sheet, rows, both_ways),
        notes,
        encoding,
    )
    notes.append(
        f"For loads, the demand is taken to be that of {hours:g} hour(s); --demand-hours changes "
        "that."
    )
    return trips / hours, True


def _by_calls(
    corridor: Corridor, patterns: Patterns, today: WrittenCycle, notes: list[str]
) -> FloatArray:
    """An operator stops more often where more people travel."""
    calls = np.zeros(len(corridor.stations))
    for train in today.trains:
        in_its_direction = calls[::-1] if train.returning else calls
        for visit in train.visits:
            in_its_direction[visit.station] += visit.calls and visit.boarding
    unserved = [corridor.stations[k].label for k in corridor.passenger_stations if not calls[k]]
    if len(corridor.passenger_stations) - len(unserved) < 2:
        cause = "today's trains call at fewer than two stations."
        raise InputError(cause, "Give them dwells, or calls: yes.", "today")
    notes.append(
        "There is no demand table, so each pair of stations is weighted by today's calls at the "
        "one times those at the other."
        + f" That leaves out {listed(unserved)}, where no train calls then."
        * bool(unserved)
    )
    minutes = today.minutes(corridor, patterns)
    trips, no_journey = np.where(np.isnan(minutes), 0.0, np.outer(calls, calls)), np.isinf(minutes)
    if apart := int(np.count_nonzero(trips[no_journey])):
        notes.append(f"Today's trains give {counted(apart, 'pair')} no journey, and so no weight.")
    return np.where(no_journey, 0.0, trips)


def demand_flags(demand: "Demand | TableSource | None") -> dict[str, object]:
    if not isinstance(demand, Demand):
        return {"demand": demand}
    flags = {
        "demand": demand.table,
        "aliases": demand.aliases,
        "sheet": demand.sheet,
        "rows": demand.rows,
    }
    return {**flags, "demand_hours": None if demand.hours == 1 else demand.hours}
