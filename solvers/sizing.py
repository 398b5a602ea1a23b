"""The least size that is enough, when each size costs a search to try."""

from collections.abc import Callable

_FIRST_STRIDE = 8  # the first step is this fraction of the guess, and each further one twice as long


def least_size(is_enough: Callable[[int], bool], guess: int, least: int, most: int) -> int | None:
    """The answer was found enough, and the size below it was not or is not allowed. None if even `most` is too few."""
    too_few = least - 1
    enough = most + 1
    size = min(max(guess, least), most)
    stride = max(1, size // _FIRST_STRIDE)
    while enough - too_few > 1:
        if is_enough(size):
            enough = size
        else:
            too_few = size
        if too_few < least:
            size = max(least, enough - stride)
        elif enough > most:
            size = min(most, too_few + stride)
        else:
            size = (too_few + enough) // 2
        stride *= 2
    return enough if enough <= most else None
