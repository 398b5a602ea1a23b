"""Opening a ZIP or other compressed file without being flooded by it."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...solvers.errors import InputError

MOST_BYTES = 4 * 10**9
MOST_MEMBERS = 10_000
# A shapefile's padded table packs about 100 to 1; a file of one repeated byte packs 1,000 to 1.
HIGHEST_RATIO = 400
_ALWAYS_FINE_BYTES = 50 * 10**6
_BLOCK_BYTES = 10**7
UNPACKERS: dict[str, Callable[[Path], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def check_unpacked_size(path: Path, unpacked: int, members: int = 1) -> None:
    absurd = unpacked > max(_ALWAYS_FINE_BYTES, HIGHEST_RATIO * path.stat().st_size)
    if absurd or unpacked > MOST_BYTES or members > MOST_MEMBERS:
        raise InputError(
            "{file} would unpack to {size:,.0f} MB in {members:,} files, which is too much to be read safely. "
            "If you trust it, unpack it yourself and choose what is inside.",
            file=path.name,
            size=unpacked / 1e6,
            members=members,
        )


def open_zip(path: Path) -> zipfile.ZipFile:
    """An archive whose declared sizes are sane. `zipfile` never yields more of a member than it declares."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise InputError("{file} is not a whole ZIP file. Download it again.", file=path.name) from None
    try:
        members = archive.infolist()
        check_unpacked_size(path, sum(member.file_size for member in members), len(members))
        if any(member.flag_bits & 1 for member in members):
            raise InputError("{file} is locked with a password. Unpack it, and choose what is inside.", file=path.name)
    except InputError:
        archive.close()
        raise
    return archive


def check_compressed(path: Path) -> None:
    """A .gz or .bz2 file declares no size that can be trusted, so its start is unpacked to see how it swells."""
    if path.suffix.lower() in (".gz", ".bz2"):
        opener = gzip.open if path.suffix.lower() == ".gz" else bz2.open
        with path.open("rb") as packed, opener(packed) as file, suppress(OSError, EOFError, zlib.error):
            unpacked = len(file.read(_ALWAYS_FINE_BYTES + 1))
            if unpacked > HIGHEST_RATIO * packed.tell():
                check_unpacked_size(path, unpacked * path.stat().st_size // packed.tell())


def unpacked_blocks(path: Path) -> Iterator[bytes]:
    """The content of a file with an ending of `UNPACKERS`. It is refused as soon as it swells too much."""
    size = 0
    try:
        with UNPACKERS[path.suffix.lower()](path) as file:
            while block := file.read(_BLOCK_BYTES):
                size += len(block)
                check_unpacked_size(path, size)
                yield block
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(
            "{file} cannot be unpacked: it is damaged or cut off. Download it again.", file=path.name
        ) from None
