"""Tells the kinds of track file apart, and writes the corridor file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vcplan.formats.tables.grid import read_grids
from vcplan.formats.track import railtoolkit, tables, ttobench, ttobench_trains
from vcplan.formats.yaml.documents import read_yaml
from vcplan.formats.yaml.writer import assumed_stock, yaml_text
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError


def corridor_text(
    file: Path,
    stock: Path | None,
    more: Mapping[str, Path],
    path_id: str | None,
    notes: list[str],
    encoding: str | None,
) -> tuple[str, int]:
    """The file's text and its number of stations. `more` holds further tables by their kind."""
    if re.search(r"\.(ya?ml|json)$", file.name, re.IGNORECASE):
        if more:
            raise InputError(
                f"--{next(iter(more))} goes with a station table only.", "Leave it out.", str(file)
            )
        data, origin = read_yaml(file, notes, encoding)
        if isinstance(data, dict) and "paths" in data:
            line = railtoolkit.path_of(data, origin, path_id, notes)
        elif isinstance(data, dict) and "stops" in data:
            line = ttobench.track_of(data, origin, notes)
        else:
            raise InputError(
                "this is neither a railtoolkit path nor a TTOBench track.",
                "Give one of those, or a station table. Rolling stock goes with --stock.",
                str(file),
            )
    else:
        grids = tables.sorted_out(read_grids(file, notes, encoding), notes)
        for kind, path in more.items():
            sheets = read_grids(path, notes, encoding)
            grids[kind] = (tables.sorted_out(sheets, []) if sheets[1:] else {}).get(kind, sheets[0])
        line = tables.line_from(" ".join(file.stem.split())[:200] or "Line", grids, notes)
    line["stock"] = _stock(stock, line["line_speed_kmh"], notes, encoding)
    return yaml_text(Corridor, [f"Imported from {file.name}."], line, str(file)), len(
        line["stations"]
    )


def _stock(
    file: Path | None, line_speed: Any, notes: list[str], encoding: str | None
) -> dict[str, Any]:
    if file is None:
        notes.append(
            "No --stock was given, so the file has an assumed train; put your own in its place."
        )
        return assumed_stock(getattr(line_speed, "value", line_speed))
    data, origin = read_yaml(file, notes, encoding)
    if ttobench_trains.is_train(data):
        return ttobench_trains.stock_of(data, origin, notes)
    return railtoolkit.stock_of(data, origin)
