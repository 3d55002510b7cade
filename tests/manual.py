"""Where the project's files are, and how a page of the manual is followed."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parent.parent


def follow(page, cli):
    """Saves each block that opens with a file name, and runs commands and Python in order."""
    steps = 0
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        if named := re.match(r"# (\S+\.(yaml|csv))\n", text):
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
        elif kind == "python":
            exec(text, {})
            steps += 1
        elif kind == "sh":
            for command in re.findall(r"^vcplan (.*)", text.replace("\\\n", " "), re.M):
                ran = cli(*shlex.split(command, comments=True))
                assert ran.status == ("# exits 1" in command), (command, ran.err)
                steps += 1
    return steps
