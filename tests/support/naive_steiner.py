"""Small Steiner problems, and their optima by brute force."""

import itertools

import numpy as np

from tabuleiro.solvers.steiner.instance import new_instance
from tabuleiro.solvers.steiner.problem import Problem


def random_problem(seed):
    """Loops, parallel and free edges, ties, repeated terminals, and an island that holds none."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 13))
    more = int(random.integers(2 * nodes))
    tail = np.concatenate([np.arange(1, nodes), random.integers(nodes, size=more), [nodes]])
    head = np.concatenate([random.integers(np.arange(1, nodes)), random.integers(nodes, size=more), [nodes + 1]])
    costs = [random.integers(*limits, len(tail)) for limits in ((0, 4), (1, 3), (5, 12))] + [random.random(len(tail))]
    return Problem(nodes + 3, tail, head, costs[seed % 4] * 1.0, random.integers(nodes, size=random.integers(1, 8)))


def covering_problem(seed, terminals=9, others=9):
    """Terminals that meet only through other nodes, at like costs: reductions and the bound leave these open."""
    random = np.random.default_rng(seed)
    hubs = np.arange(terminals, terminals + others)
    tail = np.concatenate([np.repeat(np.arange(terminals), 3), hubs[1:], random.choice(hubs, others)])
    reach = [random.choice(hubs, 3, replace=False) for _ in range(terminals)]
    head = np.concatenate([*reach, hubs[:-1], random.choice(hubs, others)])
    cost = random.integers(100, 111, len(tail)) * np.where(tail < terminals, 2.0, 1.0)
    return Problem(terminals + others, tail, head, cost, np.arange(terminals))


def grid_instance(seed, side=9, terminals=12):
    random = np.random.default_rng(seed)
    nodes = np.arange(side * side, dtype=np.int32).reshape(side, side)
    tail = np.concatenate([nodes[1:].ravel(), nodes[:, 1:].ravel()])
    head = np.concatenate([nodes[:-1].ravel(), nodes[:, :-1].ravel()])
    terminal = random.permutation(nodes.size) < terminals
    return new_instance(tail, head, random.integers(1, 30, len(tail)) * 1.0, terminal)


def as_problem(instance):
    return Problem(len(instance.terminal), instance.tail, instance.head, instance.cost, instance.terminals)


def spanning_tree(problem, nodes):
    """Kruskal's edges on these nodes, or None if they are not joined."""
    group, edges = {node: node for node in nodes}, []
    for edge in np.argsort(problem.cost).tolist():
        one, other = group.get(problem.tail[edge]), group.get(problem.head[edge])
        if None not in (one, other) and one != other:
            group = {node: one if label == other else label for node, label in group.items()}
            edges.append(edge)
    return np.array(edges, int) if len(set(group.values())) <= 1 else None


def cheapest_tree(problem):
    terminals = set(problem.terminals.tolist())
    others = sorted({*problem.tail.tolist(), *problem.head.tolist()} - terminals)
    # A node with one neighbour or none is never of use.
    others = [node for node in others if (problem.tail == node).sum() + (problem.head == node).sum() > 1]
    choices = (choice for size in range(len(others) + 1) for choice in itertools.combinations(others, size))
    trees = (spanning_tree(problem, terminals.union(choice)) for choice in choices)
    return min((tree for tree in trees if tree is not None), key=lambda tree: problem.cost[tree].sum())


def optimum(problem):
    return problem.cost[cheapest_tree(problem)].sum()
