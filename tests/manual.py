"""Where the project's files are, and how a page of the manual is followed."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parent.parent


def follow(page, cli, ran=None, hurry=None):
    """Saves each block that opens with a file name, and runs commands and Python in order.

    `ran` gains what each command printed. One that is in it already is not run again, as its files
    are still there. `hurry` gives a time limit in seconds to commands that hold some text.
    """
    steps, ran = 0, {} if ran is None else ran
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        if named := re.match(r"# (\S+\.(yaml|csv))\n", text):
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
        elif kind == "python":
            exec(text, {})
            steps += 1
        elif kind == "sh":
            for command in re.findall(r"^vcplan (.*)", text.replace("\\\n", " "), re.M):
                words = tuple(shlex.split(command, comments=True))
                limits = [f"--time-limit={s}" for own, s in (hurry or {}).items() if own in command]
                if words not in ran:
                    ran[words] = cli(*words, *limits)
                assert ran[words].status == ("# exits 1" in command), (command, ran[words].err)
                steps += 1
    return steps
