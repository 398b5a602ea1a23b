"""What every method of every solver promises. Each solver describes its cases in `support/contracts/`."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from support import ROOT
from support.contracts import all_contracts
from tabuleiro.solvers.errors import CancelledError
from tabuleiro.solvers.search import Outcome, Settings, Watch, checked_bound

CONTRACTS = all_contracts()
SEEDS = range(8)
# The police solvers take their start with the problem, since it may be of another fleet.
GOING_ON = [
    contract
    for contract in CONTRACTS
    if not contract.solver.__name__.endswith(("police", "response")) and "tabu" in (contract.methods or ["tabu"])
]

every_method = pytest.mark.parametrize(
    ("contract", "method"),
    [
        pytest.param(contract, contract.solver.METHODS[name], id=f"{contract.name}-{name}")
        for contract in CONTRACTS
        for name in contract.methods or contract.solver.METHODS
    ],
)


def assert_agrees_with_evaluate(contract, problem, outcome):
    assert isinstance(problem, contract.solver.Problem)
    assert isinstance(outcome, Outcome)
    score = contract.solver.evaluate(problem, outcome.solution)
    assert (outcome.objective, outcome.feasible) == (pytest.approx(score.objective), score.feasible)


def assert_holds(contract, bound, optimum):
    slack = bound - optimum if contract.maximising else optimum - bound
    assert slack >= -1e-6 * max(1, abs(optimum))


def test_every_method_of_every_solver_has_a_contract():
    faces = [file.parent.name for file in ROOT.glob("solvers/*/__init__.py") if b"METHODS" in file.read_bytes()]
    assert {contract.solver.__name__.rpartition(".")[2] for contract in CONTRACTS} == set(faces)
    for solver in {contract.solver for contract in CONTRACTS}:
        own = [contract for contract in CONTRACTS if contract.solver is solver]
        assert {name for contract in own for name in contract.methods or solver.METHODS} == set(solver.METHODS)


@every_method
def test_an_early_answer_agrees_with_evaluate_and_its_bound_with_brute_force(contract, method):
    for seed in SEEDS:
        problem = contract.small(seed)
        outcome = method(problem, Settings(iterations=1, seed=seed, threads=1), Watch())
        assert_agrees_with_evaluate(contract, problem, outcome)
        if outcome.bound is not None:
            assert_holds(contract, outcome.bound, contract.optimum(problem, outcome.solution))


@pytest.mark.parametrize("contract", [item for item in CONTRACTS if item.poor_bound], ids=lambda item: item.name)
def test_a_bound_that_starts_from_a_poor_answer_holds_for_the_best(contract):
    was_poor = []
    for seed in SEEDS:
        problem = contract.small(seed)
        solution, bound = contract.poor_bound(problem)
        optimum = contract.optimum(problem, solution)
        assert_holds(contract, bound, optimum)
        was_poor.append(contract.solver.evaluate(problem, solution).objective != pytest.approx(optimum))
    assert any(was_poor)


@every_method
def test_a_seed_gives_the_same_answer_again(contract, method):
    exact = method is contract.solver.METHODS.get("exact")
    problem = contract.small(1) if exact else contract.large()
    first, second = (method(problem, Settings(iterations=30, seed=3, threads=2), Watch()) for _ in range(2))
    np.testing.assert_equal(vars(replace(first, seconds=0, solution=0)), vars(replace(second, seconds=0, solution=0)))
    np.testing.assert_equal(*(getattr(item.solution, "__dict__", item.solution) for item in (first, second)))


@pytest.mark.parametrize("contract", GOING_ON, ids=lambda item: item.name)
def test_a_search_that_goes_on_keeps_at_least_what_it_was_given(contract):
    problem = contract.large()
    first = contract.solver.METHODS["tabu"](problem, Settings(iterations=150, seed=1, threads=1), Watch())
    second = contract.solver.METHODS["tabu"](problem, Settings(iterations=1, threads=1, start=first.solution), Watch())
    assert_agrees_with_evaluate(contract, problem, second)
    assert second.feasible >= first.feasible
    assert_holds(contract, second.objective, first.objective)


@every_method
@pytest.mark.parametrize("at_once", [True, False], ids=["before it starts", "at its first report"])
def test_a_method_stops_when_asked(contract, method, at_once):
    """Left alone it would search for a day. Once it has shown an answer, it must keep one."""
    problem, stop, shown, ended = contract.large(), threading.Event(), [], []
    if at_once:
        stop.set()

    def report(progress):
        shown.append(progress.solution is not None)
        stop.set()

    def search():
        try:
            ended.append(method(problem, Settings(time_limit=86_400, threads=2), Watch(report, stop)))
        except Exception as error:
            ended.append(error)

    thread = threading.Thread(target=search, daemon=True)
    thread.start()
    thread.join(600)  # time to compile on a busy machine
    (outcome,) = ended
    if not isinstance(outcome, CancelledError) or any(shown):
        assert_agrees_with_evaluate(contract, problem, outcome)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_bound_that_the_answer_disproves_is_dropped(sign):
    maximising = sign > 0
    assert checked_bound(100 + sign * 5, 100, maximising=maximising) == 100 + sign * 5
    assert checked_bound(100 - sign * 1e-8, 100, maximising=maximising) == 100
    with pytest.warns(RuntimeWarning, match="wrong side"):
        assert checked_bound(100 - sign * 0.01, 100, maximising=maximising) is None


def test_a_disproved_bound_fails_whichever_test_meets_it():
    with pytest.raises(RuntimeWarning):
        checked_bound(101, 100)


def test_a_broken_relaxation_of_the_prizes_is_not_passed_off_as_a_proof(monkeypatch):
    (contract,) = (item for item in CONTRACTS if item.name == "prizes")
    monkeypatch.setattr(contract.solver.methods._Run, "raised", lambda run, bound: 1e9)
    with pytest.raises(RuntimeWarning, match="wrong side"):
        contract.solver.METHODS["tabu"](contract.small(0), Settings(iterations=1, threads=1), Watch())


def test_a_stop_ends_the_wait_for_a_long_call():
    watch = Watch()
    assert watch.awaited(lambda: 7) == 7
    released = threading.Event()
    watch.stop.set()
    with pytest.raises(CancelledError):
        watch.awaited(lambda: released.wait(60))
    released.set()
