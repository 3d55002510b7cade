"""Blocks as one HTML page that works offline."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from vcplan.report.blocks import Block, Heading


def as_page(blocks: Sequence[Block]) -> str:
    environment = Environment(
        loader=PackageLoader("vcplan.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    plotly_js = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return environment.get_template("page.html").render(
        title=next(b.text for b in blocks if isinstance(b, Heading)),
        blocks=blocks,
        plotly_js=Markup(plotly_js),
    )
