import threading
from functools import cache

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from support import public_data
from support.contracts.scheduling import cheapest_of_all
from support.timetables import synthetic_problem
from tabuleiro.solvers.errors import CancelledError, InputError
from tabuleiro.solvers.highs import solve_model
from tabuleiro.solvers.scheduling import exchanges
from tabuleiro.solvers.scheduling.exact import build_model, useful_variables
from tabuleiro.solvers.scheduling.inp import read_inp
from tabuleiro.solvers.scheduling.links import Prices
from tabuleiro.solvers.scheduling.problem import Block, Schedule, blocks_of, evaluate, link_costs
from tabuleiro.solvers.scheduling.roster import new_roster
from tabuleiro.solvers.scheduling.solve import solve_schedule
from tabuleiro.solvers.search import Clock, Settings, Watch


def solve(problem, method="tabu", iterations=600, threads=1, watch=None):
    return solve_schedule(problem, method, Settings(iterations=iterations, threads=threads), watch or Watch())


def possible_links(problem):
    first, second = np.divmod(np.arange(problem.size**2), problem.size)
    return np.isfinite(link_costs(problem.trips, first, second)).reshape(problem.size, -1)


def least_fleet(problem):
    return np.count_nonzero(maximum_bipartite_matching(sparse.csr_array(possible_links(problem))) < 0)


def awkward_problem(seed, trips):
    """Free or dear buses and waiting, and depots that are empty, roomy or only just enough."""
    random = np.random.default_rng(seed)
    depots = random.integers(1, 5)
    costs = {"bus_cost": random.choice([0.0, 30.0, 1000.0]), "wait_cost": random.choice([0.0, 0.1, 1.0])}
    problem = synthetic_problem(trips, depots, seed, **costs)
    buses = least_fleet(problem) + random.choice([0, 0, 1, 20])
    return problem._replace(capacity=random.multinomial(buses, random.dirichlet(np.ones(depots))))


@cache
def optimum(seed, trips):
    """The whole model, with no link left out and no start."""
    problem = awkward_problem(seed, trips)
    nothing = Prices(*np.zeros((2, trips + 1, len(problem.capacity))))
    return solve_model(build_model(problem, useful_variables(problem, nothing, 1e12)), Clock(), Watch()).bound


@pytest.mark.parametrize("seed", range(12))
def test_exact_equals_trying_every_schedule(seed):
    problem = awkward_problem(seed, 5)
    best = cheapest_of_all(problem)
    assert solve(problem, "exact").outcome.objective == pytest.approx(best)
    assert optimum(seed, 5) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.parametrize(("method", "gap"), [("exact", 1e-7), ("tabu", 0.002), ("published", np.inf)])
def test_each_method_is_feasible_and_its_bound_holds(method, gap, seed):
    problem, best = awkward_problem(seed, 40), optimum(seed, 40)
    outcome, fleet = solve(problem, method, iterations=100 if method == "published" else 600)
    assert evaluate(problem, outcome.solution) == (outcome.objective, [])
    assert outcome.bound - 1e-6 <= best <= outcome.objective + 1e-6
    assert outcome.objective <= best * (1 + gap)
    assert fleet == least_fleet(problem)


@pytest.mark.parametrize("seed", range(6))
def test_an_exchange_costs_what_it_said_and_keeps_the_rules(seed):
    problem = synthetic_problem(30, 3, seed, bus_cost=0.0, capacity=[10, 10, 10])
    roster = new_roster(problem, Schedule(np.full(30, -1), np.arange(30) % 3))
    cost, kinds = evaluate(problem, blocks_of(Schedule(roster.following, roster.depot))).cost, set()
    for one, other in np.random.default_rng(seed).permutation(np.argwhere(possible_links(problem))):
        change, kind = exchanges._best_exchange(problem, roster, one, other)
        if roster.first[one] != roster.first[other] and change < np.inf:
            exchanges._exchange(roster, kind, one, other)
            schedule, cost = Schedule(roster.following, roster.depot), cost + change
            assert evaluate(problem, blocks_of(schedule)) == (pytest.approx(cost), [])
            assert all(map(np.array_equal, roster, new_roster(problem, schedule)))
            kinds.add(kind)
    assert len(kinds) >= 4


def test_evaluate_finds_each_broken_rule():
    problem = synthetic_problem(3, 2, capacity=[3, 1])
    alone = [Block(0, (trip,)) for trip in range(3)]
    assert evaluate(problem, alone).faults == []
    assert "exactly once" in evaluate(problem, alone[:2]).faults[0]
    assert "exactly once" in evaluate(problem, [*alone, Block(1, (0,))]).faults[0]
    assert "capacity" in evaluate(problem, [Block(1, block.trips) for block in alone]).faults[0]
    assert "cannot follow" in evaluate(problem, [Block(0, (1, 0)), alone[2]]).faults[0]
    late = problem._replace(trips=problem.trips._replace(ready=problem.trips.ready + 1e5))
    assert "cannot follow" in evaluate(late, [Block(0, (0, 2)), alone[1]]).faults[0]
    problem.pull_in[2, 0] = np.inf
    assert "cannot serve" in evaluate(problem, alone).faults[0]


@pytest.mark.parametrize("method", ["tabu", "published", "exact"])
def test_too_few_buses_are_told_how_many_are_needed(method):
    problem = synthetic_problem(80, 2, capacity=[2, 1], bus_cost=0.0)
    with pytest.raises(InputError, match=f"At least {least_fleet(problem)} buses are needed; the depots hold 3"):
        solve(problem, method)


@pytest.mark.parametrize("seed", range(10))
def test_forbidden_pull_outs_and_pull_ins_are_avoided(seed):
    problem, random = synthetic_problem(25, 3, seed), np.random.default_rng(seed)
    for legs in (problem.pull_out, problem.pull_in):
        legs[:, 1:][random.random((25, 2)) < 0.5] = np.inf
    outcomes = [solve(problem, method).outcome for method in ("exact", "tabu", "published")]
    assert all(outcome.feasible for outcome in outcomes)
    assert outcomes[1].bound - 1e-6 <= outcomes[0].objective <= outcomes[1].objective + 1e-6


def test_a_trip_that_no_depot_can_serve_is_refused():
    problem = synthetic_problem(10, 2)
    problem.pull_out[0] = np.inf
    with pytest.raises(InputError, match="No schedule exists"):
        solve(problem)


@pytest.mark.parametrize("method", ["tabu", "published"])
def test_the_same_seed_iterations_and_threads_give_the_same_blocks(method):
    problem = synthetic_problem(200, 4, terminals=30)
    assert len({solve(problem, method, 150, threads=2).outcome.solution for _ in range(2)}) == 1


@pytest.mark.parametrize("method", ["tabu", "published", "exact"])
def test_a_stop_keeps_the_best_schedule_so_far(method):
    problem, stop = synthetic_problem(300, 4, terminals=30), threading.Event()
    assert solve(problem, method, 10**9, watch=Watch(lambda progress: stop.set(), stop)).outcome.feasible
    with pytest.raises(CancelledError):
        solve(problem, method, watch=Watch(stop=stop))


@pytest.mark.parametrize(("name", "best"), [("n50m2s0", 214727), ("n50m3s0", 164525), ("n50m4s0", 184576)])
def test_small_public_instances_are_solved(name, best):
    problem, _ = read_inp(public_data(f"mdvsp/{name}.inp"))
    assert solve(problem, "exact").outcome.objective == best
    assert solve(problem, iterations=2000).outcome.objective == best
