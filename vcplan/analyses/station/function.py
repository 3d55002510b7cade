"""`vcplan.station`."""

from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from vcplan.analyses.common.arguments import (
    ROUTE_SEARCH_S,
    command,
    deadline_from,
    distribution_from,
    disturbance,
    if_given,
    search_limits,
)
from vcplan.analyses.station.reader import read_station
from vcplan.analyses.station.result import StationConflicts
from vcplan.analyses.station.run import assess
from vcplan.analyses.station.simulation import Setting
from vcplan.formats.tables.grid import TableSource
from vcplan.model.errors import InputError
from vcplan.model.validation import argument
from vcplan.report.inputs import Inputs

_Hours = Annotated[float, Field(ge=100, le=1_000_000)]


def station(
    file: TableSource,
    *,
    simulate: bool = False,
    hours: float | None = None,
    occupation_distribution: str | None = None,
    wait: bool = False,
    scheduled: bool = False,
    entry_share: float | None = None,
    entry_mean_s: float | None = None,
    entry_distribution: str | None = None,
    time_limit_s: float = ROUTE_SEARCH_S,
    seed: int = 0,
    encoding: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> StationConflicts:
    """Route conflicts at a junction station.

    Args:
        file: A table of its lines, given as any table, or the name of a bundled station.
        simulate: Add a simulation; the next four imply it.
        hours: To simulate; by default 2000.
        occupation_distribution: By default `exponential`, or `fixed` if scheduled.
        wait: Blocked trains wait for their route, and are not turned away.
        scheduled: Trains are due at `arrival_min`, and not at random.
        entry_share: Of scheduled trains that come late; by default 0.3.
        entry_mean_s: Their mean delay; by default 90.
        entry_distribution: `exponential`, `uniform`, `fixed` or `pareto`.
        time_limit_s: For the whole job. If it is not given, only the search for the best routes
            has a limit, of 10 s.
        seed: For the random choices.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the steps done and the steps in all.

    Example:
        >>> lines = [{"line": "L", "interval_min": 10, "occupation_min": 2.5, "route": "1 2"}]
        >>> vcplan.station(lines).accepted
        0.8
    """
    notes: list[str] = []
    deadline, (search_s, seed) = deadline_from(time_limit_s), search_limits(time_limit_s, seed)
    if not scheduled and (entry_share, entry_mean_s, entry_distribution) != (None, None, None):
        raise InputError(
            "--entry-share, --entry-mean and --entry-distribution describe scheduled arrivals.",
            "Add --scheduled.",
        )
    entry = disturbance(
        "entry",
        0.3 if entry_share is None else entry_share,
        90 if entry_mean_s is None else entry_mean_s,
        "exponential" if entry_distribution is None else entry_distribution,
    )
    setting = Setting(
        argument(_Hours, 2000 if hours is None else hours, "hours"),
        seed,
        _distribution(occupation_distribution, scheduled),
        entry if scheduled else None,
        wait,
    )
    simulate = simulate or wait or scheduled or (hours, occupation_distribution) != (None, None)
    name, lines = read_station(file, notes, encoding, scheduled)
    found = assess(name, lines, setting, simulate, search_s, notes, progress, deadline)
    repeat = command(
        "station",
        {"TABLE": file},
        simulate=simulate,
        hours=hours,
        occupation_distribution=occupation_distribution,
        wait=wait,
        scheduled=scheduled,
        entry_share=entry_share,
        entry_mean=entry_mean_s,
        entry_distribution=entry_distribution,
        time_limit=if_given(time_limit_s),
        seed=seed,
        encoding=encoding,
    )
    return StationConflicts(found, notes, Inputs(repeat, table=file))


def _distribution(name: str | None, scheduled: bool) -> str:
    if name is not None:
        distribution_from(name, "occupation")
    return name or ("fixed" if scheduled else "exponential")  # a timetable plans its dwells
