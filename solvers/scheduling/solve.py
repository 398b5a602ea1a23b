"""The three methods. Each starts from the relaxation, which runs to its end whatever the limits."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ..errors import InputError
from ..search import Clock, Method, Outcome, Progress, Settings, Watch, checked_bound
from .exact import MOST_EXACT_TRIPS, run_exact, too_large
from .mending import mend
from .problem import ROUNDING, Blocks, Problem, blocks_of, evaluate, schedule_of
from .published import run_published
from .relaxation import Relaxation, relax
from .rules import within_range_alone
from .searcher import Solved
from .slices import finish
from .tabu import run_tabu

_Search = Callable[[Relaxation, Settings, Watch, Clock], Solved]

# Of the time limit, for the search that comes before the mending. A range undoes more of its work.
_FIRST_SHARE = 0.6
_FIRST_SHARE_WITH_RANGE = 0.3


def _then_mended(search: _Search) -> _Search:
    """Under an operator's rules, the search's blocks are only a start, and are not shown."""

    def both(relaxation: Relaxation, settings: Settings, watch: Watch, clock: Clock) -> Solved:
        rules = relaxation.problem.rules
        if rules is None:
            return search(relaxation, settings, watch, clock)
        share = _FIRST_SHARE_WITH_RANGE if rules.has_range else _FIRST_SHARE
        quiet = Watch(lambda progress: watch.report(Progress(share * progress.fraction, clock.seconds)), watch.stop)
        start = search(relaxation, settings, quiet, Clock(clock.limit and share * clock.left))
        if settings.start is not None:
            start = start._replace(schedule=relaxation.schedule)
        return mend(relaxation, start, settings, watch if clock.limit else watch.part(share, 1.0), clock)

    return both


def _check_each_trip(problem: Problem) -> None:
    if problem.rules is None:
        return
    possible = within_range_alone(problem.rules, problem.trips.start)[:, problem.capacity > 0].any(axis=1)
    if not possible.all():
        raise InputError(
            "Trips that no depot can serve within the range: {count:,}. Give a longer range, or let more depots "
            "serve them.",
            count=int((~possible).sum()),
        )


def _solve(search: _Search, problem: Problem, settings: Settings, watch: Watch) -> Outcome[Blocks]:
    """Progress reports carry a `Schedule`. The figure `least_buses` is a number that no schedule goes below.

    The figure `rough` is there only when it is true: see `Solved`.
    """
    clock = Clock(settings.time_limit)
    _check_each_trip(problem)
    relaxation = finish(relax(problem), watch)
    if settings.start is not None:
        relaxation = relaxation._replace(schedule=schedule_of(settings.start))
    solved = search(relaxation, settings, watch, clock)
    blocks = blocks_of(solved.schedule)
    score = evaluate(problem, blocks)
    if not score.feasible and solved.bound >= relaxation.penalty * (1 - ROUNDING):
        raise InputError(
            "No schedule exists: the depots that can serve some trips hold too few buses, or none can. Raise their "
            "capacities, or let more depots serve those trips."
        )
    bound = checked_bound(solved.bound, score.cost) if score.feasible else solved.bound
    if score.feasible and bound is not None and math.isclose(bound, score.cost, rel_tol=ROUNDING, abs_tol=ROUNDING):
        bound = score.cost  # the same sum, added up in another order
    figures = {"least_buses": relaxation.least_fleet, **({"rough": True} if solved.is_rough else {})}
    return Outcome(blocks, score.cost, score.feasible, bound, clock.seconds, solved.iterations, figures)


def _tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Blocks]:
    return _solve(_then_mended(lambda *arguments: run_tabu(*arguments)[0]), problem, settings, watch)


def _published(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Blocks]:
    def without_rules(relaxation: Relaxation, *limits: Any) -> Solved:
        return run_published(relaxation._replace(problem=relaxation.problem._replace(rules=None)), *limits)

    return _solve(_then_mended(without_rules), problem, settings, watch)


def _exact(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Blocks]:
    if problem.size > MOST_EXACT_TRIPS:
        raise too_large()
    return _solve(run_exact, problem, settings, watch)


METHODS: dict[str, Method[Problem, Blocks]] = {"tabu": _tabu, "published": _published, "exact": _exact}


class Answer(NamedTuple):
    outcome: Outcome[Blocks]
    least_fleet: int


def solve_schedule(problem: Problem, method: str, settings: Settings, watch: Watch) -> Answer:
    """`METHODS[method]`, with the least fleet beside its outcome."""
    outcome = METHODS[method](problem, settings, watch)
    return Answer(outcome, outcome.figures["least_buses"])
