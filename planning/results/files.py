"""Writing a file so that an older one stays whole until the new one is complete."""

import itertools
import os
import shutil
import sqlite3
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...solvers.errors import InputError

_LONGEST_ON_WINDOWS = 259  # characters in a path, unless an administrator has lifted the limit
_JOURNAL = "-journal"  # the longest ending that SQLite adds to a file's name

_numbers = itertools.count()
_in_progress: set[Path] = set()
_starting = threading.Lock()


def _unwritable(path: Path, error: Exception) -> InputError:
    return InputError(
        "{file} cannot be written ({detail}). Choose another folder, free some disk space, or close the program "
        "that holds it.",
        file=str(path),
        detail=getattr(error, "strerror", None) or str(error)[:200],
    )


def _try_writing(path: Path) -> None:
    """Make the longest name that writing will need. `tempfile` would try for ever in a read-only folder on Windows."""
    journal = Path(f"{_partial_path(path)}{_JOURNAL}")
    longest = Path(str(journal).ljust(len(str(path)), "_"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _hidden_folder(longest.parent):
            longest.touch()
    except OSError:
        if sys.platform == "win32" and len(str(longest.absolute())) > _LONGEST_ON_WINDOWS:
            raise InputError(
                "The path of {file} is too long for Windows. Choose a folder nearer the top of the drive.",
                file=str(path),
            ) from None
        raise


def check_writable(path: Path) -> None:
    """Fail before a long search, not after it."""
    try:
        if path.is_dir():
            raise InputError("{file} is a folder. Give the name of a file.", file=str(path))
        if path.exists():
            path.open("ab").close()
        _try_writing(path)
    except OSError as error:
        raise _unwritable(path, error) from None


def _discard(folder: Path) -> None:
    """Renaming comes first, so that a thread that is still writing can neither add to the folder nor finish."""
    doomed = folder.with_name(f"{folder.name}~")
    with suppress(OSError):
        folder.rename(doomed)
    for place in (doomed, folder):
        shutil.rmtree(place, ignore_errors=True)
    _in_progress.discard(folder)


def discard_partial_files() -> None:
    """For a process that must end at once. No file can be started afterwards."""
    _starting.acquire()
    for folder in list(_in_progress):
        _discard(folder)


def _partial_path(path: Path) -> Path:
    """Short, for the sake of Windows. It holds the process id, so that whoever kills the process can remove it."""
    return path.with_name(f".{next(_numbers)}.{os.getpid()}.partial") / f"new{path.suffix}"


@contextmanager
def _hidden_folder(folder: Path) -> Iterator[None]:
    try:
        with _starting:
            _discard(folder)
            _in_progress.add(folder)
            folder.mkdir()
        yield
    finally:
        _discard(folder)


@contextmanager
def replacing(path: Path, finish: Callable[[Path, Path], object] | None = None) -> Iterator[Path]:
    """Yields a path to write in a hidden folder, which takes the place of `path` if no error is raised."""
    partial = _partial_path(path)
    try:
        with _hidden_folder(partial.parent):
            yield partial
            (finish or Path.replace)(partial, path)
    except (OSError, RuntimeError, sqlite3.Error) as error:
        raise _unwritable(path, error) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


@contextmanager
def written_for_now(path: Path, text: str) -> Iterator[None]:
    """Write a small file, and put things back as they were if the block fails."""
    try:
        old = path.read_bytes() if path.exists() else None
    except OSError as error:
        raise _unwritable(path, error) from None
    write_text(path, text)
    try:
        yield
    except BaseException:
        if old is None:
            path.unlink()
        else:
            with replacing(path) as partial:
                partial.write_bytes(old)
        raise
