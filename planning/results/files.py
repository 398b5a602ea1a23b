"""Writing a file so that an older one stays whole until the new one is complete."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...solvers.errors import InputError

_in_progress: set[Path] = set()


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


def _discard(partial: Path) -> None:
    shutil.rmtree(partial, ignore_errors=True)  # an export of several files is a folder
    for ending in ("", "-journal", "-wal", "-shm"):
        with suppress(OSError):
            Path(f"{partial}{ending}").unlink()
    _in_progress.discard(partial)


def discard_partial_files() -> None:
    """For a process that must end at once."""
    for partial in list(_in_progress):
        _discard(partial)


@contextmanager
def replacing(path: Path, finish: Callable[[Path, Path], object] = os.replace) -> Iterator[Path]:
    """Yields a path to write, which takes the place of `path` if no error is raised.

    Its name holds the process id, so that whoever kills the process can remove it.
    """
    partial = path.with_name(f".{path.stem[:80]}.{os.getpid()}.partial{path.suffix}")
    try:
        _discard(partial)
        _in_progress.add(partial)
        yield partial
        finish(partial, path)
    except (OSError, RuntimeError, sqlite3.Error) as error:
        raise _unwritable(path, error) from None
    finally:
        _discard(partial)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
