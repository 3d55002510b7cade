"""MkDocs hooks. They make a site of pages that are written to be read in a clone too."""

import json
import re
from pathlib import Path
from typing import Any

import references
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).parents[1]
ROOT = DOCS.parent
NOTEBOOK = "notebook.ipynb"

_LINK = re.compile(r"\]\((?!https?:|#)([^)#]+)")
_REFERENCES = {"<!-- commands -->": references.commands, "<!-- python -->": references.python}
# Whoever looks for "berth" wants its meaning before a parameter of that name.
_SEARCH_WEIGHTS = {"concepts.md": 3, "python.md": 0.3}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Adds the README as the home page, the notebook, and a page for each file that is linked."""
    linked: dict[str, Path] = {}

    def on_site(text: str, folder: Path) -> str:
        def link(found: re.Match[str]) -> str:
            path = (folder / found[1]).resolve()
            if path.is_relative_to(DOCS) and path.suffix != ".yaml":
                return f"]({path.relative_to(DOCS).as_posix().replace(NOTEBOOK, 'notebook.md')}"
            page = f"source/{path.relative_to(ROOT).as_posix()}.md"
            linked[page] = path
            return f"]({page}"

        return _LINK.sub(link, text)

    for file in files.documentation_pages():
        file.content_string = on_site(file.content_string, DOCS)
    pages = {
        "index.md": on_site((ROOT / "README.md").read_text(encoding="utf-8"), ROOT),
        "notebook.md": _notebook(),
        **{page: _source(path) for page, path in linked.items()},
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    page.meta["search"] = {"boost": _SEARCH_WEIGHTS.get(page.file.src_uri, 1)}
    for mark, make in _REFERENCES.items():
        if mark in markdown:
            markdown = markdown.replace(mark, make())
    return markdown


def _notebook() -> str:
    cells = json.loads((DOCS / NOTEBOOK).read_text(encoding="utf-8"))["cells"]
    forms = {"markdown": "{}", "code": "```python\n{}\n```"}
    first, *rest = (forms[cell["cell_type"]].format("".join(cell["source"])) for cell in cells)
    return "\n\n".join([first, f"[Download the notebook]({NOTEBOOK}) to run it.", *rest])


def _source(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    return f"# {path.relative_to(ROOT).as_posix()}\n\n```{path.suffix[1:] or 'text'}\n{text}```\n"
