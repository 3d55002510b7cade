"""Writing a set of files: whole or not at all, and without losing anything of the user's."""

import json
import os
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path

from vcplan.model.errors import InputError

LEDGER = ".vcplan.json"  # the digest of each file that vcplan wrote in this folder
_LOCK, _DRAFT = ".vcplan.lock", ".vcplan-draft-"
_WAIT_S = 120


def require_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written before the work is done, not after."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        cause = "is not writable" if nearest.is_dir() else "is a file, not a folder"
        raise InputError(f"{nearest} {cause}.", "Choose another place with --out.", str(folder))


def write_files(
    folder: Path, files: Mapping[str, str | bytes], notes: list[str], outdated: Iterable[str] = ()
) -> list[Path]:
    """Write results, replacing only what vcplan wrote here and nobody has changed since.

    `outdated` names what an earlier run may have left that must not pass for part of this one.
    """
    contents = _encoded(files)
    with _explained(folder), _locked(folder):
        for leftover in folder.glob(f"{_DRAFT}*.tmp"):  # of a run that was killed
            if time.time() - leftover.lstat().st_ctime > _WAIT_S:
                leftover.unlink(missing_ok=True)
        written = _read_ledger(folder)
        unlisted = not written and _holds_an_old_report(folder)
        stale = [name for name in outdated if name not in files and (name in written or unlisted)]
        ours = {name for name in (*files, *stale) if written.get(name) == _digest_of(folder / name)}
        ledger = {name: digest for name, digest in written.items() if name not in stale}
        ledger |= {name: sha256(content).hexdigest() for name, content in contents.items()}
        contents[LEDGER] = json.dumps(ledger, indent=1, sort_keys=True).encode()
        _replace(folder, contents, stale, ours | {LEDGER}, notes)
    return [folder / name for name in files]


def write_keeping_edits(folder: Path, files: Mapping[str, str], notes: list[str]) -> list[Path]:
    """For inputs, which people go on to edit: these are theirs, and never vcplan's to replace."""
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _replace(folder, _encoded(files), [], set(), notes)
    return [folder / name for name in files]


def backup_of(path: Path) -> Path:
    """The first numbered name that is free."""
    names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _replace(
    folder: Path, contents: dict[str, bytes], stale: list[str], ours: set[str], notes: list[str]
) -> None:
    """All is written beside its target, the old set moved aside, and only then the new moved in.

    A failure at any point moves everything back.
    """
    drafts = {name: _draft(folder) for name in contents}
    moves: list[tuple[Path, Path]] = []
    discarded, kept = list(drafts.values()), []

    def move(name: str, source: Path, target: Path) -> None:
        with _explained(folder / name):
            moves.append((source, target))
            os.replace(source, target)

    try:
        for name, draft in drafts.items():
            if (folder / name).is_dir():
                cause = f"{name} is a folder, where a file must go."
                raise InputError(cause, "Move it, or choose another --out.", str(folder))
            with draft.open("xb") as file:
                file.write(contents[name])
                file.flush()
                os.fsync(file.fileno())
        for name in (*contents, *stale):
            if not os.path.lexists(path := folder / name) or path.is_dir():
                continue
            same = name in contents and _digest_of(path) == sha256(contents[name]).hexdigest()
            if name in ours or same:
                discarded.append(aside := _draft(folder))
            else:
                aside = backup_of(path)
                kept.append(f"{name} as {aside.name}")
            move(name, path, aside)
        for name, draft in drafts.items():
            move(name, draft, folder / name)
    except BaseException:
        for source, target in reversed(moves):
            if not os.path.lexists(source):
                os.replace(target, source)
        raise
    finally:
        for path in discarded:
            with suppress(OSError):
                path.unlink()
    if kept:
        notes.append(f"Files in the way that may hold your own work are kept: {', '.join(kept)}.")


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """So that two runs into one folder take turns."""
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / _LOCK)
    try:
        with suppress(NotImplementedError):  # some network drives have no locks
            lock.acquire(timeout=_WAIT_S)
    except Timeout:
        cause = f"another run has been writing here for {_WAIT_S} s."
        raise InputError(cause, "End it, or choose another --out.", str(folder)) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write there: {error.strerror or error}. Nothing was changed.",
            "Close the file in other programs, free some space, or choose another --out.",
            str(place),
        ) from None


def _encoded(files: Mapping[str, str | bytes]) -> dict[str, bytes]:
    return {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}


def _draft(folder: Path) -> Path:
    return folder / f"{_DRAFT}{secrets.token_hex(6)}.tmp"


def _digest_of(path: Path) -> str:
    """Empty for what is not a plain file that can be read."""
    if path.is_file() and not path.is_symlink():
        with suppress(OSError), path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    return ""


def _read_ledger(folder: Path) -> dict[str, str]:
    """A ledger that is missing or damaged only means that more is kept."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(ledger := json.loads((folder / LEDGER).read_bytes()), dict):
            return {name: digest for name, digest in ledger.items() if digest}
    return {}


def _holds_an_old_report(folder: Path) -> bool:
    """Version 0.1.0 kept no ledger."""
    summary = folder / "summary.md"
    with suppress(OSError):
        return summary.is_file() and b"Made with vcplan" in summary.read_bytes()
    return False
