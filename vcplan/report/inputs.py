"""Everything that went into a result, so that a reader can check and repeat it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vcplan.formats.records import Records
from vcplan.model.base import Document
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.signalling import MOVING_BLOCK, VIRTUAL_COUPLING, keys_of
from vcplan.report.blocks import Block, Bullets, Folded, Heading, Paragraph, TextTable, Verbatim


@dataclass(frozen=True)
class Inputs:
    """What a job was given, and the command that repeats it."""

    command: str
    corridor: Corridor | None = None
    patterns: Patterns | None = None
    levels: Sequence[str] = ()
    network: Document | None = None
    table: object = None  # the one that was read, which no result may replace


def version() -> str:
    from importlib import metadata

    return metadata.version("vcplan")


def assumption_records(inputs: Inputs, notes: Sequence[str]) -> Records:
    """Every value in force, defaults included."""
    rows: list[tuple[str, str, object]] = [
        ("run", "version", version()),
        ("run", "command", inputs.command),
    ]
    rows += [("note", "", note) for note in notes]
    for name, document in _documents(inputs):
        rows += [
            (name, *pair)
            for pair in _flat("", document.model_dump(by_alias=True, exclude={"signalling"}))
        ]
    rows += [
        (level, key, value)
        for level, values in _parameters(inputs).items()
        for key, value in values.items()
    ]
    return [{"group": group, "key": key, "value": value} for group, key, value in rows]


def closing_blocks(inputs: Inputs, notes: Sequence[str], in_full: bool) -> list[Block]:
    blocks: list[Block] = [Heading("Inputs and assumptions"), *([Bullets(notes)] if notes else [])]
    if in_full and inputs.patterns:
        rules = inputs.patterns.model_dump(include={"require", "rules", "weights", "goal"})
        blocks.append(
            Folded(
                "Requirements, rules and weights in force",
                [TextTable(["Key", "Value"], [[k, _text(v)] for k, v in _flat("", rules)], 2)],
            )
        )
    if in_full and (by_level := _parameters(inputs)):
        keys = dict.fromkeys(key for values in by_level.values() for key in values)
        rows = [
            [key, *(_text(values.get(key, "")) for values in by_level.values())] for key in keys
        ]
        blocks.append(
            Folded("Signalling parameters in force", [TextTable(["Parameter", *by_level], rows)])
        )
    for name, document in _documents(inputs) if in_full else ():
        if document.origin.text:
            how = "for what was built in code" if document.origin.built else "as it was read"
            blocks.append(Folded(f"The {name} file {how}", [Verbatim(document.origin.text)]))
    return [
        *blocks,
        Paragraph(f"Made with vcplan {version()}. To reproduce it:"),
        Verbatim(inputs.command),
    ]


def _documents(inputs: Inputs) -> list[tuple[str, Document]]:
    return [
        (name, d)
        for name, d in (
            ("corridor", inputs.corridor),
            ("pattern", inputs.patterns),
            ("network", inputs.network),
        )
        if d
    ]


def _parameters(inputs: Inputs) -> dict[str, dict[str, object]]:
    levels = [*inputs.levels, *[MOVING_BLOCK] * (VIRTUAL_COUPLING in inputs.levels)]
    corridor = inputs.corridor
    if corridor is None:
        return {}
    return {
        level: dict(_flat("", corridor.parameters(level).model_dump(include=set(keys_of(level)))))
        for level in levels
    }


def _flat(key: str, value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, tuple) and value and isinstance(value[0], dict):
        names = [item.get("code") or item.get("name") or k for k, item in enumerate(value, 1)]
        value = dict(
            zip(names, value, strict=True) if len(set(names)) == len(names) else enumerate(value, 1)
        )
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(f"{key}.{name}" if key else str(name), inner)
    elif isinstance(value, tuple):
        yield from [(key, " ".join(map(_text, value)))] * bool(value)
    elif value is not None:
        yield key, value


def _text(value: object) -> str:
    return (
        f"{value:.10g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
