"""Writing files: whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from vcplan.model.errors import InputError


def require_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written before the work is done, not after."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        cause = "is not writable" if nearest.is_dir() else "is a file, not a folder"
        raise InputError(f"{nearest} {cause}.", "Choose another place with --out.", str(folder))


def write_files(
    folder: Path, files: Mapping[str, str | bytes], outdated: Iterable[str] = ()
) -> list[Path]:
    """Nothing is replaced until every file has been written in full beside its target.

    `outdated` names what an earlier run may have left that must not pass for part of this one.
    """
    drafts: dict[Path, Path] = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            if (folder / name).is_dir():
                raise IsADirectoryError(0, f"{name} is a folder")
            draft = drafts[folder / name] = folder / f".{name}.{secrets.token_hex(4)}.tmp"
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for target, draft in drafts.items():
            os.replace(draft, target)
        for name in set(outdated) - set(files):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot write there: {error.strerror or error}.",
            "Free some space, close the files in other programs, or choose another --out.",
            str(folder),
        ) from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
    return list(drafts)


def write_keeping_edits(folder: Path, files: Mapping[str, str], notes: list[str]) -> list[Path]:
    """For files that people edit: one that would change is first kept under a numbered name."""
    kept: dict[str, bytes] = {}
    for name, text in files.items():
        if os.path.isfile(folder / name) and (old := (folder / name).read_bytes()) != text.encode():
            backup = next(b for k in count(1) if not (folder / (b := f"{name}.{k}.bak")).exists())
            kept[backup] = old
            notes.append(f"The earlier {name} is kept as {backup}.")
    return write_files(folder, {**kept, **files})[len(kept) :]
