"""The files of a GTFS feed, zipped or unpacked."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..opening.reading import open_zip
from ..tables import Table
from ..tables.decoding import decode_text
from ..tables.reading import table_from_bytes
from .timetable import refuse_repeats

LARGEST_MEMBER = 10**9  # bytes
_PART = 2_000_000  # characters of a long file that are parsed at once
_CORE = ("agency.txt", "routes.txt", "trips.txt", "stops.txt", "stop_times.txt", "calendar.txt", "calendar_dates.txt")


@dataclass(frozen=True)
class Feed:
    path: Path  # an archive or a folder
    members: dict[str, str]  # from a file's name in lower case to its place in `path`

    def label(self, name: str) -> str:
        return f"{self.path.name}/{name}"

    def data(self, name: str) -> bytes:
        if name not in self.members:
            raise InputError(
                "{file} has no {name}, so it is not a whole GTFS feed. Download or export it again.",
                file=self.path.name,
                name=name,
            )
        try:
            if self.path.is_dir():
                self._check_size(name, (self.path / self.members[name]).stat().st_size)
                return (self.path / self.members[name]).read_bytes()
            with open_zip(self.path) as archive:
                self._check_size(name, archive.getinfo(self.members[name]).file_size)
                return archive.read(self.members[name])
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError):
            raise InputError(
                "{file} is damaged or cannot be opened. Download or export the feed again.", file=self.label(name)
            ) from None

    def _check_size(self, name: str, size: int) -> None:
        if size > LARGEST_MEMBER:
            raise InputError(
                "{file} holds more than {limit:,} MB. Export a feed with fewer routes or days.",
                file=self.label(name),
                limit=LARGEST_MEMBER // 10**6,
            )

    def _rows(self, name: str) -> Table | None:
        data = self.data(name)
        if len(data.strip().splitlines()) < 2:
            return None
        table = replace(table_from_bytes(data, self.label(name)), mark=".")
        return table if len(table) else None

    def table(self, name: str) -> Table:
        if (table := self._rows(name)) is None:
            raise InputError("{file} has no rows. Download or export the feed again.", file=self.label(name))
        return table

    def optional_table(self, name: str) -> Table | None:
        """None if the file is absent or has no rows."""
        return self._rows(name) if name in self.members else None

    def parts(self, name: str) -> Iterator[Table]:
        """A long file, some thousands of rows at a time."""
        text = decode_text(self.data(name), self.label(name)).lstrip()
        text = text if "\n" in text else text.replace("\r", "\n")
        start = text.find("\n") + 1
        rows_before = 0
        header = text[:start]
        while 0 < start < len(text):
            end = text.find("\n", start + _PART) + 1 or len(text)
            part = table_from_bytes((header + text[start:end]).encode(), self.label(name))
            part.frame.index += rows_before
            yield replace(part, mark=".")
            rows_before += text.count("\n", start, end)
            start = end


def _feed_in_folder(folder: Path) -> Feed:
    files = (
        file for file in sorted(folder.iterdir()) if file.suffix.lower() in (".txt", ".geojson") and file.is_file()
    )
    return Feed(folder.resolve(), {file.name.lower(): file.name for file in files})


def _feed_in_archive(path: Path) -> Feed:
    """Feeds are often zipped together with their folder."""
    with open_zip(path) as archive:
        names = {name: PurePosixPath(name.replace("\\", "/")) for name in archive.namelist() if not name.endswith("/")}
    folders = {name.parent for name in names.values() if name.name.lower() in _CORE}
    if len(folders) > 1:
        raise InputError("{file} holds several feeds. Unpack it, and choose the trips.txt of one.", file=path.name)
    return Feed(path, {name.name.lower(): member for member, name in names.items() if name.parent in folders})


def open_feed(path: Path) -> Feed | None:
    """The feed in an archive or folder, or that a file is part of. None for any other file."""
    if path.is_dir():
        return _feed_in_folder(path)
    if path.suffix.lower() in (".zip", ".gtfs"):
        return _feed_in_archive(path)
    if path.name.lower() in _CORE and "stop_times.txt" in (feed := _feed_in_folder(path.parent)).members:
        return feed
    return None


def column(table: Table, name: str) -> str:
    """A column that the GTFS reference requires."""
    return table.require(None, [name])


def texts(table: Table, name: str) -> Any:
    """The cells of an optional column."""
    found = table.find(None, [name])
    return table.texts(found) if found else np.full(len(table), "", object)


def distinct_rows(table: Table, *key: str) -> tuple[Table, Flags]:
    """A row that stands twice counts once. Also marks the rows that differ from an earlier one with their key."""
    table = table.take(~table.frame.duplicated().to_numpy())
    return table, table.frame.duplicated([column(table, name) for name in key]).to_numpy()


def without_repeats(table: Table, *key: str) -> Table:
    """Different rows with the same key are refused."""
    table, repeated = distinct_rows(table, *key)
    refuse_repeats(table, column(table, key[-1]), repeated)
    return table
