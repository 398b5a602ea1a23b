import itertools
import threading

import networkx as nx
import numpy as np
import pytest

from support.naive_steiner import as_problem, covering_problem, grid_instance, optimum, random_problem, spanning_tree
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.search import Clock, Settings, Watch
from tabuleiro.solvers.steiner.descent import insert_vertices
from tabuleiro.solvers.steiner.exact import solve_flows
from tabuleiro.solvers.steiner.key_moves import exchange_key_paths
from tabuleiro.solvers.steiner.parts import edge_flags, window
from tabuleiro.solvers.steiner.problem import Problem, evaluate
from tabuleiro.solvers.steiner.proof import Prover
from tabuleiro.solvers.steiner.solve import solve
from tabuleiro.solvers.steiner.tabu import recombine
from tabuleiro.solvers.steiner.trees import construct, span

METHODS = ["tabu", "published", "exact"]


def poor_tree(instance, seed):
    return construct(instance, instance.terminals[0], np.random.default_rng(seed).random(len(instance.twin)))


def graph_of(instance, edges):
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(instance.tail[edges], instance.head[edges], instance.cost[edges]))
    return graph


def best_key_move(instance, tree):
    """The most that taking out one key path, or one branch point with its key paths, can save."""
    drawn, distance = (
        graph_of(instance, tree.edges),
        nx.floyd_warshall_numpy(graph_of(instance, slice(None)), range(81)),
    )
    keys = {node for node in drawn if instance.terminal[node] or drawn.degree(node) > 2}
    paths = [nx.shortest_path(drawn, *ends) for ends in itertools.combinations(keys, 2)]
    paths = [path for path in paths if not keys & set(path[1:-1])]
    stars = [[path for path in paths if key in path] for key in keys if not instance.terminal[key]]
    savings = []
    for move in [[path] for path in paths] + stars:
        rest = drawn.copy()
        rest.remove_edges_from(edge for path in move for edge in itertools.pairwise(path))
        rest.remove_nodes_from([node for node in nx.isolates(rest) if not instance.terminal[node]])
        parts = [list(part) for part in nx.connected_components(rest)]
        apart = np.array([[distance[np.ix_(one, other)].min() for one in parts] for other in parts])
        links = nx.minimum_spanning_tree(nx.from_numpy_array(apart))
        savings.append(tree.cost - rest.size("weight") - links.size("weight"))
    return max(savings)


@pytest.mark.parametrize("seed", range(25))
def test_key_moves_gain_until_a_naive_search_finds_none(seed):
    instance = grid_instance(seed)
    tree = poor_tree(instance, seed)
    while (chosen := exchange_key_paths(instance, tree)) is not None:
        better = span(instance, chosen)
        assert evaluate(as_problem(instance), better.edges) == (better.cost, True)
        assert better.cost < tree.cost
        tree = better
    assert best_key_move(instance, tree) <= 0


def test_vertex_insertion_gains_whenever_a_node_with_three_edges_to_the_tree_would():
    gains = 0
    for seed in range(40):
        instance = grid_instance(seed, 6, 18)
        problem, tree = as_problem(instance), poor_tree(instance, seed)
        held, graph = set(tree.nodes.tolist()), graph_of(instance, slice(None))
        beside = [node for node in set(graph) - held if len(held & set(graph[node])) > 2]
        helps = any(instance.price(spanning_tree(problem, held | {node})) < tree.cost for node in beside)
        assert (insert_vertices(instance, tree).cost < tree.cost) == helps
        gains += helps
    assert gains > 10


def test_any_tree_of_a_window_or_an_overlay_is_a_tree_of_the_whole():
    for seed in range(30):
        instance, random = grid_instance(seed, 12, 20), np.random.default_rng(seed)
        one, other = poor_tree(instance, seed), poor_tree(instance, seed + 99)
        part, _ = window(instance, one.edges, int(random.choice(one.nodes)), 30)
        assert instance.price(part.whole(part.within(edge_flags(instance, one.edges)).edges)) <= one.cost
        assert evaluate(as_problem(instance), part.whole(poor_tree(part.instance, seed).edges)).feasible
        child = evaluate(as_problem(instance), recombine(instance, one.edges, other.edges, random, lambda: False))
        assert child.feasible
        assert child.cost < min(one.cost, other.cost)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_optimum_of_small_problems(method):
    for problem in [*map(random_problem, range(200, 260)), *map(covering_problem, range(8))]:
        outcome, best = solve(problem, Settings(iterations=150, threads=2), Watch(), method), optimum(problem)
        assert evaluate(problem, outcome.solution) == (pytest.approx(best), True)
        assert outcome.bound <= outcome.objective == pytest.approx(best)
        assert method != "exact" or outcome.bound == outcome.objective


def test_the_search_improves_on_its_start_and_reaches_what_the_exact_model_proves():
    improved = 0
    for seed in range(5, 10):
        problem = covering_problem(seed, 14, 12)
        start, searched = (solve(problem, Settings(iterations=count, threads=1), Watch()) for count in (0, 300))
        exact = solve(problem, Settings(), Watch(), "exact")
        assert start.bound <= exact.bound == exact.objective == searched.objective
        improved += searched.objective < start.objective
    assert improved


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("terminals", [[], [1], [1, 1], [0, 1]])
def test_terminals_that_need_no_paid_edge_cost_nothing(method, terminals):
    problem = Problem(3, np.array([0, 1]), np.array([1, 2]), np.array([0.0, 4.0]), np.array(terminals, int))
    outcome = solve(problem, Settings(), Watch(), method)
    assert (outcome.objective, outcome.bound, outcome.feasible) == (0, 0, True)
    assert len(outcome.solution) == (terminals == [0, 1])


def test_evaluate_refuses_a_cycle_a_gap_and_a_missed_terminal():
    problem = Problem(5, np.array([0, 1, 2, 3]), np.array([1, 2, 0, 4]), np.ones(4), np.array([0, 2]))
    assert evaluate(problem, np.array([0, 1])) == (2, True)
    assert not any(evaluate(problem, np.array(edges)).feasible for edges in ([0, 1, 2], [2, 3], [0], [0, 1, 2, 3]))


def test_the_search_stops_when_it_meets_the_bound():
    outcome = solve(as_problem(grid_instance(1, 9, 4)), Settings(iterations=10**9), Watch())
    assert (outcome.bound, outcome.iterations) == (outcome.objective, 0)


@pytest.mark.parametrize("method", ["tabu", "published"])
def test_the_same_seed_iterations_and_threads_give_the_same_tree(method):
    problem, settings = covering_problem(3, 120, 100), Settings(iterations=60, seed=5, threads=3)
    one, other = (solve(problem, settings, Watch(), method) for _ in range(2))
    assert one.iterations == 60
    assert one.solution.tolist() == other.solution.tolist()


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_or_no_time_still_gives_a_tree_and_a_bound(method):
    problem, stop = covering_problem(3, 120, 100), threading.Event()
    watch = Watch(lambda progress: stop.set(), stop)
    for outcome in (solve(problem, Settings(1000.0), watch, method), solve(problem, Settings(0.0), Watch(), method)):
        assert outcome.feasible
        assert 0 < outcome.bound < outcome.objective


@pytest.mark.parametrize("seed", range(4))
def test_the_flow_model_and_the_cutting_planes_prove_the_same_cost(seed):
    instance = grid_instance(seed, side=6, terminals=7)
    edges, bound = solve_flows(instance, Clock(), Watch(), 0)
    proven = solve(as_problem(instance), Settings(), Watch(), "exact").bound
    assert instance.cost[edges].sum() == pytest.approx(bound) == proven


def test_the_exact_method_refuses_a_large_case(monkeypatch):
    monkeypatch.setattr("tabuleiro.solvers.steiner.solve.LARGEST_EXACT", 100)
    with pytest.raises(InputError, match="too large for the exact method"):
        solve(covering_problem(0, 300, 300), Settings(), Watch(), "exact")


def test_reducing_between_cutting_planes_keeps_the_optimum(monkeypatch):
    problems = [as_problem(grid_instance(seed, side=45, terminals=90)) for seed in (7, 12, 17, 20)]
    prove = Prover.prove
    proofs = []

    def noted(*arguments, **named):
        proofs.append(prove(*arguments, **named))
        return proofs[-1]

    monkeypatch.setattr(Prover, "prove", noted)
    paused = [solve(problem, Settings(), Watch(), "exact") for problem in problems]
    assert any(proof.usable is not None for proof in proofs)
    monkeypatch.setattr(Prover, "prove", lambda *arguments, may_pause: prove(*arguments))
    monkeypatch.setattr(Prover, "_close_hopeless", lambda *arguments: None)
    for problem, outcome in zip(problems, paused):
        assert outcome.bound == outcome.objective == solve(problem, Settings(), Watch(), "exact").bound
