"""What a sweep says."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice, product

from vcplan.analyses.sweep.grid import GridStep, Record, SweepGrid
from vcplan.analyses.sweep.winner_map import winner_map
from vcplan.analyses.what_if.value_lists import as_text
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import lines
from vcplan.report.tables import shown
from vcplan.report.words import counted, level_short, level_title
from vcplan.scoring.score import RULES

COLUMNS = {
    "signalling": ("Level", ""),
    "variant": ("Variant", ""),
    "applied_cycles": ("Cycles\nan hour", "d"),
    "occupancy": ("Occupancy", ".0%"),
    "gtt_min": ("GTT\n(min)", ".1f"),
    "highest_cycles_per_hour": ("Highest\n(cycles/h)", ".2f"),
}
_MOST_MAPS = 24


def brief(grid: SweepGrid, title: str) -> list[Block]:
    return [Heading(title), *_cases(grid, 30), *map(Paragraph, _answers(grid))]


def full(grid: SweepGrid, title: str) -> list[Block]:
    turns = [_turn(grid, step) for step in grid.turning_points]
    turns = turns if len(turns) <= 30 else [*turns[:30], "changes.csv lists the rest."]
    failed = [
        f"{_setting(grid, row)}, {row['signalling']}: {row['reason']}"
        for row in grid.rows
        if row["reason"]
    ]
    reasons: list[Block] = [Heading("Cases without a result"), Bullets(failed[:50])]
    return [
        Heading(f"{title}: what if", 1),
        Bullets(list(_answers(grid))),
        Paragraph(f"In each case the best variant is chosen anew. {RULES[grid.prefer]}"),
        Heading("Where the answer changes"),
        *islice(_maps(grid), _MOST_MAPS),
        Bullets(turns or ["Nowhere in this grid."]),
        Heading("Frequency and travel time"),
        *_curves(grid),
        Heading("The variants that win"),
        _winners(grid),
        Heading("All cases"),
        *_cases(grid, 500),
        *reasons * bool(failed),
    ]


def others(grid: SweepGrid, step: GridStep) -> str:
    return _setting(grid, step.before, step.key)


def _setting(grid: SweepGrid, row: Record, *but: str) -> str:
    return ", ".join(f"{key} = {as_text(row[key])}" for key in grid.values if key not in but)


def _answers(grid: SweepGrid) -> Iterator[str]:
    for level in grid.levels:
        rows = grid.of_level(level)
        if not (planned := [row for row in rows if row["variant"]]):
            failed = any(row["status"] == "failed" for row in rows)
            yield f"Under {level_title(level)}, no case has {'a result' if failed else 'a plan'}."
            continue
        wins = Counter(row["variant"] for row in planned)
        (name, count), cycles = wins.most_common(1)[0], [row["applied_cycles"] for row in planned]
        rivals = f"; {counted(len(wins) - 1, 'other')} took the rest" * (len(wins) > 1)
        frequency = (
            f"stay at {cycles[0]}"
            if len(set(cycles)) == 1
            else f"range from {min(cycles)} to {max(cycles)}"
        )
        yield (
            f"Under {level_title(level)}, variant {name} is best in {count:,} of "
            f"{counted(len(planned), 'case')}{' with a plan' * (planned != rows)}{rivals}. "
            f"Whole cycles an hour {frequency}."
        )


def _turn(grid: SweepGrid, step: GridStep) -> str:
    was, now = (
        f"{row['variant']} at {row['applied_cycles']}/h" if row["variant"] else "no plan"
        for row in (step.before, step.after)
    )
    start, end = (as_text(row[step.key]) for row in (step.before, step.after))
    where = f" ({others(grid, step)})" * (len(grid.values) > 1)
    return (
        f"{level_short(step.before['signalling'])}, {step.key} from {start} to {end}{where}: "
        f"{was} becomes {now}."
    )


def _maps(grid: SweepGrid) -> Iterator[Figure]:
    """Over the two keys with an effect and the most values, for each setting of the rest."""
    idle = grid.idle_keys
    across, *more = sorted(grid.values, key=lambda key: (key in idle, -len(grid.values[key])))
    names = list(dict.fromkeys(row["variant"] for row in grid.rows if row["variant"]))
    order, title = [*more[1:], *more[:1], across], "Best variant and whole cycles an hour"
    at = {(row["signalling"], *(row[key] for key in order)): row for row in grid.rows}
    ticks = {key: list(map(as_text, values)) for key, values in grid.values.items()}

    def cells(*start: object) -> list[tuple[str | None, int | None]]:
        rows = (at[*start, value] for value in grid.values[across])
        return [(row["variant"], row["applied_cycles"]) for row in rows]

    if not more:
        levels = list(map(level_short, grid.levels))
        yield Figure(
            title,
            winner_map((across, ""), (ticks[across], levels), list(map(cells, grid.levels)), names),
        )
        return
    for rest, level in product(product(*(grid.values[key] for key in more[1:])), grid.levels):
        rows = [cells(level, *rest, value) for value in grid.values[more[0]]]
        fixed = "".join(f", {k} = {as_text(v)}" for k, v in zip(more[1:], rest, strict=True))
        yield Figure(
            f"{title} under {level_title(level)}{fixed}",
            winner_map((across, more[0]), (ticks[across], ticks[more[0]]), rows, names),
        )


def _curves(grid: SweepGrid) -> Iterator[Figure]:
    """Along each key, with the others at their middle value."""
    middle = {key: values[(len(values) - 1) // 2] for key, values in grid.values.items()}
    idle = grid.idle_keys
    for key in (key for key, values in grid.values.items() if values[1:] and key not in idle):
        rows = [r for r in grid.rows if all(r[k] == v for k, v in middle.items() if k != key)]
        numeric = all(type(value) in (int, float) for value in grid.values[key])
        rows = sorted(rows, key=lambda row: row[key]) if numeric else rows
        where = f", at {_setting(grid, middle, key)}" * (len(middle) > 1)
        for column, what, unit in (
            ("highest_cycles_per_hour", "Highest frequency", "cycles an hour"),
            ("gtt_min", "Generalized travel time", "min"),
        ):
            series = {
                level_title(level): [
                    (row[key] if numeric else as_text(row[key]), row[column])
                    for row in rows
                    if row["signalling"] == level
                ]
                for level in grid.levels
            }
            yield Figure(f"{what} against {key}{where}", lines(series, key, f"{what} ({unit})"))


def _winners(grid: SweepGrid) -> TextTable:
    stops = {key: (f"{key[6:]} calls at", "") for key in grid.rows[0] if key.startswith("stops_")}
    winners = {row["variant"]: row for row in grid.rows if row["variant"]}
    return shown(list(winners.values()), {"variant": ("Variant", ""), **stops})


def _cases(grid: SweepGrid, most: int) -> list[Block]:
    rows = [
        {
            **row,
            **{key: as_text(row[key]) for key in grid.values},
            "signalling": level_short(row["signalling"]),
            "variant": row["variant"] or row["status"],
        }
        for row in grid.rows[:most]
    ]
    keys = {key: (key.replace(".", ".\n") if most < 100 else key, "") for key in grid.values}
    rest = f"These are the first {most} of the {len(grid.rows):,} rows of sweep.csv."
    return [shown(rows, keys | COLUMNS), *[Paragraph(rest)] * (len(grid.rows) > most)]
