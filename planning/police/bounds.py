"""What can be proven of the headline's share, which is not always the quantity that the search counts."""

import math
from dataclasses import replace

import numpy as np

from ...solvers import police
from ...solvers.police import Plan
from ...solvers.search import Clock, Watch, checked_bound
from ..catalogue.language import tr
from .assessment import Assessment
from .case import Demand
from .shares import share_words

_ROUNDING = 1e-8
_TELLING = 0.25  # of the way from the plan to everything: a bound that rules out less is not worth a sentence


def shown_bound(
    problem: police.Problem, demand: Demand, plan: Plan, bound: float, clock: Clock, watch: Watch
) -> float | None:
    """A limit on the covered incidents, or else weight. `bound` is that of the problem's own objective."""
    if not problem.backup and np.array_equal(problem.weights, demand.shown):
        return bound
    plain = replace(problem, weights=demand.shown, backup=0.0)
    score = police.evaluate(plain, plan)
    return checked_bound(police.upper_bound(plain, score, clock, watch), score.objective, maximising=True)


def bound_sentences(assessment: Assessment, bound: float | None) -> list[str]:
    """`bound` is a `shown_bound`."""
    share = assessment.share(assessment.covered)
    if bound is None or not 0 < share < 1 - _ROUNDING:
        return []
    most = bound / assessment.demand.shown.sum()
    reaching = assessment.case.required.any()
    if most <= share + _ROUNDING:
        if reaching:
            return [tr("No plan that reaches as many streets covers more: this is proven.")]
        return [tr("No plan covers more: this is proven.")]
    most = math.ceil(most * 1000) / 1000
    if 1 - most < _TELLING * (1 - share):
        return []
    words = share_words(assessment.demand, most)
    if reaching:
        return [tr("No plan that reaches as many streets covers more than {share}.", share=words)]
    return [tr("No plan covers more than {share}.", share=words)]
