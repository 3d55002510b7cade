"""Files to start from, and the JSON Schema that lets an editor check them."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from vcplan.analyses.network.model import Network
from vcplan.formats.folder import write_keeping_edits
from vcplan.model.base import printable
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.patterns import Patterns


def write_starters(name: str) -> list[Path]:
    """As `corridors/NAME.yaml` and `patterns/NAME.yaml`, never over a file that is there."""
    stem = printable(name).strip().removesuffix(".yaml")
    if not stem or len(stem) > 100 or stem.startswith(".") or set(stem) & set('/\\:*?"<>|'):
        raise InputError(f"{name!r} cannot name a file.", "Use letters, digits and dashes.")
    targets = {
        Path("corridors", f"{stem}.yaml"): "corridor.yaml",
        Path("patterns", f"{stem}.yaml"): "patterns.yaml",
    }
    for target in filter(Path.exists, targets):
        raise InputError(
            "this file is there already.", "Choose another name, or remove it.", str(target)
        )
    for target, template in targets.items():
        text = (files("vcplan.analyses.starter") / "templates" / template).read_text(
            encoding="utf-8"
        )
        text = text.replace("NAME", json.dumps(stem, ensure_ascii=False))
        write_keeping_edits(target.parent, {target.name: text}, [])
    return list(targets)


def json_schema(kind: str | None) -> dict[str, Any]:
    kinds: dict[str | None, Any] = {
        None: Corridor | Patterns,
        "corridor": Corridor,
        "patterns": Patterns,
        "network": Network,
    }
    if kind not in kinds:
        raise InputError(
            f"there is no kind of file {kind!r}.", suggestion(str(kind), filter(None, kinds))
        )
    schema = _numbers_as_text(TypeAdapter(kinds[kind]).json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _numbers_as_text(schema: Any) -> Any:
    """vcplan reads a code such as 12 as text, so an editor should not object to it."""
    if isinstance(schema, list):
        return list(map(_numbers_as_text, schema))
    if not isinstance(schema, dict):
        return schema
    inner = {key: _numbers_as_text(value) for key, value in schema.items()}
    return {**inner, "type": ["string", "number"]} if inner.get("type") == "string" else inner
