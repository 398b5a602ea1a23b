"""The default search: tabu relocations and short shifts, in cycles that cool from bold to careful."""

from dataclasses import replace

import numpy as np

from ..cycles import Cycle
from ..search import (
    Allowance,
    Clock,
    Found,
    Outcome,
    Progress,
    Settings,
    Stall,
    Watch,
    checked_bound,
    map_in_threads,
    run_rounds,
)
from .board import (
    BEST_POST,
    BEST_SCORE,
    BEST_UNREACHED,
    SCALE_BITS,
    SCORE,
    UNREACHED,
    new_board,
    set_plan,
    set_units,
    set_worth,
    weight_scale,
)
from .bound import HOPELESS, upper_bound
from .coarsening import roughened
from .moves import GROUP, Heat, Memory, run_moves
from .problem import Plan, Problem, checked_outcome, evaluate
from .spare import settle_spare_units

_TENURE = 7  # posts just left, to which no unit may return

# Heat is the loss that a move may bring, as a share of the weight that an average unit covers.
_HEATS = (0.06, 0.004, 0.0003)
_HEAT_PHASES = (0.0, 0.85, 1.0)  # most gains come while it is warm; the cold end only settles the plan
_BOLD_CYCLE = 160  # iterations for each unit, from which a cycle starts at the full heat
_BOLDNESS_POWER = 0.6

# A cycle that counts unreached segments first has a heat of its own, in segments.
_COUNTING_PHASE = 0.7  # the rest of that cycle goes to the covered weight
_COUNTING_HEAT = 4.0  # at the start, a move may leave about so many more segments unreached
_COUNTING_COOLING = 0.05  # so that at the end hardly any move may leave one more
_HOPELESS_HEAT = (
    0.07  # of what a unit reaches: where the fleet is far too small, units must be free to change districts
)
_ONE_MISS = 2 << SCALE_BITS  # outweighs all the covered weight

_FIRST_CYCLE = 40  # iterations for each unit: short, so that a good plan is on the map at once
_STALL = 600  # iterations for each unit
_HOPELESS_STALL = 80  # units that hardly overlap find their posts sooner
_STALL_UNITS = 10  # a smaller fleet is cheap to search, and gets as many iterations as this one
_STALL_GAIN = 2e-4  # a smaller share of the objective changes no decision
_BOUND_SHARE = 0.1  # of a time limit

_PROBE = 200  # iterations on the rough copy, which show whether the fleet is far too small
_PROBE_SHARE = 0.1  # of a time limit, at most
_ROUGH_SHARE = 0.6  # of a time limit
_POLISHING = 20  # iterations for each unit, after the rough search
_POLISHING_WARMTH = 0.05  # units then stay in their districts

_LEAST_PENALTY = 1024  # for an unreached segment, so that a penalty can still be halved where weights are tiny
_LEAST_UNIT_PENALTIES = 20.0  # the heat of a problem with no weights is set by so many penalties

# A slice should last some tens of milliseconds, and an iteration's cost grows with a unit's area.
_SLICE_ELEMENTS = 4e5
_ITERATION_OVERHEAD = 1000  # in elements
_LONGEST_SLICE = 200


class _Searcher:
    """One thread's search. Each cycle starts from the best plan of all threads and is longer than the last."""

    def __init__(self, problem: Problem, settings: Settings, stream: int, start: Plan | None, warmth: float) -> None:
        self._warmth = warmth
        self.board = board = new_board(problem, settings.seed, stream)
        self._memory = Memory(np.full(_TENURE, -1), np.zeros(GROUP + 1, np.int64), np.zeros(GROUP + 1, np.int64))
        self._scale = weight_scale(problem)
        self._outer = slice(board.rules.segments, None)
        self._required = board.worth[self._outer, 0].copy()
        self._units = len(board.plan) - board.rules.fixed
        self._least_penalty = max(_LEAST_PENALTY, int(board.worth[: board.rules.segments, 0].mean()))
        set_worth(board, self._outer, 0, self._required * self._least_penalty)
        self._build(problem, start, np.random.default_rng([settings.seed, stream]))
        mean_weight = float(board.tally[SCORE]) / len(board.plan)
        self._unit_weight = max(mean_weight, self._least_penalty * _LEAST_UNIT_PENALTIES)
        mean_area = board.reached_by.sum() / len(board.plan)
        self._slice = int(np.clip(_SLICE_ELEMENTS / (mean_area + _ITERATION_OVERHEAD), 1, _LONGEST_SLICE))
        unlimited = settings.time_limit is None and settings.iterations is None
        self._weighted = bool(problem.weights.any())
        self.patience = _HOPELESS_STALL if self._is_hopeless(self.best()) else _STALL
        self._counting_heat = _COUNTING_HEAT
        self._longest = self.patience * self._units // 2 if unlimited else np.inf
        self._cycles = stream  # so that neighbouring threads alternate out of step
        self._cycle = Cycle()
        self._counting = False  # in this cycle unreached segments come first, whatever weight that costs

    def _build(self, problem: Problem, start: Plan | None, random: np.random.Generator) -> None:
        """Tied units stand at home and others at the posts of `start`; the rest are added greedily."""
        board = self.board
        plan = board.home.copy()
        for candidate in () if start is None else np.setdiff1d(start, plan):
            waiting = np.flatnonzero((plan < 0) & (board.kind == candidate // problem.posts))
            if len(waiting) and problem.allowed[candidate]:
                plan[waiting[0]] = candidate
        set_plan(board, plan)
        rest = random.permutation(np.flatnonzero(plan < 0))
        set_units(board, rest, np.full(len(rest), BEST_POST))
        board.best_plan[:] = board.plan
        board.tally[[BEST_UNREACHED, BEST_SCORE]] = board.tally[[UNREACHED, SCORE]]

    def best(self) -> Found:
        unreached, score = self.board.tally[[BEST_UNREACHED, BEST_SCORE]].tolist()
        return Found((unreached, -score), score / self._scale, self.board.best_plan.copy())

    def _is_hopeless(self, found: Found) -> bool:
        return bool(found.rank[0] > HOPELESS * self._required.sum())

    def _penalties(self, *, counting: bool) -> np.ndarray:
        """Rising penalties find a plan that reaches everything; equal ones find the fewest misses if none does."""
        if counting:
            return self._required * _ONE_MISS
        kept = 0 if self._counting else self.board.worth[self._outer, 0] // 2
        return self._required * np.maximum(self._least_penalty, kept)

    def _begin_cycle(self, allowance: Allowance, leader: Found) -> None:
        self._cycles += 1
        misses_streets = leader.rank[0] > 0
        takes_turn = misses_streets and self._cycle.done > 0 and self._cycles % 2 == 0
        counting = self._weighted and (takes_turn or self._is_hopeless(leader))
        penalties = self._penalties(counting=counting)
        self._counting = counting
        reached = (self._required.sum() - leader.rank[0]) / len(self.board.plan)
        self._counting_heat = max(_COUNTING_HEAT, _HOPELESS_HEAT * reached * self._is_hopeless(leader))
        self._cycle = self._cycle.following(allowance, _FIRST_CYCLE * self._units, self._longest)
        set_worth(self.board, self._outer, 0, penalties)
        set_plan(self.board, leader.solution)

    def _boldness(self) -> float:
        """A short cycle has no time to mend what the full heat breaks."""
        each = self._cycle.likely_length / max(self._units, 1)
        return float(np.clip((each / _BOLD_CYCLE) ** _BOLDNESS_POWER, _HEATS[1] / _HEATS[0], 1.0))

    def _heat(self) -> float:
        phase = self._cycle.phase
        if self._counting and phase < _COUNTING_PHASE:
            return _ONE_MISS * self._counting_heat * _COUNTING_COOLING ** (phase / _COUNTING_PHASE)
        if self._counting:
            phase = (phase - _COUNTING_PHASE) / (1 - _COUNTING_PHASE)
        heats = np.multiply(_HEATS, [self._boldness(), 1.0, 1.0])
        return self._unit_weight * float(np.exp(np.interp(phase, _HEAT_PHASES, np.log(heats))))

    def advance(self, allowance: Allowance, leader: Found) -> int:
        if self._cycle.phase >= 1.0:
            self._begin_cycle(allowance, leader)
        cycle = self._cycle
        iterations = min(self._slice, allowance.iterations, cycle.length - cycle.done)
        first_heat = self._heat()
        cycle.take(iterations)
        least = 0 if self._counting else self._least_penalty
        run_moves(
            self.board, self._memory, Heat(self._warmth * first_heat, self._warmth * self._heat(), least), iterations
        )
        return iterations


def search_plan(
    problem: Problem, settings: Settings, watch: Watch, start: Plan | None = None, warmth: float = 1.0
) -> Outcome[Plan]:
    """The best plan found, which is never worse than a `start` that keeps the rules. `warmth` scales every heat."""
    clock = Clock(settings.time_limit)
    streams = range(settings.threads)
    searchers = map_in_threads(
        lambda stream: _Searcher(problem, settings, stream, start, warmth), streams, len(streams), Watch()
    )
    board = searchers[0].board
    ideal = -int(board.worth[: board.rules.segments][problem.coverable[: board.rules.segments]].sum())
    movable = int(problem.free_fleet.sum()) + min(problem.move_limit, len(problem.homes))
    stall = Stall(searchers[0].patience * max(len(board.plan) - board.rules.fixed, _STALL_UNITS), _STALL_GAIN)
    found, iterations = run_rounds(
        searchers, settings, watch, clock, stall, proven=lambda found: movable == 0 or found.rank == (0, ideal)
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
