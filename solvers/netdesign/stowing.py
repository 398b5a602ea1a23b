"""How many vehicles it takes to carry loads of which none may be divided."""

import numpy as np

from ..arrays import Floats


def vehicles_to_stow(sizes: Floats, tolerance: float) -> int:
    """The largest load goes first, each into the first vehicle with room.

    `sizes` are shares of a vehicle, by load and measure. A load larger than one first fills vehicles of its own.
    """
    largest = sizes.max(axis=1)
    filled = np.maximum(np.ceil(largest - tolerance) - 1, 0)
    rests = sizes * (1 - filled / largest)[:, None]
    room = np.ones(sizes.shape)
    for rest in rests[np.argsort(-rests.max(axis=1))]:
        room[(room + tolerance >= rest).all(axis=1).argmax()] -= rest
    return int(filled.sum() + (room < 1).any(axis=1).sum())
