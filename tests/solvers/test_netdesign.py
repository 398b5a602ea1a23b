"""Network design, static and over time, against enumeration and the exact method."""

import itertools
import threading

import numpy as np
import pytest
from scipy.optimize import linprog

from support.freight_cases import carrier, tangle
from tabuleiro.solvers.chance import random_state
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.netdesign.direct import direct_cost
from tabuleiro.solvers.netdesign.loading import COST, SHORT, load_plan, read_plan
from tabuleiro.solvers.netdesign.methods import METHODS, solve
from tabuleiro.solvers.netdesign.moves import make_moves
from tabuleiro.solvers.netdesign.network import Services, Shipments
from tabuleiro.solvers.netdesign.problem import BrokenPlanError, Part, evaluate, new_problem, plan_from_parts
from tabuleiro.solvers.netdesign.proposing import new_memory, new_surroundings
from tabuleiro.solvers.netdesign.routing import new_router, send_the_rest
from tabuleiro.solvers.search import Settings, Watch

SHORT_RUN = Settings(iterations=1000, threads=1)


def hub(periods=1, limit=1):
    """Terminals 0 and 1 each send 4 units to 2. Sharing 1 → 2 is cheaper than two direct services."""
    services = Services([0, 0, 1], [2, 1, 2], [10] * 3, [100, 10, 100], [1] * 3, [limit] * 3, [1] * 3)
    return new_problem(3, services, Shipments([0, 1], [2, 2], [4, 4], [0, 0], [periods - 1] * 2), periods, 0.5)


def cheapest_by_enumeration(problem):
    """Equations 1-5 read literally, with a linear model for each choice of open services."""
    services, shipments = problem.services, problem.shipments
    nodes, each = np.eye(problem.terminals), np.eye(len(shipments.volume))
    balance = np.kron(each, nodes[:, services.tail] - nodes[:, services.head])
    supply = ((nodes[shipments.origin] - nodes[shipments.destination]) * shipments.volume[:, None]).ravel()
    loads, best = np.tile(np.eye(len(services.tail)), len(each)), np.inf
    for opened in itertools.product([0, 1], repeat=len(services.tail)):
        flows = linprog(np.tile(services.unit, len(each)), loads, services.capacity * opened, balance, supply)
        best = min(best, flows.fun + services.fixed @ opened) if flows.success else best
    return best


@pytest.mark.parametrize("seed", range(5))
def test_the_exact_method_agrees_with_enumeration(seed):
    case = tangle(seed)
    services = Services(*(column[:6] for column in case.services))
    problem = new_problem(case.terminals, services._replace(limit=np.ones(6)[: len(services.tail)]), case.shipments)
    outcome = solve(problem, "exact", Settings(), Watch())
    assert (outcome.objective if outcome.feasible else np.inf) == pytest.approx(cheapest_by_enumeration(problem))


@pytest.mark.parametrize("periods", [1, 7])
def test_searches_and_bounds_enclose_the_optimum(periods):
    gaps = []
    for seed in range(16):
        problem = tangle(seed, periods)
        exact, tabu, published = (solve(problem, name, SHORT_RUN, Watch()) for name in ("exact", "tabu", "published"))
        short = evaluate(problem, exact.solution).undelivered.sum()
        assert exact.bound == pytest.approx(exact.objective, abs=1e-5)
        for found in (tabu, published):
            assert evaluate(problem, found.solution).undelivered.sum() == pytest.approx(short)
            assert found.objective >= exact.objective - 1e-5
            assert found.bound <= (exact if exact.feasible else found).objective + 1e-5
        gaps.append((tabu.objective - exact.objective) / max(exact.objective, 1))
    assert np.mean(gaps) < 0.005


@pytest.mark.parametrize("seed", range(20))
def test_the_moves_keep_their_books(seed):
    problem = tangle(seed, 1 + 6 * (seed % 2))
    arcs, plan = problem.arcs, send_the_rest(problem, plan_from_parts([]), Watch())
    fleet, parts = load_plan(problem, arcs, plan, evaluate(problem, plan).undelivered)
    router, memory = new_router(arcs, random_state(seed)), new_memory(arcs, parts, len(problem.sources), np.inf)
    for _ in range(10):
        state = fleet, parts, router, new_surroundings(arcs), memory
        make_moves(arcs, problem.guide, problem.shipments, *state, 50.0, 200, 10**9)
        score = evaluate(problem, read_plan(parts))
        assert fleet.totals[[COST, SHORT]] == pytest.approx([score.cost, score.undelivered.sum()], abs=1e-6)
        assert fleet.load == pytest.approx(score.load, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("periods", "costs"), [(1, (110, 12, 0)), (2, (200, 8, 0)), (3, (110, 12, 2))])
def test_loads_are_consolidated_when_there_is_time(method, periods, costs):
    problem = hub(periods)
    outcome = solve(problem, method, SHORT_RUN, Watch())
    assert outcome.feasible
    assert direct_cost(problem, problem.shipments.volume) == 208
    if method != "published":
        assert evaluate(problem, outcome.solution)[:3] == pytest.approx(costs)


def test_the_published_method_consolidates():
    problem = carrier(0, 8, 12, 150)
    outcome = solve(problem, "published", Settings(), Watch())
    assert outcome.feasible
    assert outcome.objective < 0.8 * direct_cost(problem, problem.shipments.volume)


def arc(problem, service, period):
    return int(np.flatnonzero((problem.arcs.service == service) & (problem.arcs.tail // 3 == period))[0])


@pytest.mark.parametrize(
    ("ready", "due", "amount", "rides", "rule"),
    [
        (0, 2, 4, [(1, 0), (2, 0)], "not conserved"),
        (1, 2, 4, [(0, 0)], "when it is ready"),
        (0, 1, 4, [(1, 0), (2, 1)], "late"),
        (0, 2, 11, [(0, 0)], "capacity"),
        (0, 2, 21, [(0, 0)], "more is delivered"),
        (0, 2, 4, [(1, 0)], "destination"),
        (0, 2, 4, [(2, 0)], "origin"),
    ],
)
def test_evaluate_refuses_a_plan_that_breaks_a_rule(ready, due, amount, rides, rule):
    problem = new_problem(3, hub().services, Shipments([0], [2], [20], [ready], [due]), 3)
    with pytest.raises(BrokenPlanError, match=rule):
        evaluate(problem, plan_from_parts([Part(0, amount, tuple(arc(problem, *ride) for ride in rides))]))


def test_the_same_seed_iterations_and_threads_give_the_same_plan():
    settings = Settings(iterations=7000, threads=2, seed=3)
    first, second = (solve(carrier(1, 6, 8, 30), "tabu", settings, Watch()) for _ in range(2))
    assert list(first.solution.parts()) == list(second.solution.parts())
    assert first.iterations == 7000


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_keeps_the_plan_so_far(method):
    stop = threading.Event()
    outcome = solve(carrier(2, 8, 10, 80), method, Settings(time_limit=600), Watch(lambda _: stop.set(), stop))
    assert outcome.feasible
    assert 0 < outcome.bound < outcome.objective


def test_the_exact_method_refuses_a_large_case():
    with pytest.raises(InputError, match="too many for the exact method"):
        solve(carrier(0, 30, 24, 2000), "exact", Settings(), Watch())
