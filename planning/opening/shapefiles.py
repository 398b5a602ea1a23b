"""Whether a shapefile is whole, and in which encoding its table is."""

import codecs
import re
from pathlib import Path

from ...solvers.errors import InputError
from .code_pages import likely_code_page

_SAMPLE_BYTES = 30 * 10**6
_UNTRUSTED_MARKS = (0x00, 0x03, 0x57)  # programs write "none" or "Western" in the header whatever the text is


def _beside(path: Path, suffix: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


def _start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def check_shapefile(path: Path) -> None:
    """GDAL reads a cut-off shapefile without complaint, as far as it goes."""
    if not (index := _beside(path, ".shx")):
        raise InputError("{file} needs its .shx file beside it. Copy all the files of that name.", file=path.name)
    sizes = {file: 2 * int.from_bytes(_start(file, 28)[24:], "big") for file in (path, index)}
    if table := _beside(path, ".dbf"):
        header = _start(table, 12)
        rows, start, width = (int.from_bytes(part, "little") for part in (header[4:8], header[8:10], header[10:12]))
        sizes[table] = start + rows * width
    for file, size in sizes.items():
        if file.stat().st_size < max(size, 32):
            raise InputError("{file} is cut off. Copy or download the whole shapefile again.", file=file.name)


def table_encoding(path: Path) -> str | None:
    """The encoding that the text is evidently in, or None to believe what the file declares."""
    if not (table := _beside(path, ".dbf")):
        return None
    data = _start(table, _SAMPLE_BYTES)
    rows = data[int.from_bytes(data[8:10], "little") :]
    if rows.isascii():
        return None
    text = re.sub(rb"[\x00-\x7f]+", b" ", rows).decode("utf-8", "surrogateescape")
    # A field's width can cut a letter in two, so a few stray bytes do not rule UTF-8 out.
    stray = len(re.findall("[\udc80-\udcff]", text))
    if stray <= len(text) - text.count(" ") - stray:
        return "utf-8"
    code_page = _beside(path, ".cpg")
    declared = _start(code_page, 40).strip().lower() if code_page else b""
    trusted = not re.fullmatch(rb"utf-?8|65001", declared) if declared else data[29] not in _UNTRUSTED_MARKS
    return None if trusted else likely_code_page(rows)


def known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise InputError("“{name}” is not a text encoding. Give one such as utf-8 or cp1252.", name=name) from None
    return codecs.lookup(name).name
