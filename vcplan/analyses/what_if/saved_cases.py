"""Finished cases, one a line, so that an interrupted job can carry on."""

import json
import re
import threading
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from vcplan.formats.folder import backup_of

FILE_NAME = "cases.jsonl"
_OURS = re.compile(rb'^\["[0-9a-f]{32}", ', re.M)


def digest(*parts: object) -> str:
    return sha256(json.dumps(parts, default=repr).encode()).hexdigest()[:32]


class SavedCases:
    """Each answer is filed under a digest of all its inputs, so changed inputs never find it.

    Nor does another version of vcplan.
    """

    def __init__(self, folder: Path | None, version: str) -> None:
        self._version = version
        self._path, self._lock = folder and folder / FILE_NAME, threading.Lock()
        self.answers: dict[str, Any] = {}
        self.notes: list[str] = []
        if self._path and self._path.is_file():
            text = self._path.read_bytes()
            if text and not _OURS.search(text):
                backup = self._path.rename(backup_of(self._path))
                self.notes.append(
                    f"Another {FILE_NAME} was in the way; it is kept as {backup.name}."
                )
            for line in text.splitlines():
                with suppress(ValueError, TypeError, RecursionError):  # cut short, or damaged
                    key, answer, check = json.loads(line)
                    if check == digest(version, key, answer):
                        self.answers[key] = answer

    def add(self, answers: dict[str, Any]) -> None:
        self.answers.update(answers)
        if self._path and answers:
            # Opening with a line break closes a line that a killed run left unfinished.
            lines = (
                f"\n{json.dumps([k, a, digest(self._version, k, a)])}" for k, a in answers.items()
            )
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._lock, self._path.open("a", encoding="ascii") as file:
                file.write("".join(lines))
