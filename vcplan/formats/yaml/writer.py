"""Writes corridor and pattern files that people go on to edit, with assumed values marked."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from vcplan.formats.yaml.tree import parse_yaml
from vcplan.model.base import Document, plain
from vcplan.model.errors import InputError, Origin
from vcplan.model.validation import validated

_PLAIN = re.compile(r"[^\W\d][\w-]*( [\w-]+)*")
_UNSAFE = re.compile("[\xa0\ufeff\ufffe\uffff]")  # the reader would change or refuse these
_RESERVED = {"null", "true", "false", "yes", "no", "on", "off", "y", "n"}


@dataclass(frozen=True)
class Remarked:
    """A value with a comment at the end of its line."""

    value: Any
    remark: str


def assumed(value: Any, what: str = "") -> Remarked:
    return Remarked(value, f"assumed{': ' * bool(what)}{what}")


def yaml_text(
    kind: type[Document], heading: Iterable[str], data: Mapping[str, Any], source: str
) -> str:
    """The text is read back first, so that no importer writes a file that vcplan would refuse."""
    lines = [f"# {' '.join(line.split())}" for line in heading]
    text = "\n".join([*lines, "format: 1", *_block(data, "")]) + "\n"
    try:
        validated(kind, parse_yaml(text, source)[0], Origin())
    except InputError as error:
        raise InputError(error.cause, error.remedy, source) from None
    return text


def document_text(document: Document) -> str:
    """The file that reads back as this very document, with a line for each entry."""
    lines = []
    for key, value in {"format": document.format, **plain(document)}.items():
        if value and isinstance(value, dict):
            given = {name: inner for name, inner in value.items() if inner is not None}
            lines.append(f"{key}:" if given else f"{key}: {{}}")
            lines += [f"  {_flow(name)}: {_flow(inner, True)}" for name, inner in given.items()]
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            lines += [f"{key}:", *(f"  - {_flow(item, True)}" for item in value)]
        elif value is not None:
            lines.append(f"{key}: {_flow(value, True)}")
    return "\n".join(lines) + "\n"


def _block(data: Mapping[str, Any], indent: str) -> Iterable[str]:
    for key, entry in data.items():
        value, remark = _split(entry)
        if value is None or (isinstance(value, list) and not value):
            continue
        if isinstance(value, Mapping):
            yield f"{indent}{_flow(key)}:{remark}"
            yield from _block(value, indent + "  ")
        elif isinstance(value, list):
            yield f"{indent}{_flow(key)}:{remark}"
            yield from (f"{indent}  - {_flow(item)}{note}" for item, note in map(_split, value))
        else:
            yield f"{indent}{_flow(key)}: {_flow(value)}{remark}"


def _split(entry: Any) -> tuple[Any, str]:
    if isinstance(entry, Remarked):
        return entry.value, f"  # {' '.join(entry.remark.split())}"
    return entry, ""


def _flow(value: Any, exact: bool = False) -> str:
    """Unless `exact`, numbers lose the last digits that arithmetic leaves behind."""
    if isinstance(value, Mapping):
        pairs = (f"{_flow(k)}: {_flow(v, exact)}" for k, v in value.items() if v is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_flow(item, exact) for item in value) + "]"
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and value.casefold() not in _RESERVED:
            return value
        quoted = json.dumps(value, ensure_ascii=False)
        return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)
    if isinstance(value, bool):
        return json.dumps(value)
    return repr(value).removesuffix(".0") if exact else f"{value:.12g}"


def safe_codes(names: Iterable[str]) -> list[str]:
    """Station codes from ids or names: unique, without spaces or commas, and never reserved."""
    codes: list[str] = []
    for name in names:
        stem = re.sub(r"[\s,]+", "_", name.strip())[:60] or "S"
        code, count = stem + "_" * (stem in ("all", "none")), 1
        while code in codes:
            code = f"{stem}_{(count := count + 1)}"
        codes.append(code)
    return codes


def assumed_stock(max_kmh: float, acceleration_mps2: float = 0.8) -> dict[str, Any]:
    """For sources that say nothing of the trains."""
    unit = {
        "length_m": 200,
        "max_kmh": max_kmh,
        "acceleration_mps2": acceleration_mps2,
        "service_brake_mps2": 0.8,
        "emergency_brake_mps2": 1.0,
    }
    return {"train": {key: assumed(value) for key, value in unit.items()}}
