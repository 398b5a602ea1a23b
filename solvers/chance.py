"""Random numbers for kernels, with explicit state so that threads never share a stream."""

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined

RandomState = NDArray[np.uint64]


def random_state(seed: int, stream: int = 0) -> RandomState:
    """An independent stream for each pair of seed and stream number."""
    # The state is padded so that two threads' states never share a cache line.
    return np.random.SeedSequence([seed, stream]).generate_state(16, np.uint64) | np.uint64(1)


@inlined
def uniform(state: RandomState) -> float:
    """A number in (0, 1), by xorshift64."""
    bits = state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = bits
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 4503599627370496.0


@inlined
def below(state: RandomState, stop: int) -> int:
    """A whole number from 0 to `stop` - 1."""
    return int(uniform(state) * stop)
