"""Tables as lists of rows by column name."""

from typing import Any, NamedTuple

from vcplan.model.corridor import Corridor

Records = list[dict[str, Any]]


class Cells(NamedTuple):
    """A table by position, for one whose headings are the user's own words."""

    head: list[str]
    rows: list[list[Any]]

    @classmethod
    def of(cls, records: Records) -> "Cells":
        head = list(records[0]) if records else []
        return cls(head, [[record[key] for key in head] for record in records])


def rounded(value: float) -> float:
    return round(float(value), 3) + 0.0  # adding zero turns -0.0 into 0.0


def with_names(corridor: Corridor, records: Records, *keys: str) -> Records:
    """For each of these columns of station codes, one of their names, as `station_name`."""
    names = {station.code: station.label for station in corridor.stations}
    return [
        record | {f"{key}_name": names[record[key]] for key in keys if key in record}
        for record in records
    ]
