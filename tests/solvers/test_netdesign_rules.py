"""The freight methods under an operator's rules, beside HiGHS and the plain evaluation."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.freight_cases import RULES, carrier, tangle, under_rules
from tabuleiro.solvers.chance import random_state
from tabuleiro.solvers.netdesign import METHODS, bound, evaluate
from tabuleiro.solvers.netdesign.circulating import circulate
from tabuleiro.solvers.netdesign.cuts import vehicle_cuts
from tabuleiro.solvers.netdesign.fleet import plan_fleet
from tabuleiro.solvers.netdesign.loading import COST, load_plan, read_plan
from tabuleiro.solvers.netdesign.moves import make_moves
from tabuleiro.solvers.netdesign.network import Weights
from tabuleiro.solvers.netdesign.problem import BrokenPlanError, Part, plan_from_parts, ranked
from tabuleiro.solvers.netdesign.proposing import new_memory, new_surroundings
from tabuleiro.solvers.netdesign.routing import new_draft
from tabuleiro.solvers.netdesign.start import first_plan
from tabuleiro.solvers.search import Clock, Settings, Watch


@pytest.mark.parametrize("rule", RULES)
def test_the_search_is_never_below_the_optimum_nor_its_bound_above(rule):
    gaps = []
    for seed in range(8):
        problem = under_rules(tangle(seed, 1 + 5 * (seed % 2)), seed, **RULES[rule])
        exact, tabu = (
            METHODS[name](problem, Settings(iterations=600, threads=1), Watch()) for name in ("exact", "tabu")
        )
        assert ranked(problem, exact.solution).rank[0] <= ranked(problem, tabu.solution).rank[0]
        if tabu.feasible:
            assert tabu.bound - 1e-6 <= exact.objective == pytest.approx(exact.bound)
            gaps.append(tabu.objective - exact.objective)
    assert -1e-6 < min(gaps) <= np.median(gaps) < 1e-6


@pytest.mark.parametrize("periods", [1, 8])
def test_the_moves_keep_the_true_cost(periods):
    problem = under_rules(carrier(3, 6, periods, 40), 3, **RULES["all together"] | {"whole": False})
    plan = first_plan(problem, Watch())
    arcs = problem.arcs._replace(fixed=problem.arcs.fixed.copy())
    fleet, parts = load_plan(problem, arcs, plan, np.zeros(40))
    memory = new_memory(arcs, parts, 40, np.inf, problem.returns)
    circulate(arcs, fleet, memory.circulation)
    draft = new_draft(problem, arcs, fleet, parts, random_state(0))
    costs = set()
    for _ in range(20):
        make_moves(*draft, new_surroundings(arcs), memory, 40.0, 50, 10**9)
        costs.add(evaluate(problem, read_plan(parts)).cost)
        assert fleet.totals[COST] == pytest.approx(evaluate(problem, read_plan(parts)).cost)
    assert len(costs) > 10


def test_evaluate_holds_a_plan_to_each_rule():
    problem = carrier(0, 3, 1, 1)
    arcs = problem.arcs
    origin, destination, volume = (column[0] for column in problem.shipments[:3])
    stops = [origin, 3 - origin - destination, destination]
    path = tuple(
        np.flatnonzero((arcs.tail == tail) & (arcs.head == head))[0] for tail, head in itertools.pairwise(stops)
    )
    halves = plan_from_parts([Part(0, volume / 2, path)] * 2)
    heavy = replace(problem, weights=Weights(np.array([50.0]), np.full(6, 24.0)))
    assert evaluate(heavy, halves).vehicles.sum() == 6
    back = problem.services.fixed[(problem.services.tail == destination) & (problem.services.head == origin)]
    assert evaluate(replace(problem, returning=True), halves).empty == pytest.approx(back[0])
    for rule, message in (({"whole": True}, "split"), ({"most_transfers": 0}, "transferred")):
        with pytest.raises(BrokenPlanError, match=message):
            evaluate(replace(problem, **rule), halves)


def test_every_plan_keeps_the_cuts_and_some_only_just():
    slack = []
    for seed in range(6):
        problem = under_rules(carrier(seed, 4, 7, 60), seed, weighed=True)
        spans, slots, needed = vehicle_cuts(problem)
        slack += list(spans @ slots @ evaluate(problem, first_plan(problem, Watch())).vehicles - needed)
    assert min(slack) == 0


def test_a_bound_that_prices_the_ends_first_is_valid(monkeypatch):
    monkeypatch.setattr(bound, "_ENOUGH_STEPS", 10**9)
    for seed in range(4):
        problem = carrier(seed, 4, 5, 10)
        optimum = METHODS["exact"](problem, Settings(), Watch()).objective
        proven = bound.lagrangian_bound(problem, ranked(problem, first_plan(problem, Watch())), Watch(), Clock()).bound
        assert 0.8 * optimum < proven <= optimum + 1e-6


def test_the_fleet_can_run_the_timetable_and_ends_where_it_began():
    problem = replace(carrier(1, 6, 14, 50), returning=True)
    vehicles = evaluate(problem, first_plan(problem, Watch())).vehicles
    returns = problem.returns
    fleet = plan_fleet(problem, returns, vehicles)
    gained = np.zeros((200, problem.terminals))
    np.add.at(gained.ravel(), problem.arcs.tail, -vehicles)
    np.add.at(gained.ravel(), problem.arcs.head, vehicles)
    arrival = fleet.period + problem.services.duration[returns.like[fleet.way]]
    np.add.at(gained, (fleet.period, returns.terminal[returns.tail[fleet.way]]), -fleet.runs)
    np.add.at(gained, (arrival, returns.terminal[returns.head[fleet.way]]), fleet.runs)
    assert not gained.sum(axis=0).any()
    assert -gained.cumsum(axis=0).min(axis=0).sum() == fleet.size < vehicles.sum()
