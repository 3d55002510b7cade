"""The five flags that describe demand, declared once for the commands that take it."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

import vcplan
from vcplan.model.errors import InputError

DemandFile = Annotated[
    str | None, Option("--demand", metavar="FILE", help="A matrix or long table, or gravity.")
]
Aliases = Annotated[
    str | None, Option("--aliases", metavar="FILE", help="The demand's names beside the stations'.")
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="Of the demand workbook.")]
Rows = Annotated[
    str | None, Option("--rows", metavar="origins|destinations", help="What the matrix's rows are.")
]
Hours = Annotated[
    float, Option("--demand-hours", metavar="H", help="Hours of traffic that the demand covers.")
]


def _demand_from(
    demand: DemandFile = None,
    aliases: Aliases = None,
    sheet: Sheet = None,
    rows: Rows = None,
    demand_hours: Hours = 1.0,
) -> "vcplan.Demand | None":
    if demand is None and (aliases, sheet, rows, demand_hours) != (None, None, None, 1):
        raise InputError(
            "--aliases, --sheet, --rows and --demand-hours describe demand.", "Add --demand."
        )
    return None if demand is None else vcplan.Demand(demand, aliases, sheet, rows, demand_hours)


def with_demand(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees the flags where the command has its `demand`, which gets what they describe."""
    flags, signature = inspect.signature(_demand_from).parameters, inspect.signature(command)
    parameters: list[inspect.Parameter] = []
    for name, parameter in signature.parameters.items():
        parameters += flags.values() if name == "demand" else [parameter]

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        demand = _demand_from(**{name: arguments.pop(name) for name in flags})
        command(**arguments, demand=demand)

    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
