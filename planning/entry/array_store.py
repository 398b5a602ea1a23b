"""Named arrays in the cache folder. One that cannot be read or written costs only time."""

import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...solvers.compiling import cache_root
from ...solvers.errors import InputError
from ..results.files import replacing

_FOLDER_BYTES = 1e9


def _file(folder: str, key: str) -> Path:
    return cache_root() / folder / f"{key}.npz"


def load_arrays(folder: str, key: str) -> dict[str, Any] | None:
    file = _file(folder, key)
    try:
        with file.open("rb") as opened, np.load(opened) as stored:  # its checksums catch a damaged file
            arrays = dict(stored)
        file.touch()
    except (OSError, ValueError, EOFError, NotImplementedError, zipfile.BadZipFile):
        return None
    return arrays


def save_arrays(folder: str, key: str, arrays: Mapping[str, Any]) -> None:
    """Those that were used longest ago make room."""
    file = _file(folder, key)
    with suppress(OSError, InputError):
        file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with replacing(file) as partial:
            np.savez(partial, **arrays)
        size = 0
        for kept in sorted(file.parent.glob("*.npz"), key=lambda kept: -kept.stat().st_mtime):
            size += kept.stat().st_size
            if size > _FOLDER_BYTES:
                kept.unlink()
