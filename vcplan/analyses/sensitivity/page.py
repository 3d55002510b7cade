"""What a sensitivity analysis says."""

from collections.abc import Iterator

import numpy as np

from vcplan.analyses.sensitivity.charts import indices, parallel, tornado
from vcplan.analyses.sensitivity.sobol import Influence
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.tables import shown
from vcplan.report.words import level_title, listed

_TITLES = {"headway_s": ("Headway", "s"), "cycle_s": ("Cycle", "s"), "gtt_min": ("GTT", "min")}
_NEGLIGIBLE = 0.01
_TERMS = (
    "A key's first-order index is the share of the variance that it causes alone; its total index "
    "adds what it causes together with others. ± is the 95% interval. Values are drawn evenly "
    "and independently within their ranges."
)


def brief(found: Influence, title: str) -> list[Block]:
    return [Heading(title), _table(found), *map(Paragraph, _answers(found)), Paragraph(_TERMS)]


def full(found: Influence, title: str) -> list[Block]:
    keys, figure = [row["key"] for row in found.keys], "{} ({})".format(*_TITLES[found.column])
    series = {
        name: [(row[key], row[f"{key}_ci"]) for row in found.keys]
        for key, name in (("first_order", "first order"), ("total", "total"))
    }
    blocks: list[Block] = [
        Heading(f"{title}: what matters", 1),
        Bullets(list(_answers(found))),
        _table(found),
        Paragraph(_TERMS),
        Figure("Sobol indices", indices(keys, series)),
    ]
    if found.middle is not None:
        by_swing = sorted(found.keys, key=lambda r: -abs((r["at_high"] or 0) - (r["at_low"] or 0)))
        ends = {f"{end} end": [row[f"at_{end}"] for row in by_swing] for end in ("low", "high")}
        chart = tornado([row["key"] for row in by_swing], found.middle, ends, figure)
        blocks += [
            Figure("One key at a time, with the others in the middle of their ranges", chart),
            shown(
                by_swing,
                {
                    "key": ("Key", ""),
                    **{f"at_{end}": (f"{figure} at {end} end", ".1f") for end in ("low", "high")},
                },
            ),
        ]
    # Within a group the runs differ in one key only, so the first of each is drawn.
    runs = [run for run in found.samples[:: len(keys) + 2] if not run["reason"]]
    columns = {key: [run[key] for run in runs] for key in keys}
    columns[figure] = [run[found.column] for run in runs]
    return [*blocks, Figure("Parallel coordinates; each line is one run", parallel(columns))]


def _answers(found: Influence) -> Iterator[str]:
    figures, unit = np.array(found.groups)[:, [0, -1]], _TITLES[found.column][1]
    low, high = np.percentile(figures, [5, 95])
    about = f"Under {level_title(found.level)}, {found.subject}"
    if np.ptp(found.groups) == 0:
        yield (
            f"{about} is {low:.1f} {unit} whatever these keys are. Check that no other value "
            "overrides them."
        )
        return
    yield (
        f"{about} averages {figures.mean():.1f} {unit}, and lies between {low:.1f} and {high:.1f} "
        f"{unit} in nine cases of ten."
    )
    first, *rest = found.keys
    close = rest and first["total"] < 3 * rest[0]["total"]
    if close and first["total"] - rest[0]["total"] < np.hypot(
        first["total_ci"], rest[0]["total_ci"]
    ):
        yield (
            f"{first['key']} and {rest[0]['key']} matter most; more --samples would tell them "
            "apart."
        )
    elif rest:
        yield (
            f"{first['key']} matters most, with a part in {min(1, first['total']):.0%} of the "
            "variance."
        )
    if idle := [row["key"] for row in rest if row["total"] + row["total_ci"] < _NEGLIGIBLE]:
        yield f"Under {_NEGLIGIBLE:.0%} of it comes from {listed(idle)}."


def _table(found: Influence) -> TextTable:
    return shown(
        found.keys,
        {
            "key": ("Key", ""),
            "low": ("Low", "g"),
            "high": ("High", "g"),
            "first_order": ("First order", ".3f"),
            "first_order_ci": ("±", ".3f"),
            "total": ("Total", ".3f"),
            "total_ci": ("±", ".3f"),
        },
    )
