"""Pydantic's complaints as errors that name place, cause and remedy."""

from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from vcplan.model.errors import InputError, Key, Origin, suggestion

if TYPE_CHECKING:
    from vcplan.model.base import Document

M = TypeVar("M", bound=BaseModel)
D = TypeVar("D", bound="Document")

_EXPECTED = {
    "float": "a number, with a decimal point and no unit",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text; put it in quotes if it holds brackets or a colon",
    "tuple": "a list, as in [1, 2] or one '- item' a line",
    "list": "a list",
    "dict": "keys with values, as in key: value",
    "model": "keys with values, as in key: value",
}
_BOUNDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


def checked(kind: type[M], data: Any, origin: Origin) -> M:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise first_problem(error, origin) from None


def validated(kind: type[D], data: Any, origin: Origin) -> D:
    document = checked(kind, data, origin)
    document.remember(origin)
    return document


def argument(kind: Any, value: Any, name: str) -> Any:
    """A flag or a function's argument, held to the same bounds as the files' values."""
    try:
        return TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        problem = _explained(error.errors()[0], "the value")
        raise InputError(problem.cause, problem.remedy, name) from None


def first_problem(error: ValidationError, origin: Origin) -> InputError:
    details = error.errors()[0]
    key: Key = tuple(part for part in details["loc"] if part != "[key]")
    name = next((part for part in reversed(key) if isinstance(part, str)), "the file")
    problem = _explained(details, name)
    key = (*key, *problem.key)
    return InputError(problem.cause, problem.remedy, origin.place(key), key)


def _explained(details: ErrorDetails, name: str) -> InputError:
    kind, context, value = details["type"], details.get("ctx", {}), details["input"]
    if isinstance(own := context.get("error"), InputError):
        return own
    shown = "empty" if value is None or (isinstance(value, str) and not value) else f"{value!r:.60}"
    if kind == "missing":
        if isinstance(details["loc"][-1], int):
            return InputError(
                f"{name} has too few values.",
                "Give it as [start, end]." if name.endswith("_m") else "Fill in the row.",
            )
        return InputError(f"{name} is missing.", f"Add {name}: with its value.")
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return InputError(f"{name} cannot be {shown}.", suggestion(str(value), choices))
    if kind in ("too_long", "string_too_long"):
        limit = context["max_length"]
        return InputError(
            f"{name} has {len(value)} {'characters' if isinstance(value, str) else 'entries'}; "
            f"the limit is {limit}.",
            f"Keep at most {limit}.",
        )
    if kind in ("too_short", "string_too_short"):
        return InputError(f"{name} is too short.", f"Give at least {context['min_length']}.")
    for bound, words in _BOUNDS.items():
        if bound in context:
            return InputError(
                f"{name} is {value}, but must be {words} {context[bound]:.10g}.",
                "Check the value and its unit.",
            )
    if kind == "string_type" and isinstance(value, BaseModel):
        return InputError(f"{name} is a {type(value).__name__}.", "Give its name.")
    expected = _EXPECTED.get(kind.split("_")[0])
    return InputError(f"{name} is {shown}.", f"Give {expected}." if expected else details["msg"])
