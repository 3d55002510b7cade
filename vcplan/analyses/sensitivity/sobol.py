"""Sobol indices and one-at-a-time swings of a figure over ranges of its inputs."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Point = dict[str, float]


class Index(NamedTuple):
    """The shares of the variance that one input causes, alone and in all."""

    first_order: float
    first_order_ci: float  # half the width of the 95% interval
    total: float
    total_ci: float


@dataclass(frozen=True)
class Ranges:
    """The low and high end of each input, and the points to try between them."""

    ends: Mapping[str, tuple[float, float]]
    whole: Collection[str]  # keys that take whole numbers

    def one_at_a_time(self) -> list[Point]:
        """The middle, and then each key's low and high end with the rest in the middle."""
        middle = self._rounded([(low + high) / 2 for low, high in self.ends.values()])
        return [middle, *({**middle, key: end} for key, ends in self.ends.items() for end in ends)]

    def samples(self, count: int, seed: int) -> list[Point]:
        """Saltelli's scheme: `count` groups of two runs more than there are keys."""
        from SALib.sample import sobol

        drawn = sobol.sample(self._problem(), count, calc_second_order=False, seed=seed)
        return list(map(self._rounded, drawn.tolist()))

    def complete(self, figures: Sequence[float | None]) -> list[list[float]]:
        """The groups in which every run has a figure; the estimators need them whole."""
        groups = np.array(figures, dtype=float).reshape(-1, len(self.ends) + 2)
        return list(groups[~np.isnan(groups).any(axis=1)].tolist())

    def indices(self, groups: list[list[float]], seed: int) -> dict[str, Index]:
        from SALib.analyze import sobol

        if np.ptp(groups) == 0:
            return dict.fromkeys(self.ends, Index(0.0, 0.0, 0.0, 0.0))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a resample may happen to have no variance
            # SALib takes a seed of zero for none.
            found = sobol.analyze(
                self._problem(), np.ravel(groups), False, num_resamples=500, seed=seed + 1
            )
        columns = np.nan_to_num([found[name] for name in ("S1", "S1_conf", "ST", "ST_conf")])
        return dict(
            zip(self.ends, map(Index._make, (columns.T.round(4) + 0.0).tolist()), strict=True)
        )

    def _problem(self) -> dict[str, object]:
        # Widened, so that each whole number is as likely as the next.
        bounds = [
            [low - 0.499 * (key in self.whole), high + 0.499 * (key in self.whole)]
            for key, (low, high) in self.ends.items()
        ]
        return {"num_vars": len(bounds), "names": list(self.ends), "bounds": bounds}

    def _rounded(self, values: Sequence[float]) -> Point:
        return {
            key: round(value) if key in self.whole else float(f"{value:.9g}")
            for key, value in zip(self.ends, values, strict=True)
        }


@dataclass(frozen=True)
class Influence:
    """How much each input moves one figure."""

    subject: str  # such as "the cycle of variant base"
    column: str  # the figure's name, with its unit
    level: str
    middle: float | None
    keys: list[dict[str, Any]]  # a row for each, the weightiest first
    samples: list[dict[str, Any]]
    groups: list[list[float]]
