"""The replies of OpenStreetMap's servers, kept on disk so that the same question is not asked twice."""

import gzip
import hashlib
import json
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ....solvers.errors import InputError
from ...results.files import replacing

KEEP_DAYS = 30

Question = tuple[str, ...]  # the server, and all that it was told


class Reply(NamedTuple):
    content: bytes
    fetched: float  # seconds since 1970


class KeptReplies:
    """With `refresh`, all count as missing. A folder that cannot be read or written costs only time."""

    def __init__(self, folder: Path, *, refresh: bool) -> None:
        self._folder = folder
        self._refresh = refresh
        self._oldest = time.time() - KEEP_DAYS * 86400

    def _path(self, question: Question) -> Path:
        return self._folder / f"{hashlib.sha256(json.dumps(question).encode()).hexdigest()[:32]}.json.gz"

    def read(self, question: Question) -> Reply | None:
        path = self._path(question)
        with suppress(OSError, EOFError, zlib.error):
            fetched = path.stat().st_mtime
            if not self._refresh and fetched > self._oldest and (content := gzip.decompress(path.read_bytes())):
                return Reply(content, fetched)
        return None

    def write(self, question: Question, content: bytes) -> None:
        with suppress(OSError, InputError):
            self._folder.mkdir(parents=True, exist_ok=True)
            for file in list(self._folder.glob("*.json.gz")):
                if file.stat().st_mtime < self._oldest:
                    file.unlink()
            with replacing(self._path(question)) as partial:
                partial.write_bytes(gzip.compress(content, 1))

    def drop(self, question: Question) -> None:
        with suppress(OSError):
            self._path(question).unlink()
