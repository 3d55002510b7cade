"""A feed's tables, read straight from its folder or archive."""

import codecs
import csv
import io
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pandas as pd

from vcplan.formats.text import encoding_of
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_FEED_BYTES

_CHUNK_ROWS = 200_000
_MOST_PACKED = 500  # real feeds pack some ten to one


class Feed:
    """Nothing is extracted to disk. A table's index is its line numbers, and all cells are text."""

    def __init__(self, path: Path, notes: list[str], encoding: str | None = None) -> None:
        self.path, self.notes, self._encoding = path, notes, encoding
        with self._errors(str(path)):
            if path.is_dir():
                sizes = {f.name: f.stat().st_size for f in path.iterdir() if f.is_file()}
                packed = sum(sizes.values())
            else:
                with zipfile.ZipFile(path) as archive:
                    sizes = {info.filename: info.file_size for info in archive.infolist()}
                packed = path.stat().st_size
        total = sum(sizes.values())
        if not path.is_dir() and total > min(
            MAX_FEED_BYTES, max(50_000_000, _MOST_PACKED * packed)
        ):
            raise InputError(
                f"the archive unpacks to {total / 1e6:,.0f} MB; the limit is "
                f"{MAX_FEED_BYTES // 10**6:,} MB, "
                f"and {_MOST_PACKED} times its packed size.",
                "If it is a real feed, unpack it yourself and give the folder.",
                str(path),
            )
        # Some publishers pack the folder instead of its files.
        members = sorted((name for name in sizes if "__MACOSX" not in name), key=len, reverse=True)
        self._members = {name.rpartition("/")[2].lower(): name for name in members}

    def has(self, name: str) -> bool:
        return name in self._members

    def remedy(self, usual: str = "Give a complete GTFS feed.") -> str:
        """For a missing table: the feed may be one level down."""
        packed = sorted(file for name, file in self._members.items() if name.endswith(".zip"))
        if not packed or self.has("stops.txt"):
            return usual
        if self.path.is_dir():
            return (
                f"Give the archive in it: {' or '.join(str(self.path / file) for file in packed)}."
            )
        return f"Unpack it, and give the archive in it: {' or '.join(packed)}."

    def place(self, name: str, line: object = None) -> str:
        return f"{self.path}/{name}{'' if line is None else f':{line}'}"

    def read(self, name: str, max_bytes: int) -> bytes:
        with self._errors(self.place(name)), self._open(name) as file:
            return file.read(max_bytes)

    def table(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        keep: tuple[str, Collection[str]] | None = None,
        needed: bool = True,
    ) -> pd.DataFrame:
        """`keep` is a column and the values whose rows are wanted; absent columns come empty."""
        columns = [*required, *optional]
        start = self.read(name, 65_536) if self.has(name) else b""
        if not start.strip(b"\xef\xbb\xbf \r\n"):
            if needed:
                raise InputError(f"{name} is missing or empty.", self.remedy(), str(self.path))
            return pd.DataFrame(columns=columns, dtype=str)
        with self._errors(self.place(name)):
            try:
                encoding = encoding_of(start, self._encoding) or "utf-8"
                table = self._parse(name, start, encoding, columns, required, keep)
            except UnicodeDecodeError:
                if self._encoding:
                    raise
                table = self._parse(name, start, "cp1252", columns, required, keep)
                self.notes.append(f"{name} is not UTF-8 and was read as Windows-1252.")
        return table.reindex(columns=columns, fill_value="")

    def _parse(
        self,
        name: str,
        start: bytes,
        encoding: str,
        columns: list[str],
        required: Sequence[str],
        keep: tuple[str, Collection[str]] | None,
    ) -> pd.DataFrame:
        first = codecs.decode(start, encoding, "ignore").splitlines()[0]
        delimiter = max(",;\t", key=first.count)
        header = [
            cell.strip().lower()
            for cell in next(csv.reader([first], delimiter=delimiter, skipinitialspace=True))
        ]
        for column in required:
            if column not in header:
                raise InputError(
                    f"there is no column {column}.", "GTFS requires it.", self.place(name, 1)
                )
        wanted = {header.index(column): column for column in columns if column in header}
        with self._open(name) as file:
            chunks = pd.read_csv(
                io.TextIOWrapper(file, encoding, newline=""),
                sep=delimiter,
                header=0,
                names=range(len(header)),
                usecols=list(wanted),
                dtype=str,
                na_filter=False,
                skipinitialspace=True,
                index_col=False,
                skip_blank_lines=False,
                chunksize=_CHUNK_ROWS,
            )
            parts = []
            for chunk in chunks:
                part = chunk.rename(columns=wanted).fillna("")
                if keep:
                    part = part[part[keep[0]].str.strip().isin(keep[1])]
                parts.append(part.apply(lambda cells: cells.str.strip()))
        table: pd.DataFrame = pd.concat(parts)
        table.index += 2
        return table[(table != "").any(axis=1)]

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if self.path.is_dir():
            with (self.path / self._members[name]).open("rb") as file:
                yield file
        else:
            with zipfile.ZipFile(self.path) as archive, archive.open(self._members[name]) as member:
                yield member

    @contextmanager
    def _errors(self, place: str) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            remedy = "Give a GTFS zip without a password, or its folder."
            raise InputError(f"cannot unpack it: {error}.", remedy, place) from None
        except (UnicodeError, LookupError) as error:
            remedy = "Save it as UTF-8, or name its encoding with --encoding."
            raise InputError(f"cannot read its text: {error}.", remedy, place) from None
        except (pd.errors.ParserError, csv.Error) as error:
            raise InputError(
                f"{str(error).strip()}.", "Check its quotes and commas.", place
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot read it: {error.strerror}.", "Check the path.", place
            ) from None
