"""Corridors and patterns: from a path, the name of a bundled file, an object or a dict."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from vcplan.formats.folder import write_keeping_edits
from vcplan.formats.text import decode, read_bytes
from vcplan.formats.yaml.tree import parse_yaml
from vcplan.formats.yaml.writer import document_text
from vcplan.model.base import Document, plain
from vcplan.model.corridor import Corridor
from vcplan.model.corridor_notes import corridor_notes
from vcplan.model.driving import coasting_notes
from vcplan.model.errors import InputError, Origin
from vcplan.model.limits import MAX_YAML_BYTES
from vcplan.model.patterns import Patterns
from vcplan.model.validation import validated

Source = str | os.PathLike[str]
CorridorSource = Source | Corridor | Mapping[str, Any]
PatternSource = Source | Patterns | Mapping[str, Any]
D = TypeVar("D", bound=Document)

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


def read_document(
    kind: type[D], source: object, notes: list[str], encoding: str | None = None
) -> D:
    if not isinstance(source, str | os.PathLike):
        return from_code(kind, source)
    is_corridor = issubclass(kind, Corridor)
    data, origin = read_yaml(
        locate(source, "corridors" if is_corridor else "patterns"), notes, encoding
    )
    if is_corridor:
        _refuse_other_kind(data, origin, "trains", "pattern", "corridor")
    else:
        _refuse_other_kind(data, origin, "stations", "corridor", "pattern")
    return validated(kind, data, origin)


def from_code(kind: type[D], source: object) -> D:
    """A checked copy, since the dicts inside an object can have been changed after it was made."""
    if not isinstance(source, kind | Mapping):
        raise InputError(
            f"got a {type(source).__name__} where a {kind.__name__} is needed.",
            f"Give a {kind.__name__}, a dict with the keys of its file, or the path of one.",
            kind.__name__.lower(),
        )
    origin = Origin(source.origin.file if isinstance(source, kind) else "", built=kind.__name__)
    document = validated(kind, plain(source), origin)
    document.remember(replace(origin, text=document_text(document)))
    return document


def write_document(document: Document, path: Path) -> Path:
    text = from_code(type(document), document).origin.text
    (written,) = write_keeping_edits(path.parent, {path.name: text}, [])
    return written


def read_corridor(
    source: CorridorSource, notes: list[str], encoding: str | None = None
) -> Corridor:
    corridor = read_document(Corridor, source, notes, encoding).with_both_lines()
    notes.extend(corridor_notes(corridor))
    return corridor


def read_patterns(source: PatternSource, notes: list[str], encoding: str | None = None) -> Patterns:
    return read_document(Patterns, source, notes, encoding)


def patterns_for(
    corridor: Corridor, source: PatternSource | None, notes: list[str], encoding: str | None = None
) -> Patterns:
    """Those given, else a bundled corridor's own, else a default that the notes state."""
    path, known = Path(corridor.origin.file), bundled("patterns")
    if source is None and path.resolve() in bundled("corridors").values():
        source = own = known.get(path.stem) or known.get(path.stem.split("-")[0])
        if own and corridor.origin.built:
            notes.append(f"No patterns were given, so the bundled ones called {own.stem} apply.")
    if source is not None:
        patterns = read_patterns(source, notes, encoding)
        rules, names = patterns.rules, (train.stock for train in patterns.trains)
        notes += coasting_notes(corridor, rules.driving, rules.supplement, names)
        return patterns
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
