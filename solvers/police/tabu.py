"""The default search: tabu relocations and short shifts, on a rough copy first where that is quicker."""

from dataclasses import replace

from ..search import Clock, Outcome, Progress, Settings, Stall, Watch, checked_bound, map_in_threads, run_rounds
from .bound import HOPELESS, upper_bound
from .coarsening import roughened
from .problem import Plan, Problem, checked_outcome, evaluate
from .searcher import Searcher
from .spare import settle_spare_units
from .teams import teams_of

_STALL_UNITS = 10  # a smaller fleet is cheap to search, and gets as many iterations as this one
_STALL_GAIN = 2e-4  # a smaller share of the objective changes no decision
_BOUND_SHARE = 0.1  # of a time limit

_PROBE = 200  # iterations on the rough copy, which show whether the fleet is far too small
_PROBE_SHARE = 0.1  # of a time limit, at most
_ROUGH_SHARE = 0.6  # of a time limit
_POLISHING = 20  # iterations for each unit, after the rough search
_POLISHING_WARMTH = 0.05  # units then stay in their districts


def search_plan(
    problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None, warmth: float = 1.0
) -> Outcome[Plan]:
    """The best plan found, which is never worse than a `start` that keeps the rules. `warmth` scales every heat."""
    clock = Clock(settings.time_limit)
    streams = range(settings.threads)
    searchers = map_in_threads(
        lambda stream: Searcher(problem, settings, stream, start, warmth), streams, len(streams), Watch()
    )
    board = searchers[0].board
    ideal = -int(board.worth[: board.rules.segments][problem.coverable[: board.rules.segments]].sum())
    movable = int(problem.free_fleet.sum()) + min(problem.move_limit, len(problem.homes))
    stall = Stall(searchers[0].patience * max(len(board.plan) - board.rules.fixed, _STALL_UNITS), _STALL_GAIN)
    with teams_of(searchers, problem, settings.seed) as workers:
        found, iterations = run_rounds(
            workers, settings, watch, clock, stall, proven=lambda found: movable == 0 or found.rank == (0, ideal)
        )
    plan = settle_spare_units(problem, board, found.solution) if problem.weights.any() else found.solution
    return checked_outcome(problem, plan, None, clock, iterations)


def search_roughly(problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None) -> Plan:
    """For an estimate. Where areas are wide, only a rough copy of the problem is searched."""
    rough = roughened(problem, start)
    if rough is None:
        return search_plan(problem, settings, watch, start).solution
    return rough.true_plan(search_plan(rough.problem, settings, watch.silent(), rough.problem.start).solution)


def _is_far_too_small(problem: Problem, settings: Settings, watch: Watch) -> bool:
    probe = replace(settings.with_time(_PROBE_SHARE), iterations=_PROBE, threads=1)
    unreached = evaluate(problem, search_plan(problem, probe, watch.silent()).solution).unreached
    return bool(unreached - problem.ideal.unreached > HOPELESS * problem.required.sum())


def _search_in_two_grains(problem: Problem, settings: Settings, watch: Watch, start: Plan | None) -> Outcome[Plan]:
    """Where a fleet is far too small, its units find their districts on a rough copy, and then their posts.

    For any other fleet the last few segments decide, and the copy would mislead.
    """
    clock = Clock(settings.time_limit)

    def rest() -> Settings:
        return replace(settings, time_limit=None if clock.limit is None else clock.left)

    starts_afresh = start is None or not len(start)
    may_be_rough = starts_afresh and settings.iterations is None and problem.required.any()
    rough = roughened(problem, None) if may_be_rough else None
    if rough is None:
        return search_plan(problem, settings, watch, start)
    if not _is_far_too_small(rough.problem, settings, watch):
        return search_plan(problem, rest(), watch, start)

    def report(progress: Progress) -> None:
        plan = progress.solution if progress.solution is None else rough.true_plan(progress.solution)
        objective = None if plan is None else evaluate(problem, plan).objective
        watch.report(Progress(_ROUGH_SHARE * progress.fraction, clock.seconds, objective, plan))

    first = search_plan(rough.problem, rest().with_time(_ROUGH_SHARE), Watch(report, watch.stop))
    plan = rough.true_plan(first.solution)
    polishing = rest() if clock.limit is not None else replace(settings, iterations=_POLISHING * len(plan))
    found = search_plan(problem, polishing, watch.part(_ROUGH_SHARE, 1.0), plan, _POLISHING_WARMTH)
    return replace(found, iterations=first.iterations + found.iterations)


def solve_tabu(problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None) -> Outcome[Plan]:
    """The best plan found, with a proven bound."""
    clock = Clock(settings.time_limit)
    found = _search_in_two_grains(problem, settings.with_time(1 - _BOUND_SHARE), watch, start)
    bound = upper_bound(problem, evaluate(problem, found.solution), clock, watch)
    return replace(found, bound=checked_bound(bound, found.objective, maximising=True), seconds=clock.seconds)
