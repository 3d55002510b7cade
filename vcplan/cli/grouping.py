"""`vcplan --help`, with the commands grouped by the question that they answer."""

from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Describe a line": ("new", "import", "schema"),
    "Plan a service": ("study", "optimise"),
    "Look at single trains": ("runtime", "headway", "braking"),
    "Judge a timetable or a plan": ("check", "compress", "bottlenecks", "delays"),
    "Ask what if": ("sweep", "sensitivity"),
    "Beyond one corridor": ("station", "network"),
    "Hand over to other tools": ("export",),
}


class GroupedCommands(TyperGroup):
    """Each command shows its whole first sentence."""

    def list_commands(self, ctx: Any) -> list[str]:
        order = [name for names in GROUPS.values() for name in names]
        return sorted(self.commands, key=order.index)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(k.ljust(width), self.commands[k].get_short_help_str(200)) for k in names]
                )
