"""Has mkdocstrings show the example of a docstring as code."""

from typing import Any

from griffe import Extension, Function


class ExampleAsCode(Extension):
    """Griffe takes `Example:` for prose, and only `Examples:` for a session at the prompt."""

    def on_function_instance(self, *, func: Function, **_: Any) -> None:
        if func.docstring:
            func.docstring.value = func.docstring.value.replace("\nExample:\n", "\nExamples:\n")
