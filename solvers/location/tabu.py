"""The default method: a greedy start, the bound, and then tabu searches over the sites that the bound leaves."""

from dataclasses import replace

import numpy as np

from ..search import Clock, Found, Outcome, Progress, Settings, Stall, Watch, map_in_threads, run_rounds
from .board import fill_greedily, new_board, plan_of
from .core import Core
from .problem import Plan, Problem, checked_outcome
from .searcher import Searcher
from .tables import Tables, build_tables

BOUND_SHARE = 0.4  # of a time limit, at most
_SERVING_SHARE = 0.7  # of the rest, while some demand is unserved
_STALL_MOVES = 3000  # for each open site
_STALL_WORK = 1_500_000_000  # table entries; it ends a stall sooner where moves are slow


def greedy_core(problem: Problem, tables: Tables, settings: Settings, watch: Watch) -> Core:
    board = new_board(tables, np.flatnonzero(tables.kept))
    fill_greedily(tables, board)
    return Core(problem, tables, plan_of(board), settings, watch)


def _stall(core: Core) -> Stall:
    sites, customers = core.tables.costs.shape
    count = max(1, len(core.best.solution))
    move_work = 4 * customers + 6 * sites + min(12 / count**2, 2) * customers * sites
    # A wide gap leaves more to find, as under a tight limit on trips.
    work = _STALL_WORK * (3 if core.bound < 0.99 * sum(core.best.rank) else 1)
    return Stall(max(100, int(min(_STALL_MOVES * (count + 5), work / move_work))), share=1e-5)


def search_core(core: Core, settings: Settings, watch: Watch, clock: Clock, *, until_served: bool = False) -> int:
    """Improve the core's best plan, and return the number of moves."""
    if core.proves(core.best) or watch.stop.is_set() or clock.left == 0:
        return 0

    def start(stream: int) -> Searcher:
        searcher = core.searcher(stream)
        if stream % 2:
            searcher.restart()
        return searcher

    def report(progress: Progress) -> None:
        watch.report(progress._replace(solution=None if progress.solution is None else core.sites[progress.solution]))

    def is_enough(found: Found) -> bool:
        return core.proves(found) or (until_served and found.rank[0] == 0)

    searchers = map_in_threads(start, range(settings.threads), settings.threads, Watch())
    found, moves = run_rounds(searchers, settings, Watch(report, watch.stop), clock, _stall(core), is_enough)
    core.offer(found)
    return moves


def _share_of(clock: Clock, share: float) -> Clock:
    return Clock(None if clock.limit is None else share * clock.left)


def solve_tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    clock = Clock(settings.time_limit)
    tables = build_tables(problem, settings.threads, watch)
    core = greedy_core(problem, tables, settings, watch)
    core.tighten(clock, BOUND_SHARE)
    moves = 0
    if core.is_penalised:  # first try to serve everyone, since only then can the bound guide the search on cost
        moves = search_core(core, settings, watch, _share_of(clock, _SERVING_SHARE), until_served=True)
        if not core.is_penalised:
            core.tighten(clock, BOUND_SHARE)
    if not core.is_penalised:
        rest = settings if settings.iterations is None else replace(settings, iterations=settings.iterations - moves)
        moves += search_core(core, rest, watch, clock)
    return checked_outcome(problem, core.plan, core.cost_bound(tables, clock), clock, moves)
