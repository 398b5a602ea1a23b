"""The tabu and exact methods: a short search, a bound from each root that could matter, and then the rest."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .. import steiner
from ..arrays import Flags, Floats
from ..covering.levels import Budget
from ..search import Clock, Found, Method, Outcome, Progress, Settings, Stall, Watch, checked_bound, run_rounds
from ..steiner.ascent import ascend_directed, hopeful_arcs
from ..steiner.proof import Prover, check_exact_size
from .directing import Rooted
from .growth import ground_of, growth_of
from .problem import Problem, Tree, evaluate, tree_nodes
from .searcher import Builder, Searcher, standing

_SAME_VALUE = 1e-9
_CLOSED_GAP = 1e-7  # a bound is a sum of very many terms, so a smaller gap is rounding
_FIRST_SHARE = 0.2  # of a time limit, at most, for the first search
_POLISH_SHARE = 0.2  # of the time left, like the next
_BOUND_SHARE = 0.6
_BOUND_SECONDS = 5.0  # with no limit given
_PROVEN_PER_SECOND = 2000  # arcs: a proof on more is seldom done in time, so the tabu method does not try it
_POLISH_MOVES = 150
_GUIDANCE = 0.03  # of an edge's cost is left where a relaxation uses it fully
_RATES = 7  # tried in the bound for a budget
LARGEST_EXACT = 20_000  # edges
_STALL = 6  # short searches without a gain
_STALL_GAIN = 5e-4


class _Run:
    def __init__(self, problem: Problem, budget: Budget, *, is_exact: bool) -> None:
        self.problem = problem
        self.budget = budget
        self.is_exact = is_exact
        self.ground = ground_of(problem)
        self.builder = Builder(problem, self.ground)
        self.stops = self.builder.stops
        self.short = 5 * min(len(self.stops) + 20, 500)  # iterations
        self.bound = 0.0
        amounts = [problem.prize] if problem.has_budget else [problem.prize, problem.cost, problem.toll]
        self.step = float(all((values % 1 == 0).all() for values in amounts))  # between two objectives, at least
        root = int(problem.prize.argmax()) if problem.root is None else problem.root
        wanted = self.stops[np.argsort(self.ground.least_depth[self.stops], kind="stable")]
        self.best = standing(problem, self.builder.tree(root, wanted))
        budget.show(self.best.objective, self.best.solution)
        if budget.start is not None:
            self.offer(budget.start)

    @property
    def known(self) -> float:
        """The objective that a tree must beat."""
        return math.inf if any(self.best.rank[:2]) else self.best.objective

    def raised(self, bound: float) -> float:
        return float(math.ceil(bound * (1 - _SAME_VALUE))) if self.step and math.isfinite(bound) else bound

    def is_proven(self, found: Found) -> bool:
        return not any(found.rank[:2]) and found.objective <= self.bound * (1 + _CLOSED_GAP)

    def offer(self, tree: Tree) -> None:
        found = standing(self.problem, tree)
        if found.rank < self.best.rank:
            self.best = found
            self.budget.show(found.objective, tree)

    def search(self, settings: Settings, clock: Clock) -> None:
        def report(progress: Progress) -> None:
            if progress.solution is not None:
                self.offer(progress.solution)
            self.budget.show(self.best.objective, None)

        def is_done(found: Found) -> bool:
            return self.is_proven(found) and not self.problem.has_budget  # there, the cost may still fall

        searchers = [
            Searcher(self.problem, self.ground, self.best.solution, settings.seed, stream)
            for stream in range(settings.threads)
        ]
        stall = Stall(_STALL * self.short, _STALL_GAIN)
        watch = Watch(report, self.budget.watch.stop)
        self.budget.iterations += run_rounds(searchers, settings, watch, clock, stall, is_done)[1]

    def part_of_time(self, share: float) -> Clock:
        """A run that is limited by iterations must repeat, so only its full time cuts a stage short."""
        budget = self.budget
        return Clock(budget.clock.limit and budget.clock.left * (share if budget.settings.iterations is None else 1))

    def polish(self) -> None:
        """Let the Steiner search join the same stops. It knows no reach, so its tree may be of no use."""
        problem = self.problem
        tree = self.best.solution
        terminals = np.append(self.stops[tree_nodes(problem, tree)[self.stops]], tree.root)
        cost = problem.cost + (problem.toll[problem.tail] + problem.toll[problem.head]) / 2
        plain = steiner.Problem(len(problem.prize), problem.tail, problem.head, cost, terminals)
        settings = replace(self.budget.part(_POLISH_MOVES), time_limit=self.part_of_time(_POLISH_SHARE).limit)
        edges = steiner.METHODS["tabu"](plain, settings, self.budget.quiet).solution
        self.offer(self.builder.pruned(growth_of(problem, Tree(tree.root, edges))))

    def follow(self, rooted: Rooted, used: Floats) -> None:
        """Build the tree that a relaxation points to."""
        price = 1 + _GUIDANCE - rooted.by_edge(used).clip(0, 1)
        self.offer(self.builder.tree(rooted.root, rooted.wanted(used), price))

    def ascent_bound(self, rooted: Rooted, rate: float) -> tuple[float, Flags]:
        """A bound on the prizes missed plus `rate` times the cost, and the arcs that a better tree could use."""
        directed = rooted.directed(rate)
        ascent = ascend_directed(directed, directed.others, self.budget.halted)
        spent = rate * self.problem.budget if self.problem.has_budget else 0.0
        bound = ascent.bound + rooted.constant(rate) - spent
        if self.raised(bound) < self.known:
            self.follow(rooted, 1.0 * (ascent.reduced <= _SAME_VALUE * ascent.bound))
        margin = _SAME_VALUE * (ascent.bound + spent)
        return bound - margin, hopeful_arcs(directed, ascent, self.known + spent - rooted.constant(rate) + margin)

    def budget_bound(self, rooted: Rooted, clock: Clock) -> tuple[float, Flags]:
        """Every rate gives a bound. The best is looked for in ever smaller strides."""
        rate = (self.problem.prize.sum() - self.best.objective or 1.0) / (self.problem.budget or 1.0) / 2
        best = self.ascent_bound(rooted, rate)
        for stride in 3 ** (0.6 ** np.arange(_RATES)):
            for other in (rate * stride, rate / stride):
                if clock.left and not self.budget.halted() and (tried := self.ascent_bound(rooted, other))[0] > best[0]:
                    best = tried
                    rate = other
                    break
        return best

    def proven_bound(self, rooted: Rooted, usable: Flags, clock: Clock) -> float:
        rate = float(not self.problem.has_budget)
        constant = rooted.constant(rate)

        def guide(used: Floats, _: float) -> float:
            self.follow(rooted, used)
            return self.known - constant

        prover = Prover(rooted.directed(rate), usable & rooted.is_open, clock, self.budget.quiet, rooted.side_rules())
        proof = prover.prove(self.known - constant, guide, self.step)
        if proof.arcs is not None:
            self.offer(self.builder.pruned(growth_of(self.problem, rooted.tree(proof.arcs))))
        return proof.bound + constant

    def cases(self) -> Iterator[Rooted]:
        """With no root given, the richest node is the root, or else it is left out and the next one is, and so on."""
        problem = self.problem
        barred = np.zeros(len(problem.prize), np.bool_)
        richest = self.stops[np.argsort(-problem.prize[self.stops], kind="stable")].tolist()
        for root in richest if problem.root is None else [problem.root]:
            yield Rooted(problem, self.ground, root, barred)
            barred[root] = True

    def raise_bound(self, clock: Clock) -> None:
        problem = self.problem
        has_rules = problem.has_budget or math.isfinite(problem.reach)
        may_prove = self.budget.settings.iterations is None and not has_rules  # a proof ends by the clock
        least = math.inf
        lost = 0.0
        for rooted in self.cases():
            if lost >= self.known or not clock.left or self.budget.halted():
                least = min(least, lost)
                break
            bound, usable = self.budget_bound(rooted, clock) if problem.has_budget else self.ascent_bound(rooted, 1.0)
            is_small = may_prove and usable.sum() <= _PROVEN_PER_SECOND * clock.left
            if self.raised(bound) < self.known * (1 - _CLOSED_GAP / 2) and (self.is_exact or is_small):
                bound = max(bound, self.proven_bound(rooted, usable, clock))
            least = min(least, bound)
            lost += problem.prize[rooted.root]
        self.bound = max(0.0, self.raised(least))

    def solve(self) -> None:
        budget = self.budget
        self.search(budget.part(self.short), self.part_of_time(_FIRST_SHARE))
        if not budget.halted():
            self.polish()
        if self.is_exact:
            self.raise_bound(budget.clock)
            return
        self.raise_bound(self.part_of_time(_BOUND_SHARE) if budget.is_limited else Clock(_BOUND_SECONDS))
        settings = replace(budget.settings, seed=budget.settings.seed + 1)
        if self.is_proven(self.best):
            settings = budget.part(self.short)
        elif settings.iterations is not None:
            settings = budget.part(max(0, settings.iterations - budget.iterations))
        self.search(settings, budget.clock)


def solve(problem: Problem, settings: Settings, watch: Watch, method: str) -> Outcome[Tree]:
    if method == "exact":
        check_exact_size(len(problem.cost), LARGEST_EXACT)
    budget = Budget(settings, watch)
    run = _Run(problem, budget, is_exact=method == "exact")
    if len(run.stops) and len(problem.cost):
        run.solve()
    else:
        run.bound = run.best.objective
    score = evaluate(problem, run.best.solution)
    is_met = math.isclose(run.bound, score.objective, rel_tol=_CLOSED_GAP)
    bound = checked_bound(score.objective if is_met else run.bound, score.objective) if score.feasible else None
    return Outcome(run.best.solution, score.objective, score.feasible, bound, budget.clock.seconds, budget.iterations)


def stages(problem: Problem, tree: Tree, budgets: Floats) -> list[Tree]:
    """For each of the rising budgets, a part of the tree that fits in it and holds the parts before."""
    builder = Builder(problem, ground_of(problem))
    growth = growth_of(problem, tree)
    return [builder.pruned(growth, budget * (1 + _SAME_VALUE)) for budget in budgets[::-1]][::-1]


METHODS: dict[str, Method[Problem, Tree]] = {name: partial(solve, method=name) for name in ("tabu", "exact")}
