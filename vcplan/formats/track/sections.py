"""A line as values that each hold from one position to the next."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any


def spans(
    steps: Sequence[tuple[float, float]], end_m: float, key: str, usual: float
) -> list[dict[str, Any]]:
    """Neighbours of equal value are joined, and the usual value is left out."""
    starts = [next(group) for _, group in groupby(steps, key=lambda step: step[1])]
    ends_m = [at_m for at_m, _ in starts[1:]] + [end_m]
    return (
        [
            {"from_m": from_m, "to_m": to_m, key: value}
            for (from_m, value), to_m in zip(starts, ends_m, strict=True)
            if value != usual and from_m < to_m
        ]
        if steps
        else []
    )


def line_of(
    name: str,
    stops_m: Sequence[float],
    speeds: Sequence[tuple[float, float]],
    slopes: Sequence[tuple[float, float]],
) -> dict[str, Any]:
    top_kmh = max(kmh for _, kmh in speeds)
    return {
        "name": name[:200],
        "line_speed_kmh": top_kmh,
        "speed_limits": spans(speeds, stops_m[-1], "kmh", top_kmh),
        "gradients": spans(slopes, stops_m[-1], "permille", 0),
        "gradient_at": "head",  # these tools take a train as a point
        "stations": [{"code": f"S{k}", "at_m": at_m} for k, at_m in enumerate(stops_m, 1)],
    }
