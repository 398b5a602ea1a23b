"""Small districting problems, and their best divisions by enumeration."""

import itertools

import networkx as nx
import numpy as np

from tabuleiro.solvers.districting.problem import Problem, Shape, Today, Travel
from tabuleiro.solvers.paths import graph_from_edges

LONGEST = 1000.0


def grid_problem(seed, width, height, count, tolerance, *, streets=False, price=0.0):
    """The cells of a grid, or the streets between its junctions, with random loads and times that differ by way."""
    random = np.random.default_rng(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, height), label_attribute="xy")
    xy = np.array([place for _, place in grid.nodes(data="xy")], float)
    edges = np.array(grid.edges)
    forward, backward = random.integers(1, 9, (2, len(edges))).astype(float)
    graphs = [graph_from_edges(len(xy), *edges.T, *ways) for ways in ((forward, backward), (backward, forward))]
    ends = edges if streets else np.column_stack([np.arange(len(xy))] * 2)
    meeting = np.argwhere(np.triu((ends[:, None, :, None] == ends[None, :, None, :]).any(axis=(2, 3)), 1))
    links = meeting if streets else edges
    pieces = len(ends)
    return Problem(
        count=count,
        tolerance=tolerance,
        load=random.integers(0, 10, pieces).astype(float),
        ends=ends,
        places=xy[ends].mean(axis=1),
        links=links,
        district=np.zeros(pieces, np.int64),
        travel=Travel(*graphs, pace=0.5, longest=LONGEST),
        shape=Shape(links, np.ones(len(links)), price, np.zeros(pieces)),
        today=Today(np.full(pieces, -1), np.zeros(pieces, bool)),
    )


def minutes_table(problem):
    """By node and piece."""
    graph = problem.travel.graph
    nodes = len(graph.offsets) - 1
    roads = nx.DiGraph()
    roads.add_nodes_from(range(nodes))
    roads.add_weighted_edges_from(zip(np.repeat(np.arange(nodes), np.diff(graph.offsets)), graph.heads, graph.costs))
    minutes = np.minimum(nx.floyd_warshall_numpy(roads, range(nodes)) * problem.travel.pace, problem.travel.longest)
    return minutes[:, problem.ends].min(axis=2)


def least_travel(problem):
    """Over every feasible division, or infinity if there is none."""
    pieces = range(len(problem.load))
    minutes = minutes_table(problem)
    neighbours = nx.Graph(problem.links.tolist())
    neighbours.add_nodes_from(pieces)
    mean = problem.load.sum() / problem.count
    beats = {}
    for size in pieces:
        for members in map(list, itertools.combinations(pieces, size + 1)):
            balanced = abs(problem.load[members].sum() - mean) <= problem.tolerance * mean + 1e-9
            if balanced and len(set(problem.district[members])) == 1 and nx.is_connected(neighbours.subgraph(members)):
                travel = minutes[np.ix_(problem.ends[members].ravel(), members)] @ problem.load[members]
                beats[frozenset(members)] = travel.min()

    def divisions(left, count):
        if not left or not count:
            yield from [[]] * (not left and not count)
            return
        for members in beats:
            if min(left) in members and members <= left:
                yield from ([members, *rest] for rest in divisions(left - members, count - 1))

    allowed = [
        division
        for division in divisions(frozenset(pieces), problem.count)
        if any(_honours_today(problem, named) for named in itertools.permutations(division))
    ]
    return min((sum(beats[members] for members in division) for division in allowed), default=np.inf)


def _honours_today(problem, division):
    today = problem.today
    moved = [piece for name, members in enumerate(division) for piece in members if today.beat[piece] not in (-1, name)]
    return not today.locked[moved].any() and problem.load[moved].sum() <= today.most_change + 1e-9
