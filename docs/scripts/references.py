"""The command and Python references, as Markdown that is made from the code."""

import html
import inspect
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from typer.main import get_command
from typer.testing import CliRunner

import vcplan
from vcplan.cli.main import app

_PUBLIC_METHODS = "load", "save", "replace"  # of an input class


def commands() -> str:
    """What `vcplan --help` prints, with its groups, and then each command in that order."""
    overview = CliRunner().invoke(app, ["--help"], prog_name="vcplan", catch_exceptions=False)
    root = get_command(app)
    sections = _sections(root, root.context_class(root, info_name="vcplan"))
    return "\n\n".join([f"```text\n{overview.output.strip()}\n```", *sections])


def _sections(group: Any, context: Any) -> Iterator[str]:
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if command.hidden:
            continue
        own = command.context_class(command, info_name=name, parent=context)
        if hasattr(command, "list_commands"):
            yield from _sections(command, own)
            continue
        records = filter(None, (param.get_help_record(own) for param in command.params))
        yield f"### {own.command_path}"
        yield _text(inspect.cleandoc(command.help))
        yield f"```text\n{own.command_path} {' '.join(command.collect_usage_pieces(own))}\n```"
        yield "\n".join(
            [
                "| Argument or flag | Meaning |",
                "| --- | --- |",
                *(f"| `{flag}` | {_text(' '.join(help.split()))} |" for flag, help in records),
            ]
        )


def _text(text: str) -> str:
    """Help is plain text, in which Markdown's marks mean nothing."""
    return html.escape(text, quote=False).translate({ord(m): f"\\{m}" for m in "*[]|"})


def python() -> str:
    """Directives for mkdocstrings, one for each public name."""
    parts: dict[str, list[str]] = {"Functions": [], "Input classes": [], "Results and errors": []}
    for name in vcplan.__all__:
        own, directive = getattr(vcplan, name), f"::: vcplan.{name}"
        if not inspect.isclass(own):
            parts["Functions"].append(directive)
        elif issubclass(own, BaseModel):
            members = [*own.model_fields, *(m for m in _PUBLIC_METHODS if hasattr(own, m))]
            options = f"    options: {{members: {members}, show_signature_annotations: true}}"
            parts["Input classes"].append(f"{directive}\n{options}")
        else:
            parts["Input classes" if own is vcplan.Demand else "Results and errors"].append(
                directive
            )
    return "\n\n".join(text for title, own in parts.items() for text in (f"## {title}", *own))
