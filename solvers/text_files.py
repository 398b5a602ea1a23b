"""Opening a benchmark file."""

import codecs
from pathlib import Path

from .errors import InputError


def read_text(path: Path, most_megabytes: int) -> str:
    """The text in UTF-8 or, after a byte-order mark, UTF-16. Bytes that are neither become U+FFFD."""
    try:
        if path.stat().st_size > most_megabytes * 10**6:
            raise InputError(
                "{file} is larger than {limit} MB. Use a smaller instance.", file=path.name, limit=most_megabytes
            )
        with path.open("rb") as file:
            data = file.read(most_megabytes * 10**6)
    except OSError as error:
        raise InputError(
            "{file} cannot be opened ({detail}). Choose a file that you may read.",
            file=path.name,
            detail=error.strerror,
        ) from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", "replace").rstrip().rstrip("\x1a")  # DOS's end of file
