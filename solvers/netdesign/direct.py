"""What it would cost to ship everything direct: the yardstick for consolidation."""

from collections import defaultdict

import numpy as np

from ..arrays import Floats
from ..search import Watch
from .problem import Problem
from .returns import balance
from .routing import cheapest_paths


def direct_cost(problem: Problem, volumes: Floats) -> float:
    """Shipments with the same ends and ready period share vehicles, which leave at once and are never too few.

    Where no service joins their ends in time, they take vehicles of their own along a chain of services.
    """
    arcs = problem.arcs
    shipments = problem.shipments
    guide = problem.guide
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for shipment in np.flatnonzero(volumes > 0):
        groups[problem.sources[shipment], shipments.destination[shipment]].append(int(shipment))
    chains: dict[int, tuple[int, ...]] = {}
    total = 0.0
    vehicles = np.zeros(len(arcs.tail))
    shares = volumes / shipments.volume
    for (source, destination), members in groups.items():
        volume = volumes[members].sum()
        urgent = members[shipments.due[members].argmin()]
        choices = np.arange(arcs.offsets[source], arcs.offsets[source + 1])
        heads = arcs.head[choices]
        choices = choices[(guide.terminal[heads] == destination) & (guide.period[heads] <= shipments.due[urgent])]
        if not len(choices) and not chains:
            paths = cheapest_paths(problem, arcs.fixed / arcs.capacity, Watch())[1]
            chains = {part.shipment: part.arcs for part in paths.parts()}
        used = choices if len(choices) else np.array(chains[urgent])
        fillings = [load[members] @ shares[members] / capacity[used] for load, capacity in problem.measures]
        needed = np.maximum(1, np.ceil(np.max(fillings, axis=0) - 1e-9))
        costs = needed * arcs.fixed[used] + volume * arcs.unit[used]
        taken = [costs.argmin()] if len(choices) else slice(None)
        total += costs[taken].sum()
        vehicles[used[taken]] += needed[taken]
    if problem.returns is not None:
        total += balance(problem.returns, arcs.service, vehicles).cost
    return float(total)
