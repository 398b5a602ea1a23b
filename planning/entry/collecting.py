"""Python's search for reference cycles, in the processes that are the project's own."""

import gc

_OBJECTS_BETWEEN_SEARCHES = 200_000


def collect_seldom() -> None:
    """Imports, shapes and the compiler make millions of objects, and by default every 700 set off a search."""
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
