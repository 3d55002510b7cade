"""Tables as lists of rows by column name."""

from typing import Any

Records = list[dict[str, Any]]


def rounded(value: float) -> float:
    return round(float(value), 3) + 0.0  # adding zero turns -0.0 into 0.0
