"""Coverage that was built before, so that another fleet on the same streets starts at once.

The last one stays in memory. Each type's sets are also kept in the cache folder, when they took long enough to be
worth it. They depend on the streets alone: no weight or incident is stored.
"""

import hashlib
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...solvers import police
from ...solvers.arrays import Integers
from ...solvers.compiling import cache_root, source_digest, working_time
from ...solvers.errors import InputError
from ...solvers.police.coverage import Coverage, Reach, assemble_coverage, cover_sets
from ...solvers.police.runs import Runs
from ...solvers.travel import Streets
from ..catalogue.language import tr
from ..monitor import Monitor
from ..results.files import replacing

_WORTH_SECONDS = 0.1
_FOLDER_BYTES = 1e9

_last: dict[tuple[str, ...], Coverage] = {}


def _type_keys(streets: Streets, reach: Reach, posts: Integers) -> tuple[str, ...]:
    digest = hashlib.sha256(source_digest(Path(police.__file__).parent).encode())
    for array in (*streets[1:], posts.astype(np.int64)):
        digest.update(array.tobytes())
    common = f"{digest.hexdigest()} {float(reach.minutes)} {float(reach.outer_minutes)}"
    return tuple(hashlib.sha256(f"{common} {kind}".encode()).hexdigest()[:32] for kind in reach.types)


def _file(key: str) -> Path:
    return cache_root() / "coverage" / f"{key}.npz"


def _load(key: str) -> Runs | None:
    try:
        with np.load(_file(key)) as stored:  # its checksum catches a damaged file
            sets = Runs(stored["offsets"], stored["bounds"])
        _file(key).touch()
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None
    return sets


def _save(key: str, sets: Runs) -> None:
    """Keep the sets, and drop those that were used longest ago. Failing to only costs time later."""
    with suppress(OSError, InputError):
        _file(key).parent.mkdir(parents=True, exist_ok=True)
        with replacing(_file(key)) as partial:
            np.savez(partial, offsets=sets.offsets, bounds=sets.bounds)
        size = 0
        for file in sorted(_file(key).parent.glob("*.npz"), key=lambda file: -file.stat().st_mtime):
            size += file.stat().st_size
            if size > _FOLDER_BYTES:
                file.unlink()


def stored_coverage(streets: Streets, reach: Reach, posts: Integers, threads: int, monitor: Monitor) -> Coverage:
    keys = _type_keys(streets, reach, posts)
    if keys in _last:
        return _last[keys]
    _last.clear()
    sets = {key: stored for key in keys if (stored := _load(key)) is not None}
    if missing := {key: kind for key, kind in zip(keys, reach.types) if key not in sets}:
        monitor.begin(tr("Finding what each post covers"))
        began, lacking = working_time(), reach._replace(types=tuple(missing.values()))
        sets |= zip(missing, cover_sets(streets, lacking, posts, threads, monitor.watch()))
        for key in missing if working_time() - began > _WORTH_SECONDS else ():
            _save(key, sets[key])
    parts = [sets[key] for key in keys]
    sets.clear()
    _last[keys] = assemble_coverage(streets, reach, posts, parts, monitor.watch())
    return _last[keys]
