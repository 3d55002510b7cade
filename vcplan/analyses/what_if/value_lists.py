"""The values that a key is to take, as users write them."""

import math
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from typing import Any

from vcplan.formats.yaml.tree import parse_yaml
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_CASES


def values_from(given: object) -> list[object]:
    """From `30,45,60`, `30:90:15`, or a Python sequence."""
    if isinstance(given, str):
        try:
            items = parse_yaml(f"[{given}]", "")[0]
        except InputError:
            items = None
        if not isinstance(items, list):
            raise InputError(f"cannot read {given!r}.", "Write values as in 30,45,60 or 30:90:15.")
    else:
        items = list(given) if isinstance(given, Iterable) else [given]
    values: dict[str, object] = {}
    for value in (_typed(value) for item in items for value in _stepped(item)):
        if repr(value) in values:
            raise InputError(f"{value} is listed twice.", "List it once; write decimals as in 0.5.")
        values[repr(value)] = value
    if not values:
        raise InputError("it has no values.", "Write them as in 30,45,60 or 30:90:15.")
    return list(values.values())


def range_from(given: object) -> tuple[float, float]:
    """From `LOW:HIGH`, `LOW,HIGH` or a pair."""
    ends: Any = given.replace(",", ":").split(":") if isinstance(given, str) else given
    with suppress(TypeError, ValueError):
        low, high = map(float, ends)
        if low < high and math.isfinite(high - low):
            return low, high
    raise InputError(f"cannot use {given!r} as a range.", "Write LOW:HIGH, as in 30:90.")


def as_text(value: object) -> str:
    """As `values_from` reads it back."""
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )


def _stepped(item: object) -> list[object]:
    if not isinstance(item, str) or ":" not in item or not item.lstrip("-.")[:1].isdigit():
        return [item]
    with suppress(ValueError, ArithmeticError):
        low, high, step = map(Decimal, item.split(":"))  # so that 0.1:0.3:0.1 ends at 0.3
        if step > 0 and 0 <= (steps := (high - low) / step) < MAX_CASES:
            return [float(low + k * step) for k in range(int(steps) + 1)]
    raise InputError(
        f"cannot step through {item!r}.",
        f"Write LOW:HIGH:STEP, as in 30:90:15, with at most {MAX_CASES:,} steps.",
    )


def _typed(value: object) -> object:
    value = value.item() if hasattr(value, "item") else value  # numpy's numbers
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    if isinstance(value, str | float):
        with suppress(ValueError):
            if math.isfinite(number := float(value)):
                return int(number) if number.is_integer() else number
        return str(value)
    return value
