"""The default method: a greedy start, the bound, and then tabu searches over the sites that the bound leaves."""

import numpy as np

from ..search import Clock, Found, Outcome, Progress, Settings, Stall, Watch, map_in_threads, run_rounds
from .board import fill_greedily, new_board, plan_of
from .core import Core
from .problem import Plan, Problem, checked_outcome
from .searcher import Searcher
from .tables import Tables, build_tables

BOUND_SHARE = 0.4  # of a time limit, at most
SECOND_BOUND_SHARE = 0.3  # of the rest, where the first bound was on the demand served and not on cost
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
    return Stall(max(100, int(min(_STALL_MOVES * (count + 5), _STALL_WORK / move_work))), share=1e-5)


def search_core(core: Core, settings: Settings, watch: Watch, clock: Clock) -> tuple[Found, int]:
    """The best plan, in the core's numbering, and the number of moves."""
    if core.proves(core.best) or watch.stop.is_set() or clock.left == 0:
        return core.best, 0

    def start(stream: int) -> Searcher:
        searcher = core.searcher(stream)
        if stream % 2:
            searcher.restart()
        return searcher

    def report(progress: Progress) -> None:
        watch.report(progress._replace(solution=None if progress.solution is None else core.sites[progress.solution]))

    searchers = map_in_threads(start, range(settings.threads), settings.threads, Watch())
    return run_rounds(searchers, settings, Watch(report, watch.stop), clock, _stall(core), core.proves)


def solve_tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Plan]:
    clock = Clock(settings.time_limit)
    tables = build_tables(problem, settings.threads, watch)
    core = greedy_core(problem, tables, settings, watch)
    core.tighten(clock, BOUND_SHARE)
    share = 1 - SECOND_BOUND_SHARE * core.is_penalised
    found, moves = search_core(core, settings, watch, Clock(None if clock.limit is None else share * clock.left))
    return checked_outcome(problem, core.sites[found.solution], core.cost_bound(tables, found, clock), clock, moves)
