"""Coverage that was built before, so that another fleet on the same streets starts at once.

The last one stays in memory. Each type's sets are also kept in the cache folder, when they took long enough to be
worth it. They depend on the streets alone: no weight or incident is stored.
"""

import hashlib
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from ...solvers import police
from ...solvers.arrays import Integers
from ...solvers.compiling import source_digest, working_time
from ...solvers.police.coverage import Coverage, Reach, assemble_coverage, candidate_sets
from ...solvers.police.runs import Runs, split_runs
from ...solvers.travel import Streets, graph_digest, travel_graph
from ..catalogue.language import tr
from ..entry.array_store import load_arrays, save_arrays
from ..entry.monitor import Monitor

_WORTH_SECONDS = 0.1
_FOLDER = "coverage"

Keys = tuple[str, ...]  # one for each type

_last: dict[Keys, Coverage] = {}


def _type_keys(streets: Streets, reach: Reach, posts: Integers) -> Keys:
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


def _save(key: str, sets: Runs) -> None:
    save_arrays(_FOLDER, key, {"offsets": sets.offsets, "bounds": sets.bounds})


def _sets(
    streets: Streets, reach: Reach, posts: Integers, keys: Keys, threads: int, monitor: Monitor, saving: Executor
) -> list[Runs]:
    """The candidates' sets, in as few parts as there happen to be."""
    sets = {key: stored for key in keys if (stored := _load(key)) is not None}
    missing = {key: kind for key, kind in zip(keys, reach.types) if key not in sets}
    if not missing:
        return [sets[key] for key in keys]
    monitor.begin(tr("Finding what each post covers"))
    began = working_time()
    found = candidate_sets(streets, reach._replace(types=tuple(missing.values())), posts, threads, monitor.watch())
    sets |= zip(missing, split_runs(found, len(missing)))
    for key in missing if working_time() - began > _WORTH_SECONDS else ():
        saving.submit(_save, key, sets[key])
    return [found] if len(missing) == len(keys) else [sets[key] for key in keys]


def stored_coverage(streets: Streets, reach: Reach, posts: Integers, threads: int, monitor: Monitor) -> Coverage:
    keys = _type_keys(streets, reach, posts)
    if keys not in _last:
        _last.clear()
        with ThreadPoolExecutor(1) as saving:
            sets = _sets(streets, reach, posts, keys, threads, monitor, saving)
            _last[keys] = assemble_coverage(streets, reach, posts, sets, monitor.watch(), threads)
    return _last[keys]
