"""Writing a file so that an older one stays whole until the new one is complete."""

import os
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...solvers.errors import InputError

_in_progress: set[Path] = set()
_starting = threading.Lock()


def _unwritable(path: Path, error: Exception) -> InputError:
    return InputError(
        "{file} cannot be written ({detail}). Choose another folder, free some disk space, or close the program "
        "that holds it.",
        file=str(path),
        detail=getattr(error, "strerror", None) or str(error)[:200],
    )


def check_writable(path: Path) -> None:
    """Fail before a long search, not after it."""
    try:
        if path.is_dir():
            raise InputError("{file} is a folder. Give the name of a file.", file=str(path))
        if path.exists():
            path.open("ab").close()
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise _unwritable(path, error) from None


def _discard(folder: Path) -> None:
    """Renaming comes first, so that a thread that is still writing can neither add to the folder nor finish."""
    doomed = folder.with_name(f"{folder.name}-discarded")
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


@contextmanager
def replacing(path: Path, finish: Callable[[Path, Path], object] = os.replace) -> Iterator[Path]:
    """Yields a path to write, which takes the place of `path` if no error is raised.

    It lies in a hidden folder whose name holds the process id, so that whoever kills the process can remove it.
    """
    folder = path.with_name(f".{path.name[:80]}.{os.getpid()}.partial")
    try:
        with _starting:
            _discard(folder)
            _in_progress.add(folder)
            folder.mkdir()
        yield folder / path.name
        finish(folder / path.name, path)
    except (OSError, RuntimeError, sqlite3.Error) as error:
        raise _unwritable(path, error) from None
    finally:
        _discard(folder)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
