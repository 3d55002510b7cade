"""A published figure beside ours, as a row of docs/validation.md."""

import re
from dataclasses import dataclass


@dataclass
class Figure:
    name: str
    published: float
    ours: float
    tolerance: float | None  # None for a figure that is shown but known to differ
    relative: bool = False

    @property
    def holds(self):
        allowed = self.tolerance * (self.published if self.relative else 1)
        return abs(self.ours - self.published) <= allowed

    @property
    def row(self):
        allowed = "" if self.tolerance is None else f"{self.tolerance:g}"
        allowed = f"{self.tolerance * 100:g}%" if self.relative else allowed
        ours = re.sub(r"\.0+$", "", f"{self.ours:.{3 if 0 < self.published < 1 else 2}f}")
        return f"| {self.name} | {self.published:g} | {ours} | {allowed} |"


def table(figures):
    head = ["| Figure | Published | vcplan | Tolerance |", "| --- | ---: | ---: | ---: |"]
    return "\n".join([*head, *(figure.row for figure in figures)])
