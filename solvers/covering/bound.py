"""How many sites it takes, at least, to serve everyone: a Lagrangian bound, raised by deflected subgradients."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compiling import kernel, step
from .weighting import Covers

_BEST, _STRIDE, _MISSES = range(3)  # places in the tally
_FIRST_STRIDE = 1.0
_SHORTEST_STRIDE = 2e-3  # shorter steps seldom add a whole site
_PATIENCE = 25  # steps without a gain, after which the stride is halved
_MEMORY = 0.7  # the share of the last heading that is kept, which damps the zigzag
_SLICE_WORK = 20_000_000  # list entries read between two looks at the stop request
_MOST_STEPS = 3000
_ROUNDING = 1e-7  # of a site


class _Prices(NamedTuple):
    """By customer, but for the tally."""

    price: Floats
    heading: Floats
    tally: Floats


@step
def _relax(covers: Covers, prices: _Prices) -> float:
    """The bound at these prices, where a site opens if its customers pay more than 1. Also turns the heading."""
    value = 0.0
    for customer in range(len(prices.price)):
        value += prices.price[customer]
        prices.heading[customer] = _MEMORY * prices.heading[customer] + (1 - _MEMORY)
    offsets = covers.customers.offsets
    for site in range(len(offsets) - 1):
        customers = covers.customers.items[offsets[site] : offsets[site + 1]]
        earned = 0.0
        for customer in customers:
            earned += prices.price[np.uint32(customer)]
        if earned > 1:
            value += 1 - earned
            for customer in customers:
                prices.heading[np.uint32(customer)] -= 1 - _MEMORY
    return value


@kernel
def _ascend(covers: Covers, prices: _Prices, count: float, steps: int) -> int:
    """Climb until the bound passes `count` or settles. Returns the number of steps."""
    price, heading, tally = prices
    for made in range(steps):
        value = _relax(covers, prices)
        tally[_MISSES] = 0 if value > tally[_BEST] else tally[_MISSES] + 1
        tally[_BEST] = max(tally[_BEST], value)
        if tally[_MISSES] >= _PATIENCE:
            tally[_MISSES] = 0
            tally[_STRIDE] /= 2
        if tally[_BEST] > count + _ROUNDING or tally[_STRIDE] < _SHORTEST_STRIDE:
            return made + 1
        slope = 1.0
        for customer in range(len(price)):
            if price[customer] > 0 or heading[customer] > 0:
                slope += heading[customer] ** 2
        length = tally[_STRIDE] * (min(count, 1.1 * tally[_BEST]) + 1 - value) / slope
        for customer in range(len(price)):
            price[customer] = max(0.0, price[customer] + length * heading[customer])
    return steps


class CountBound:
    """An ascent that goes only as far as each question needs."""

    def __init__(self, covers: Covers) -> None:
        sizes = np.diff(covers.customers.offsets)
        largest = np.maximum.reduceat(sizes[covers.sites.items], covers.sites.offsets[:-1])
        self._covers = covers
        self._prices = _Prices(1.0 / largest, np.zeros(len(largest)), np.array([0.0, _FIRST_STRIDE, 0.0]))
        self._steps = 0

    def least_sites(self, count: int, halt: Callable[[], bool]) -> int:
        """A number of sites that any cover needs. The ascent rests as soon as that is above `count`."""
        tally = self._prices.tally
        steps = min(_MOST_STEPS, 1 + _SLICE_WORK // len(self._covers.sites.items))
        while tally[_BEST] <= count + _ROUNDING and tally[_STRIDE] >= _SHORTEST_STRIDE and self._steps < _MOST_STEPS:
            self._steps += _ascend(self._covers, self._prices, float(count), steps)
            if halt():
                break
        return math.ceil(tally[_BEST] - _ROUNDING)
