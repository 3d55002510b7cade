"""Lets the charts follow a dark theme.

Plotly writes each colour into an element's style, so a rule can find it there and put the page's
variable in its place. Nothing is redrawn, and prints and downloads stay light.
"""

from vcplan.report.figures.style import BAD, COLOURS, GRID, INK, SOFT

_VARIABLES = {
    "#ffffff": "paper",
    INK: "ink",
    SOFT: "soft",
    GRID: "grid",
    BAD: "bad",
    **{colour: f"colour-{number}" for number, colour in enumerate(COLOURS)},
}
# Heat maps are pictures, which keep their colours, so what lies on them must too.
_PARTS = ".plot :not(.heatmap-label *, .colorbar .cbfill)"


def dark_charts_css() -> str:
    rules = [
        f'{_PARTS}[style*="{paint}: rgb{tuple(bytes.fromhex(colour[1:]))}"] '
        f"{{ {paint}: var(--{name}) !important; }}"
        for colour, name in _VARIABLES.items()
        for paint in ("fill", "stroke")
    ]
    # Plotly's own grey, of error bars.
    rules.append('.plot [style*="stroke: rgb(68, 68, 68)"] { stroke: var(--soft) !important; }')
    rules.append(".plot .main-svg { background: none !important; }")
    return "@media screen and (prefers-color-scheme: dark) {\n" + "\n".join(rules) + "\n}\n"
