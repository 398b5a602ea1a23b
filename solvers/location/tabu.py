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
_SHORTEST_STALL = 100  # moves
_STALL_GAIN = 1e-5  # a smaller share of the cost is no progress
# A gap of over 1% leaves more to find, as under a tight limit on trips, so the search is given longer.
_WIDE_GAP = 0.99
_WIDE_GAP_PATIENCE = 3


def greedy_core(problem: Problem, tables: Tables, settings: Settings, watch: Watch) -> Core:
    """All of the sites, with a plan that adds the most useful one at a time."""
    board = new_board(tables, np.flatnonzero(tables.kept) if settings.start is None else settings.start)
    fill_greedily(tables, board)
    return Core(problem, tables, plan_of(board), settings, watch)


def _move_work(core: Core, count: int) -> float:
    """About how many table entries a move reads. With few sites open, each scan of a customer's offers is long."""
    sites, customers = core.tables.costs.shape
    scanned_share = min(12 / count**2, 2)
    return 4 * customers + 6 * sites + scanned_share * customers * sites


def _stall(core: Core) -> Stall:
    count = max(1, len(core.best.solution))
    is_wide = core.bound < _WIDE_GAP * sum(core.best.rank)
    work = _STALL_WORK * (_WIDE_GAP_PATIENCE if is_wide else 1)
    moves = min(_STALL_MOVES * (count + 5), work / _move_work(core, count))
    return Stall(max(_SHORTEST_STALL, int(moves)), _STALL_GAIN)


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
    """The best plan found, with the Lagrangian bound."""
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
