"""With flow conservation relaxed, each arc takes the loads that pay best at the prices of its two ends."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel, step
from ..paths import heap_pop, heap_push
from .choices import Choices
from .network import Arcs


class Knapsack(NamedTuple):
    keys: Floats
    pairs: Integers
    taken: Integers
    amounts: Floats


def new_knapsack(shipments: int) -> Knapsack:
    room = 4 * shipments + 8
    return Knapsack(np.empty(room), np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))


@step
def _fill(
    arcs: Arcs, arc: int, choices: Choices, volume: Floats, sack: Knapsack, size: int
) -> tuple[float, float, int]:
    """Add vehicles, each filled with the most rewarding loads left, while they pay. Returns value, vehicles, loads."""
    value = 0.0
    vehicles = 0.0
    taken = 0
    used = 0.0
    capacity = arcs.capacity[arc]
    fixed = arcs.fixed[arc]
    while size and vehicles < arcs.limit[arc]:
        # A load of many vehicles is dealt with in one step.
        batch = np.floor((volume[choices.leaves[sack.pairs[0]]] - used) / capacity)
        batch = max(1.0, min(batch, arcs.limit[arc] - vehicles))
        room = batch * capacity
        reward = batch * fixed
        loads = taken
        while size and room > 0:
            left = volume[choices.leaves[sack.pairs[0]]] - used
            amount = min(left, room)
            sack.taken[loads] = sack.pairs[0]
            sack.amounts[loads] = amount
            loads = loads + 1
            room = room - amount
            reward = reward + amount * sack.keys[0]
            used = used + amount
            if amount >= left * (1 - 1e-12):
                size = heap_pop(sack.keys, sack.pairs, size)
                used = 0.0
        if reward >= 0:
            break
        value = value + reward
        vehicles = vehicles + batch
        taken = loads
    return value, vehicles, taken


@kernel
def fill_arcs(
    arcs: Arcs, choices: Choices, volume: Floats, price: Floats, sack: Knapsack, excess: Floats, vehicles: Floats
) -> float:
    """The arcs' share of the bound at these prices. Takes their flows out of each row's `excess`."""
    total = 0.0
    for arc in range(len(arcs.tail)):
        wanted = np.uint64(0)
        most = 0.0
        unit = arcs.unit[arc]
        for pair in range(np.uint64(choices.offsets[arc]), np.uint64(choices.offsets[arc + 1])):
            reduced = unit + price[choices.enters[pair]] - price[choices.leaves[pair]]
            sack.amounts[wanted] = reduced
            sack.taken[wanted] = pair  # kept only if it pays: cheaper than a branch
            wanted += np.uint64(reduced < 0)
            most -= min(reduced, 0.0) * volume[choices.leaves[pair]]
        vehicles[arc] = 0.0
        if most <= arcs.fixed[arc]:
            continue
        size: Any = np.int64(wanted)
        for index in range(size):
            heap_push(sack.keys, sack.pairs, index, sack.amounts[index], sack.taken[index])
        value, vehicles[arc], taken = _fill(arcs, arc, choices, volume, sack, size)
        total += value
        for index in range(taken):
            excess[choices.leaves[sack.taken[index]]] -= sack.amounts[index]
            excess[choices.enters[sack.taken[index]]] += sack.amounts[index]
    return total
