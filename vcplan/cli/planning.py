"""Commands that make plans."""

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report


def study(
    corridor: o.Corridor,
    patterns: o.Patterns = None,
    signalling: o.Levels = "mb,vc",
    out: o.Out = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Rank every stopping pattern under each signalling level, and write a report."""
    folder = o.out_folder(out, corridor)
    with progress_bar("Planning") as progress:
        result = vcplan.study(
            corridor, patterns, signalling=signalling, encoding=encoding, progress=progress
        )
    report(result, as_json, result.write(folder))
