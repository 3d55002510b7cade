"""The command and Python references, as Markdown that is made from the code."""

import html
import inspect
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from typer.main import get_command
from typer.testing import CliRunner

import vcplan
from vcplan.cli.main import app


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
    named = {name: getattr(vcplan, name) for name in vcplan.__all__}
    functions = [name for name, own in named.items() if not inspect.isclass(own)]
    classes = {name: own for name, own in named.items() if name not in functions}
    inputs = [name for name, own in classes.items() if issubclass(own, BaseModel | vcplan.Demand)]
    return "\n\n".join(
        [
            "## Functions",
            *(
                f"::: vcplan.{name}\n    options: {{separate_signature: true}}"
                for name in functions
            ),
            "## Input classes",
            "[Files](files.md) says what each key means. Every class with keys has `replace`.",
            *(_input_class(name, classes[name]) for name in inputs),
            "## Results and errors",
            *(f"::: vcplan.{name}" for name in classes if name not in inputs),
        ]
    )


def _input_class(name: str, own: type) -> str:
    """Its keys as a call with their defaults, as their annotations are written for pydantic."""
    if not issubclass(own, BaseModel):
        return f"::: vcplan.{name}"
    keys = "".join(f"    {_keyword(key, field)},\n" for key, field in own.model_fields.items())
    methods = ["load", "save", "replace"] if hasattr(own, "load") else []
    directive = f"::: vcplan.{name}\n    options: {{members: {methods}}}"
    return f"{directive}\n\n#### Keys\n\n```python\n{name}(\n{keys})\n```"


def _keyword(key: str, field: FieldInfo) -> str:
    if field.is_required():
        return key
    default = field.get_default(call_default_factory=True)
    shown = f"{type(default).__name__}()" if isinstance(default, BaseModel) else repr(default)
    return f"{key}={shown}"
