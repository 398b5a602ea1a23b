"""Small prize-collecting problems, and their best trees by brute force."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np

from tabuleiro.solvers.prizes import Problem

KINDS = ("unrooted", "rooted", "budget", "unrooted budget", "reach", "budget and reach")


def grid_problem(seed, rows=3, columns=3):
    random = np.random.default_rng(seed)
    tail, head = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)).edges, np.int32).T
    nodes = rows * columns
    prize = random.integers(1, 25, nodes) * (random.random(nodes) < 0.6) * random.choice([1.0, 0.83])
    cost, length = (random.integers(low, 12, len(tail)) * 1.0 for low in (0, 1))
    return Problem(tail, head, cost, prize, np.zeros(nodes), np.zeros(nodes, bool), length)


def random_problem(seed, kind):
    """With tolls, required nodes and free edges. Some tree keeps all its rules."""
    random, problem = np.random.default_rng([seed, 1]), grid_problem(seed)
    spare = float(random.integers(5, 25)) if "budget" in kind else math.inf
    problem = replace(problem, toll=random.integers(0, 4, 9) * random.choice([0.0, 1.0]))
    if "unrooted" in kind:
        return replace(problem, budget=spare)
    root = int(random.integers(9))
    depth = np.array([far for _, far in sorted(depths(problem, range(12), root).items())])
    reach = float(np.sort(depth)[random.integers(5, 9)] + random.integers(3)) if "reach" in kind else math.inf
    problem = replace(problem, root=root, reach=reach, required=(random.random(9) < 0.25) & (depth <= reach))
    return replace(problem, budget=min(cost for cost, _ in all_trees(problem)) + spare)


def depths(problem, edges, root):
    graph = nx.Graph([(problem.tail[edge], problem.head[edge], {"weight": problem.length[edge]}) for edge in edges])
    graph.add_node(root)
    return nx.single_source_dijkstra_path_length(graph, root)


def all_trees(problem):
    """The cost and the prizes missed of each tree that keeps the rules."""
    nodes, ends = set(range(len(problem.prize))), list(zip(problem.tail.tolist(), problem.head.tolist()))
    needed = {*np.flatnonzero(problem.required), problem.root} - {None}
    sets = (edges for size in range(1, len(nodes)) for edges in itertools.combinations(range(len(ends)), size))
    choices = [((), {node}) for node in nodes] + [(edges, {n for edge in edges for n in ends[edge]}) for edges in sets]
    for edges, held in choices:
        cost = problem.cost[list(edges)].sum() + problem.toll[list(held)].sum()
        if len(held) == len(edges) + 1 and needed <= held and cost <= problem.budget:
            depth = depths(problem, edges, min(held) if problem.root is None else problem.root)
            if len(depth) == len(held) and max(depth.values()) <= problem.reach:
                yield cost, problem.prize[list(nodes - held)].sum()


def optimum(problem):
    return min(missed + (0 if problem.has_budget else cost) for cost, missed in all_trees(problem))
