"""From a text file's bytes to its text."""

import codecs
import re

from ...solvers.errors import InputError
from ..opening.code_pages import PLAUSIBLE_LETTER, likely_code_page, note_code_page
from ..opening.journal import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_SAMPLE = 1 << 20
_LETTERS_PER_STRAY = 10  # no code page gives so much good UTF-8 by chance: the strays were pasted in


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _undeclared_text(data: bytes, file: str, reading: Reading) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(error.start - _SAMPLE, 0) : error.start + _SAMPLE]
    read = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(read))
    letters = len(read) - len(read.encode("ascii", "ignore")) - strays
    if len(PLAUSIBLE_LETTER.findall(read)) > strays or letters > _LETTERS_PER_STRAY * strays:
        text = data.decode("utf-8", "surrogateescape")
        return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    page = likely_code_page(sample)
    note_code_page(reading, page, file)
    return data.decode(page, "replace")


def decode_text(data: bytes, file: str, reading: Reading | None = None) -> str:
    """UTF-8, UTF-16 or UTF-32 with or without a byte-order mark; else the code page that gives likely letters."""
    encoding = _declared_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _undeclared_text(data, file, reading or Reading())
    except UnicodeDecodeError:
        text = None
    if text is None or _CONTROLS.search(text := text.rstrip("\x1a\x00")):
        raise InputError("{file} is damaged, cut off or not a table. Save it again as CSV or XLSX.", file=file)
    return text
