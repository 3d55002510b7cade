"""YAML as plain lists, mappings and text, with the line of everything in it.

Scalars stay text, so `NO`, `01` and `12:30` are never retyped; the records convert them.
"""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from vcplan.model.errors import InputError, Key, Origin
from vcplan.model.limits import MAX_YAML_DEPTH, MAX_YAML_VALUES


def parse_yaml(text: str, file: str) -> tuple[Any, Origin]:
    # Text pasted from a page or a word processor has no-break spaces where YAML needs spaces.
    text = re.sub(r"(?m)(^[ \xa0-]*|[:,])\xa0+", lambda m: m[0].replace("\xa0", " "), text)
    tree = _Tree(text, file)
    try:
        return tree.document(), Origin(file, tree.lines, text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        problem = error.problem or error.context
        remedy = "Check the indentation, brackets and quotes on this line and those above."
        if "\t" in "".join(text.split("\n")[line - 1 : line]):
            remedy = "Use spaces, not tabs."
        raise InputError(f"this is not valid YAML: {problem}.", remedy, f"{file}:{line}") from None
    except (YAMLError, AssertionError, OverflowError, UnicodeError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise InputError(
            f"this is not valid YAML: {str(error).splitlines()[0]}.",
            "Remove the character or directive.",
            f"{file}:{line}",
        ) from None


class _Tree:
    """Built from the parser's events, so that limits bite before any memory is spent."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.lines: dict[Key, int] = {}
        self._events: Iterator[Any] = YAML(typ="base", pure=True).parse(text)
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, depth
        self._values = 0
        self._deepest = 0

    def document(self) -> Any:
        found: list[Any] = []
        for event in self._events:
            if isinstance(event, events.NodeEvent):
                if found:
                    if self._value(event, ("",)) is None:
                        continue
                    raise self._error(event, "a second document starts here.", "Keep only one.")
                found.append(self._value(event, ()))
        return found[0] if found else None

    def _value(self, event: Any, key: Key) -> Any:
        self.lines.setdefault(key, event.start_mark.line + 1)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(
                    event,
                    f"*{event.anchor} refers to nothing complete above it.",
                    "Define the anchor first, or put the text in quotes.",
                )
            value, size, depth = self._anchors[event.anchor]
            self._count(event, size, len(key) + depth)
            return value
        before, deepest, self._deepest = self._values, self._deepest, 0
        self._count(event, 1, len(key))
        if isinstance(event, events.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null")
            value = None if empty else event.value
        elif isinstance(event, events.SequenceStartEvent):
            value = [self._value(item, (*key, index)) for index, item in enumerate(self._inside())]
        else:
            value = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before, self._deepest - len(key)
        self._deepest = max(self._deepest, deepest)
        return value

    def _mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._inside():
            if not isinstance(event, events.ScalarEvent):
                raise self._error(event, "a key must be plain text.", "Write it as key: value.")
            name = event.value.strip()
            if name in own:
                raise self._error(
                    event,
                    f"{name} is given twice, first on line {self.lines[*key, name]}.",
                    "Keep one of them.",
                )
            self.lines[*key, name] = event.start_mark.line + 1
            own[name] = self._value(next(self._events), (*key, name))
        merged = own.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                place = f"{self.file}:{self.lines[*key, '<<']}"
                raise InputError("<< can only merge mappings.", "Write <<: *anchor.", place)
            own = {**base, **own}
        return own

    def _inside(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MAX_YAML_DEPTH:
            raise self._error(
                event,
                f"the nesting is deeper than the limit of {MAX_YAML_DEPTH} levels.",
                "Check the brackets and the indentation.",
            )
        if self._values > MAX_YAML_VALUES:
            raise self._error(
                event,
                f"with its aliases expanded, the file holds more than the limit "
                f"of {MAX_YAML_VALUES} values.",
                "Use fewer aliases, or merge short sections.",
            )

    def _error(self, event: Any, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, f"{self.file}:{event.start_mark.line + 1}")
