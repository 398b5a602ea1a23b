"""A compact exact model, for small graphs and to check the cutting planes.

It sends a unit of flow from a root to each other terminal, on arcs that are paid for once.
"""

import numpy as np
from scipy import sparse

from ..arrays import Integers
from ..errors import InputError
from ..highs import Model, solve_model
from ..search import Clock, Watch
from .instance import Instance
from .trees import span

MOST_FLOWS = 250_000
_TOLERANCE = 1e-6  # of HiGHS, by which its bound may be too high


def _model(instance: Instance) -> Model:
    """The variables are a choice for each arc, and then each terminal's flow on each arc."""
    graph = instance.graph
    (root, *others) = instance.terminals
    nodes = len(instance.terminal)
    arcs = len(graph.heads)
    flows = len(graph.heads) * len(others)
    entering = sparse.csr_array((np.ones(arcs), (graph.heads, np.arange(arcs))), shape=(nodes, arcs))
    balance = sparse.kron(sparse.eye(len(others)), entering - entering[:, instance.twin], "csr")
    paid = sparse.kron(np.ones((len(others), 1)), -sparse.eye(arcs), "csr")
    demand = np.zeros((len(others), nodes))
    demand[:, root] = -1
    demand[np.arange(len(others)), others] = 1
    return Model(
        np.concatenate([graph.costs, np.zeros(flows)]),
        sparse.bmat([[None, balance], [paid, sparse.eye(flows)]]),
        np.concatenate([demand.ravel(), np.full(flows, -np.inf)]),
        np.concatenate([demand.ravel(), np.zeros(flows)]),
        np.zeros(arcs + flows),
        np.ones(arcs + flows),
        np.arange(arcs + flows) < arcs,
    )


def solve_flows(instance: Instance, clock: Clock, watch: Watch, seed: int) -> tuple[Integers | None, float]:
    """The best tree that HiGHS finds in the time left, if any, and its bound."""
    size = instance.size
    if 2 * size.edges * (size.terminals - 1) > MOST_FLOWS:
        raise InputError(
            "This case is too large for the exact method: {edges:,} edges and {terminals:,} terminals remain after "
            "the reductions, and their product may be at most {limit:,}. Use the tabu method.",
            edges=size.edges,
            terminals=size.terminals,
            limit=MOST_FLOWS // 2,
        )

    solved = solve_model(_model(instance), clock, watch, seed=seed)
    if solved.values is None:
        return None, 0.0
    paid = instance.graph.edges[solved.values[: 2 * size.edges] > 0.5]
    tree = span(instance, instance.nodes_of(paid))
    return tree.edges, (solved.bound or 0.0) * (1 if solved.optimal else 1 - _TOLERANCE)
