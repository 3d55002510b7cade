"""Blocks as one HTML page that works offline, or as a notebook's output."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from vcplan.report.blocks import Block, Figure, Heading, Widget
from vcplan.report.theme import dark_charts_css
from vcplan.report.unstyled import unstyled

if TYPE_CHECKING:
    import plotly.graph_objects


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("vcplan.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["markup"] = _markup
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _markup(widget: Widget) -> Markup:
    template = _templates().from_string(widget.template.read_text(encoding="utf-8"))
    return Markup(template.render(widget.values))


def as_page(blocks: Sequence[Block]) -> str:
    own = files("vcplan.report") / "templates"
    sources = {
        "plotly_js": files("plotly") / "package_data" / "plotly.min.js",
        **{name.replace(".", "_"): own / name for name in ("page.css", "fitting.js", "figures.js")},
    }
    return (
        _templates()
        .get_template("page.html")
        .render(
            title=next(block.text for block in blocks if isinstance(block, Heading)),
            blocks=blocks,
            dark_charts_css=Markup(dark_charts_css()),
            scripts=[
                Markup(b.script.read_text(encoding="utf-8"))
                for b in blocks
                if isinstance(b, Widget) and b.script
            ],
            **{
                name: Markup(source.read_text(encoding="utf-8")) for name, source in sources.items()
            },
        )
    )


def as_fragment(blocks: Sequence[Block], page: str | None) -> str:
    """For a notebook: text and tables, and below them the whole page in a frame of its own."""
    return _templates().get_template("fragment.html").render(blocks=unstyled(blocks), page=page)


def as_plotly(figure: Figure) -> "plotly.graph_objects.Figure":
    """Written out in full, as figures.js does for the page."""
    import plotly.graph_objects

    data = []
    for trace in (dict(trace) for trace in figure.spec["data"]):
        meta = trace.pop("meta", {})
        if repeat := meta.get("repeat"):
            cycles = range(-repeat["cycles"], repeat["cycles"] + 1)
            trace["x"] = [
                x
                for cycle in cycles
                for x in (*(x + cycle * repeat["every"] for x in trace["x"]), None)
            ]
            trace["y"] = [*trace["y"], None] * len(cycles)
        if names := meta.get("pairs"):
            trace["text"] = [[f"{names[a]} to {names[b]}" for b in trace["x"]] for a in trace["y"]]
        data.append(trace)
    layout = {
        key: {k: v for k, v in value.items() if k != "shorttext"} if key.endswith("axis") else value
        for key, value in figure.spec["layout"].items()
    }
    return plotly.graph_objects.Figure(data, layout)
