"""Which variant wins in each cell of a grid."""

from collections.abc import Sequence

from vcplan.report.figures.style import Spec, axis, label, layout

_PALE = ("#b3d9f0", "#f5c7a3", "#a8e0cd", "#ebcadd", "#f7e3a8", "#d9d9d9", "#c9c3ee")


def winner_map(
    keys: tuple[str, str],
    ticks: tuple[Sequence[str], Sequence[str]],
    cells: Sequence[Sequence[tuple[str | None, int | None]]],
    names: Sequence[str],
) -> Spec:
    """`cells` has the variant and its cycles by row and column; `names` fixes the colours."""
    fits = len(ticks[0]) <= 12
    texts = [
        [f"{label(name)}<br>{cycles}/h" if name else "no plan" for name, cycles in row]
        for row in cells
    ]
    trace = {
        "type": "heatmap",
        "z": [[names.index(n) % len(_PALE) + 0.5 if n else None for n, _ in row] for row in cells],
        "text": texts,
        "customdata": [["" if cycles is None else cycles for _, cycles in row] for row in cells],
        "texttemplate": "%{text}" if fits else "%{customdata}",
        "hovertemplate": "%{text}<extra></extra>",
        "colorscale": [
            [(k + end) / len(_PALE), colour] for k, colour in enumerate(_PALE) for end in (0, 1)
        ],
        "zmin": 0,
        "zmax": len(_PALE),
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    x_axis, y_axis = (
        axis(key, tickvals=list(range(len(own))), ticktext=list(map(label, own)), showgrid=False)
        for key, own in zip(keys, ticks, strict=True)
    )
    height_px = max(260, 110 + 44 * len(cells)) if keys[1] else 110 + 44 * len(cells)
    return {"data": [trace], "layout": layout(height_px, xaxis=x_axis, yaxis=y_axis)}
