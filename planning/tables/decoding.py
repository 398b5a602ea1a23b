"""From a text file's bytes to its text."""

import codecs
import re

from ...solvers.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Excel writes in Western Europe and the Americas as CSV, CSV (MS-DOS) and CSV (Macintosh).
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_ACCENTED = "áàâãäçéèêíñóôõöúüßºª°"
_PLAUSIBLE = re.compile(rf"[{_ACCENTED}]|(?<![a-z])[{_ACCENTED.replace('ß', '').upper()}]")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_SAMPLE = 1 << 20


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _undeclared_text(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(error.start - _SAMPLE, 0) : error.start + _SAMPLE]
    read = sample.decode("utf-8", "surrogateescape")
    if len(_PLAUSIBLE.findall(read)) > len(_STRAY_BYTE.findall(read)):  # UTF-8 with a few letters pasted in
        text = data.decode("utf-8", "surrogateescape")
        return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    page = max(_CODE_PAGES, key=lambda page: len(_PLAUSIBLE.findall(sample.decode(page, "replace"))))
    return data.decode(page, "replace")


def decode_text(data: bytes, file: str) -> str:
    """UTF-8, UTF-16 or UTF-32 with or without a byte-order mark; else the code page that gives likely letters."""
    encoding = _declared_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _undeclared_text(data)
    except UnicodeDecodeError:
        text = None
    if text is None or _CONTROLS.search(text := text.rstrip("\x1a\x00")):
        raise InputError("{file} is damaged, cut off or not a table. Save it again as CSV or XLSX.", file=file)
    return text
