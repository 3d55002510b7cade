"""From a file's bytes to its text, for every reader."""

import codecs
from pathlib import Path

from vcplan.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(
            f"cannot read it: {error.strerror or error}.", "Check the path.", str(path)
        ) from None
    if len(data) > max_bytes:
        raise InputError(
            f"the file is larger than the limit of {max_bytes / 1e6:g} MB.",
            "Check that it is the right file, or split it.",
            str(path),
        )
    return data


def encoding_of(start: bytes, given: str | None) -> str | None:
    """What the first bytes or the user say, if either does."""
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    return marked or given or _unmarked_utf16(start)


def decode(data: bytes, place: str, notes: list[str], encoding: str | None = None) -> str:
    """Go by the byte-order mark, else UTF-8, else Windows-1252: guessers misread small files."""
    try:
        if name := encoding_of(data, encoding):
            text = data.decode(name)
        else:
            try:
                text = data.decode("utf-8")
            except UnicodeDecodeError as error:
                _refuse_damaged_utf8(data, error.start, place)
                text = data.decode("cp1252")
                notes.append(
                    f"{place} is not UTF-8 and was read as Windows-1252; "
                    "if names look wrong, give --encoding."
                )
    except LookupError:
        raise InputError(
            f"unknown encoding {encoding!r}.", "Use a name such as utf-8 or cp1250.", "--encoding"
        ) from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(
            "this is not text in an encoding that vcplan can tell.",
            "Save it as UTF-8 text, or name its encoding with --encoding.",
            place,
        )
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _refuse_damaged_utf8(data: bytes, position: int, place: str) -> None:
    """Reading mostly sound UTF-8 as Windows-1252 would garble every accent for one bad byte."""
    text = data.decode("utf-8", errors="replace")
    if sum(not char.isascii() for char in text) > 2 * text.count("\ufffd"):
        line = data.count(b"\n", 0, position) + 1
        raise InputError(
            f"the file is UTF-8, but byte {data[position]:#x} on this line is not.",
            "Retype that character, or name another encoding with --encoding.",
            f"{place}:{line}",
        )


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:200]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None
