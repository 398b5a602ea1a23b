"""The marker of each type of unit, which the result and the live preview share."""

from __future__ import annotations

from collections.abc import Sequence

from .fleet import BUILT_IN
from .symbols import BLACK, Symbol

SMALL_MARKER = 0.6  # of its size, for a marker that carries no number

# Each is large enough for two digits. All are dark, to carry them in white, so in grey their shapes tell them apart.
_MARKERS = (
    Symbol("#0b2545", 5.2, "circle"),
    Symbol("#6a1b7a", 6.6, "diamond"),
    Symbol("#00563f", 4.6, "square"),
    Symbol("#6b4200", 5.8, "pentagon"),
    Symbol(BLACK, 7.4, "triangle"),
)


def unit_markers(types: Sequence[str]) -> dict[str, Symbol]:
    """A built-in type always looks the same. The others take their turn in the order given."""
    looks = list(dict.fromkeys([*BUILT_IN, *types]))
    return {name: _MARKERS[looks.index(name) % len(_MARKERS)] for name in types}
