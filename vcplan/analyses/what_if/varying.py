"""Dotted keys into the corridor and pattern files, and copies of both with other values there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from vcplan.model.base import Record
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, Key, placed, suggestion
from vcplan.model.patterns import Patterns
from vcplan.model.signalling import LEVELS, SHORT_NAMES, Parameters, keys_of
from vcplan.model.validation import validated

_FIXED = ("format", "name", "code", "variants", "goal", "today")  # names, or without effect


@dataclass(frozen=True)
class Target:
    """One value in a file that a dotted key stands for."""

    path: Key
    whole: bool  # whether it takes whole numbers only


class Varying:
    """A corridor and its trains, with some keys open to change."""

    def __init__(self, corridor: Corridor, patterns: Patterns, keys: Sequence[str]) -> None:
        self.corridor, self.patterns = corridor, patterns
        if not keys:
            raise InputError(
                "nothing is varied.", "Give a key, as in rules.dwell_s=30:90:15.", "vary"
            )
        self.targets: dict[str, list[Target]] = {}
        top = {**_inside(corridor, ()), **_inside(patterns, ())}
        owners: dict[Key, str] = {}
        for key in keys:
            with placed(f"vary {key}"):
                self.targets[key] = list(_targets(top, key, ()))
                for target in self.targets[key]:
                    if owners.setdefault(target.path, key) != key:
                        raise InputError(f"{owners[target.path]} sets it too.", "Keep one of them.")

    def with_values(self, values: Mapping[str, object]) -> tuple[Corridor, Patterns]:
        corridor, patterns = (
            document.model_dump(mode="json", by_alias=True, exclude_unset=True)
            for document in (self.corridor, self.patterns)
        )
        for key, value in values.items():
            for target in self.targets[key]:
                *steps, last = target.path
                node: Any = corridor if target.path[0] in Corridor.model_fields else patterns
                for step in steps:
                    if isinstance(step, str) and node.get(step) is None:
                        default_track = step == "tracks" and steps[0] == "stations"
                        node[step] = [{"name": "main"}] if default_track else {}
                    node = node[step]
                node[last] = value
        try:
            return (
                validated(Corridor, corridor, self.corridor.origin),
                validated(Patterns, patterns, self.patterns.origin),
            )
        except InputError as error:  # the file's own line is not at fault
            raise InputError(error.cause, error.remedy, "vary") from None


Inside = dict[str, tuple[str | int, object, bool]]  # by name: its step, its value, and if whole


def _targets(inside: Inside, text: str, path: Key) -> Iterator[Target]:
    # The longest name wins, as a station's code may hold a dot.
    name = max((n for n in inside if f"{text}.".startswith(f"{n}.")), key=len, default=None)
    if name is None and not (path and f"{text}.".startswith("*.") and inside):
        word, where = text.split(".")[0], ".".join(map(str, path[-1:])) or "either file"
        if not inside:
            raise InputError(f"{where} has no parts.", f"Leave out .{text}.")
        elsewhere = [] if path else _homes(inside, word)
        remedy = f"Did you mean {elsewhere[0]}?" if elsewhere else suggestion(word, inside)
        raise InputError(f"there is no key {word!r} to vary here.", remedy)
    rest = text[len(name or "*") + 1 :]
    for step, value, whole in (
        [inside[name]] if name else {v[0]: v for v in inside.values()}.values()
    ):
        parts = _inside(value, (*path, step))
        if rest:
            yield from _targets(parts, rest, (*path, step))
        elif any(isinstance(item, Record) for item in (value, *(p[1] for p in parts.values()))):
            raise InputError(
                f"{step} holds several values.", f"Add a dot and one of: {', '.join(parts)}."
            )
        else:
            yield Target((*path, step), whole)


def _homes(top: Inside, word: str) -> list[str]:
    return [f"{name}.{word}" for name, (_, v, _) in top.items() if word in _inside(v, (name,))]


def _inside(value: object, path: Key) -> Inside:
    if path == ("signalling",):
        levels = {**{level: level for level in LEVELS}, **SHORT_NAMES}
        return {name: (level, Parameters(), False) for name, level in levels.items()}
    if isinstance(value, Record):
        fields = type(value).model_fields
        names = keys_of(str(path[1])) if isinstance(value, Parameters) else fields
        return {
            (key := fields[name].alias or name): (
                key,
                _or_blank(getattr(value, name), fields[name].annotation),
                _is_whole(fields[name].annotation),
            )
            for name in names
            if name not in _FIXED
        }
    if isinstance(value, dict):
        return {name: (name, item, False) for name, item in value.items()}
    if isinstance(value, tuple):
        return {
            getattr(item, "code", None) or getattr(item, "name", None) or str(k + 1): (
                k,
                item,
                False,
            )
            for k, item in enumerate(value)
        }
    return {}


def _or_blank(value: object, annotation: Any) -> object:
    """A group of keys that the file leaves out can still be varied."""
    groups = [k for k in get_args(annotation) if isinstance(k, type) and issubclass(k, Record)]
    return groups[0].model_construct() if value is None and groups else value


def _is_whole(annotation: Any) -> bool:
    return annotation is int or any(map(_is_whole, get_args(annotation)))
