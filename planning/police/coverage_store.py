"""Coverage that was built before, so that another fleet on the same streets starts at once.

The last one stays in memory. Each type's sets are also kept in the cache folder, when they took long enough to be
worth it. They depend on the streets alone: no weight or incident is stored.
"""

import hashlib
from pathlib import Path

import numpy as np

from ...solvers import police
from ...solvers.arrays import Integers
from ...solvers.compiling import source_digest, working_time
from ...solvers.police.coverage import Coverage, Reach, assemble_coverage, cover_sets
from ...solvers.police.runs import Runs
from ...solvers.travel import Streets, graph_digest, travel_graph
from ..catalogue.language import tr
from ..entry.array_store import load_arrays, save_arrays
from ..entry.monitor import Monitor

_WORTH_SECONDS = 0.1
_FOLDER = "coverage"

_last: dict[tuple[str, ...], Coverage] = {}


def _type_keys(streets: Streets, reach: Reach, posts: Integers) -> tuple[str, ...]:
    """Each type's graph goes into its key, and with it every rule of the streets that bears on that type."""
    digest = hashlib.sha256(source_digest(Path(police.__file__).parent).encode())
    for array in (streets.tail, streets.head, streets.length, posts.astype(np.int64)):
        digest.update(array.tobytes())
    common = f"{digest.hexdigest()} {float(reach.minutes)} {float(reach.outer_minutes)}"
    texts = [f"{common} {kind} {graph_digest(travel_graph(streets, kind))}" for kind in reach.types]
    return tuple(hashlib.sha256(text.encode()).hexdigest()[:32] for text in texts)


def _load(key: str) -> Runs | None:
    stored = load_arrays(_FOLDER, key)
    return Runs(stored["offsets"], stored["bounds"]) if stored else None


def stored_coverage(streets: Streets, reach: Reach, posts: Integers, threads: int, monitor: Monitor) -> Coverage:
    keys = _type_keys(streets, reach, posts)
    if keys in _last:
        return _last[keys]
    _last.clear()
    sets = {key: stored for key in keys if (stored := _load(key)) is not None}
    if missing := {key: kind for key, kind in zip(keys, reach.types) if key not in sets}:
        monitor.begin(tr("Finding what each post covers"))
        began = working_time()
        lacking = reach._replace(types=tuple(missing.values()))
        sets |= zip(missing, cover_sets(streets, lacking, posts, threads, monitor.watch()))
        for key in missing if working_time() - began > _WORTH_SECONDS else ():
            save_arrays(_FOLDER, key, {"offsets": sets[key].offsets, "bounds": sets[key].bounds})
    parts = [sets[key] for key in keys]
    sets.clear()
    _last[keys] = assemble_coverage(streets, reach, posts, parts, monitor.watch(), threads)
    return _last[keys]
