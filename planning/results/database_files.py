"""Opening and replacing a GeoPackage through SQLite, while other programs may be using it."""

import sqlite3
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote

_LOCK_SECONDS = 5  # enough for QGIS to finish drawing a layer


def _read_only_uri(path: PurePath) -> str:
    """SQLite refuses a server's name in a URI's authority, where `as_uri` puts that of a network share."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(text, safe='/:', errors='surrogateescape')}?mode=ro"


def open_read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(_read_only_uri(path.absolute()), uri=True)


def _give_up_if_locked(status: int, *_: int) -> None:
    """Left alone, a backup tries again for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise sqlite3.OperationalError("database is locked")


def take_place(partial: Path, path: Path) -> None:
    """A file that QGIS holds open is rewritten through SQLite, or its old log would corrupt the new file."""
    if not (path.exists() and Path(f"{path}-wal").exists()):
        try:
            partial.replace(path)
            return
        except PermissionError:  # Windows keeps an open file from being replaced
            pass
    with closing(sqlite3.connect(partial)) as new, closing(sqlite3.connect(path, timeout=_LOCK_SECONDS)) as old:
        new.backup(old, progress=_give_up_if_locked)
