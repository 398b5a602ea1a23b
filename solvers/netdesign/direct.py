"""What it would cost to ship everything direct: the yardstick for consolidation."""

from collections import defaultdict

import numpy as np

from ..arrays import Floats
from ..search import Watch
from .problem import Problem
from .routing import cheapest_paths


def direct_cost(problem: Problem, volumes: Floats) -> float:
    """Shipments with the same ends and ready period share vehicles, which leave at once and are never too few.

    Where no service joins their ends in time, they take vehicles of their own along a chain of services.
    """
    arcs, shipments, guide = problem.arcs, problem.shipments, problem.guide
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for shipment in np.flatnonzero(volumes > 0):
        groups[problem.sources[shipment], shipments.destination[shipment]].append(int(shipment))
    chains: dict[int, tuple[int, ...]] = {}
    total = 0.0
    for (source, destination), members in groups.items():
        volume, urgent = volumes[members].sum(), members[shipments.due[members].argmin()]
        choices = np.arange(arcs.offsets[source], arcs.offsets[source + 1])
        heads = arcs.head[choices]
        choices = choices[(guide.terminal[heads] == destination) & (guide.period[heads] <= shipments.due[urgent])]
        if not len(choices) and not chains:
            paths = cheapest_paths(problem, arcs.fixed / arcs.capacity, Watch())[1]
            chains = {part.shipment: part.arcs for part in paths.parts()}
        used = choices if len(choices) else np.array(chains[urgent])
        costs = (
            np.maximum(1, np.ceil(volume / arcs.capacity[used] - 1e-9)) * arcs.fixed[used] + volume * arcs.unit[used]
        )
        total += costs.min() if len(choices) else costs.sum()
    return float(total)
