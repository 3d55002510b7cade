"""Corridor and pattern files, by path or by the name of a bundled one."""

import os
from pathlib import Path
from typing import Any

from vcplan.formats.text import decode, read_bytes
from vcplan.formats.yaml.tree import parse_yaml
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, Origin
from vcplan.model.limits import MAX_YAML_BYTES
from vcplan.model.patterns import Patterns
from vcplan.model.validation import validated

Source = str | os.PathLike[str]

_PACKAGE = Path(__file__).resolve().parents[2]


def bundled(folder: str) -> dict[str, Path]:
    """The wheel holds them inside the package; a checkout holds them beside it."""
    root = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
    return {path.stem: path for path in sorted((root / folder).glob("*.*"))}


def locate(source: Source, folder: str) -> Path:
    """A file of that name wins over a bundled one."""
    path, known = Path(source), bundled(folder)
    if os.path.isfile(path):
        return path
    if str(source) in known:
        return known[str(source)]
    if os.path.exists(path) and not os.path.isdir(path):
        return path  # a pipe
    raise InputError(
        "this is a folder, not a file." if os.path.isdir(path) else "there is no such file.",
        f"Give the path of a file, or one of the bundled {folder}: {', '.join(known)}.",
        str(source),
    )


def read_yaml(path: Path, notes: list[str], encoding: str | None = None) -> tuple[Any, Origin]:
    text = decode(read_bytes(path, MAX_YAML_BYTES), str(path), notes, encoding)
    data, origin = parse_yaml(text, str(path))
    if data is None:
        raise InputError("the file is empty.", "Check that it was saved.", str(path))
    return data, origin


def read_corridor(source: Source, notes: list[str], encoding: str | None = None) -> Corridor:
    data, origin = read_yaml(locate(source, "corridors"), notes, encoding)
    _refuse_other_kind(data, origin, "trains", "pattern", "corridor")
    corridor = validated(Corridor, data, origin)
    notes.extend(corridor.notes())
    return corridor


def read_patterns(source: Source, notes: list[str], encoding: str | None = None) -> Patterns:
    data, origin = read_yaml(locate(source, "patterns"), notes, encoding)
    _refuse_other_kind(data, origin, "stations", "corridor", "pattern")
    return validated(Patterns, data, origin)


def patterns_for(
    corridor: Corridor, source: Source | None, notes: list[str], encoding: str | None = None
) -> Patterns:
    """The file given, else a bundled corridor's own, else a default that the notes state."""
    path = Path(corridor.origin.file)
    if source is None and path.resolve() in bundled("corridors").values():
        source = bundled("patterns").get(path.stem) or bundled("patterns").get(
            path.stem.split("-")[0]
        )
    if source is not None:
        return read_patterns(source, notes, encoding)
    stock = next(iter(corridor.stock))
    notes.append(
        f"No pattern file was given, so the default applies: two trains of stock {stock} call at "
        "the major stations and share out the others, under the default rules."
    )
    trains = [{"name": name, "stock": stock, "stops": "choose"} for name in ("T1", "T2")]
    origin = Origin(f"{corridor.origin.place(('stock', stock))}: default patterns")
    return validated(Patterns, {"trains": trains}, origin)


def _refuse_other_kind(data: Any, origin: Origin, key: str, found: str, wanted: str) -> None:
    if isinstance(data, dict) and key in data and not {"stations", "trains"} <= data.keys():
        raise InputError(
            f"this looks like a {found} file, where a {wanted} file is needed.",
            "Give the corridor file first, then the pattern file.",
            origin.place((key,)),
        )
