"""The bus search under an operator's rules, beside a choice among all blocks."""

import pytest

from support.bus_rules import RULES, best_of_all_blocks, ruled_problem
from tabuleiro.solvers.scheduling import METHODS, evaluate
from tabuleiro.solvers.scheduling.problem import Block
from tabuleiro.solvers.search import Settings, Watch


@pytest.mark.parametrize("rule", RULES)
def test_small_cases_are_solved_to_the_optimum(rule):
    problem = ruled_problem(10, 2, 5, **RULES[rule])
    optimum = best_of_all_blocks(problem)
    outcome = METHODS["tabu"](problem, Settings(iterations=300, threads=1), Watch())
    assert outcome.feasible
    assert outcome.bound <= outcome.objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ("groups", "mixes groups"),
        ("depots by route", "does not serve"),
        ("range in km", "beyond the range"),
        ("range in hours", "beyond the range"),
    ],
)
def test_evaluate_finds_what_a_search_without_the_rule_breaks(rule, fault):
    problem = ruled_problem(40, 2, 1, **RULES[rule])
    free = METHODS["tabu"](problem._replace(rules=None), Settings(iterations=20, threads=1), Watch())
    assert any(fault in text for text in evaluate(problem, list(map(Block._make, free.solution))).faults)
