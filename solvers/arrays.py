"""The array types that solvers pass around, and quicker ways to sort whole numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The names are for readers: numpy's stubs lose track of element types through most arithmetic.
Floats = NDArray[Any]
Integers = NDArray[Any]
Flags = NDArray[np.bool_]
Unsigned = Any  # as an index, it spares numba's test for a negative one


def distinct(numbers: Integers) -> Integers:
    """As `np.unique`, whose hash table takes many times as long as this sort."""
    rising = np.sort(numbers, axis=None)
    return rising[np.append(True, rising[1:] != rising[:-1])[: len(rising)]]


def stable_order(numbers: Integers) -> Integers:
    """As a stable `np.argsort`, for numbers of 31 bits. numpy's quick sort is not stable, unless no two are equal."""
    return np.sort(numbers.astype(np.int64) << 32 | np.arange(len(numbers))) & 0xFFFFFFFF
