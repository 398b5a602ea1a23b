"""The police model, written as plainly as possible."""

import itertools

import networkx as nx
import numpy as np

from support.towns import random_streets
from tabuleiro.solvers.police.coverage import Reach, build_coverage
from tabuleiro.solvers.police.problem import Problem, broken_rules, evaluate
from tabuleiro.solvers.search import Watch
from tabuleiro.solvers.travel import Traveller

CAR, MOTORCYCLE, FOOT = Traveller(15, True, 1.5), Traveller(19.5, True, 1.5), Traveller(7.5, False)


def minutes_to_segments(streets, kind, junction):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(streets.junctions))
    for tail, head, length, direction, motor, foot, speed in zip(*streets[1:]):
        if motor if kind.motorised else foot:
            minutes = length / (min(kind.speed, speed) * 1000 / 60)
            graph.add_edge(tail, head, weight=minutes * (1.5 if kind.motorised and direction == -1 else 1))
            graph.add_edge(head, tail, weight=minutes * (1.5 if kind.motorised and direction == 1 else 1))
    times = nx.single_source_dijkstra_path_length(graph, junction)
    return np.array([min(times.get(end, np.inf) for end in ends) for ends in zip(streets.tail, streets.head)])


def random_problem(seed, fleet=(2, 1), junctions=12, segments=18):
    streets = random_streets(seed, junctions, segments)
    coverage = build_coverage(streets, Reach((CAR, FOOT), 4.0, 8.0), np.arange(junctions), 1, Watch())
    weights = np.random.default_rng(seed).integers(0, 50, segments) / (1 if seed % 3 else 7)
    return streets, Problem(coverage, weights, np.ones(segments, bool), np.array(fleet), coverage.can_stand)


def every_plan(problem):
    """All that keep the rules."""
    by_type = [
        itertools.combinations(range(kind * problem.posts, (kind + 1) * problem.posts), units)
        for kind, units in enumerate(problem.fleet)
    ]
    plans = (np.array([unit for units in choice for unit in units]) for choice in itertools.product(*by_type))
    apart = (plan for plan in plans if not problem.exclusive or len(set(plan % problem.posts)) == len(plan))
    return [plan for plan in apart if not broken_rules(problem, plan)]


def best_score(problem):
    return min((evaluate(problem, plan) for plan in every_plan(problem)), key=lambda score: score.rank)
