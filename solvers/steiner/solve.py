"""From a problem to its tree: reduce, bound, search by one of the three methods, and map back."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Integers
from ..search import Answer, Clock, Item, Outcome, Progress, Settings, Stall, Watch, Worker, run_rounds
from . import published
from .ascent import ascend, construct_along, too_dear
from .descent import descend
from .exact import solve_flows
from .instance import ROUNDING
from .problem import Problem, Size, evaluate
from .reduction import Reduction
from .tabu import TabuSearch, recombine
from .trees import construct

_PREPARING = 0.4  # the share of a time limit after which reducing and bounding give way to the search
_WORTH_REPEATING = 0.02  # the share of edges that the bound must rule out for another round of it


@dataclass(frozen=True, kw_only=True)
class SteinerOutcome(Outcome[Integers]):
    """The solution is the problem's edges."""

    before: Size
    after: Size  # the reductions

    @property
    def figures(self) -> dict[str, object]:
        return {"reduction": {"before": self.before._asdict(), "after": self.after._asdict()}}


class _Run:
    """Keeps the best tree in the problem's own edges, since a reduction may take out that very tree."""

    def __init__(self, problem: Problem, settings: Settings, watch: Watch) -> None:
        self.problem, self.settings, self.watch = problem, settings, watch
        self.clock, self.share, self.iterations = Clock(settings.time_limit), _PREPARING, 0
        self.reduction = Reduction(problem, self.halt)
        self.whole_costs = bool((problem.cost == np.round(problem.cost)).all())
        self.best, self.cost, self.bound = np.empty(0, np.int64), math.inf, 0.0
        self.random = np.random.default_rng(settings.seed)

    def halt(self) -> bool:
        limit = self.clock.limit
        # With a count of iterations the answer must be repeatable, so only the full limit cuts work short.
        share = self.share if self.settings.iterations is None else 1.0
        return self.watch.stop.is_set() or (limit is not None and self.clock.seconds >= share * limit)

    def proven(self, cost: float) -> bool:
        return cost <= self.bound * (1 if self.whole_costs else 1 + 100 * ROUNDING)

    def raise_bound(self, reduced_bound: float) -> None:
        bound = self.reduction.fixed_cost + reduced_bound
        if self.whole_costs:
            bound = max(math.floor(bound), math.ceil(bound * (1 - 100 * ROUNDING)))
        self.bound = max(self.bound, float(bound))

    def offer(self, tree: Integers, fraction: float = 0.0) -> None:
        if self.reduction.fixed_cost + self.reduction.instance.price(tree) < self.cost:
            self.best = self.reduction.restore(tree)
            self.cost = float(self.problem.cost[self.best].sum())
            self.watch.report(Progress(fraction, self.clock.seconds, self.cost, self.best))

    def first_tree(self) -> Integers:
        instance = self.reduction.instance
        if self.reduction.solved:
            self.raise_bound(0.0)
            tree = np.empty(0, np.int64)
        else:
            tree = construct(instance, instance.terminals[0], instance.graph.costs).edges
        self.offer(tree)
        return tree

    def each(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Work on items side by side until it is time to halt. The first is always done: answers need a bound."""
        with ThreadPoolExecutor(self.settings.threads) as pool:
            first = pool.submit(work, items[0])
            others = pool.map(lambda item: None if self.halt() else work(item), items[1:])
            return [first.result(), *(answer for answer in others if answer is not None)]

    def bound_from_several_roots(self) -> tuple[Integers, Flags]:
        """Raise the bound. Returns the best tree seen on the way, and the edges that no cheapest tree uses."""
        tree, instance = self.first_tree(), self.reduction.instance
        if self.reduction.solved:
            return tree, np.zeros(0, np.bool_)
        roots = self.random.spawn(min(max(4, 60_000 // len(instance.cost)), 16))
        ascents = self.each(lambda random: ascend(instance, random, self.watch.stop.is_set), roots)
        self.raise_bound(max(ascent.bound for ascent in ascents))
        for rival in self.each(lambda ascent: descend(instance, construct_along(instance, ascent), self.halt), ascents):
            tree = recombine(instance, tree, rival.edges, self.random, self.halt)
        self.offer(tree)
        known = self.cost - self.reduction.fixed_cost + ROUNDING * self.cost
        return tree, np.logical_or.reduce(self.each(lambda ascent: too_dear(instance, ascent, known), ascents))

    def prepare(self) -> Integers:
        """Reduce and bound in turn. Returns a good tree of the reduced instance."""
        self.first_tree()
        while True:
            self.reduction.shrink()
            tree, dear = self.bound_from_several_roots()
            if self.reduction.solved or self.proven(self.cost) or self.halt() or dear.mean() < _WORTH_REPEATING:
                return tree
            self.reduction.delete_with_islands(dear)

    def search(self, workers: list[Worker], stall: Stall) -> None:
        fixed = self.reduction.fixed_cost

        def report(progress: Progress) -> None:
            if progress.solution is not None:
                self.offer(progress.solution, progress.fraction)
            self.watch.report(Progress(progress.fraction, progress.seconds, self.cost))

        watch = Watch(report, self.watch.stop)
        _, self.iterations = run_rounds(
            workers, self.settings, watch, self.clock, stall, lambda found: self.proven(fixed + found.objective)
        )

    def outcome(self) -> SteinerOutcome:
        problem, score = self.problem, evaluate(self.problem, self.best)
        return SteinerOutcome(
            self.best,
            score.cost,
            score.feasible,
            score.cost if self.proven(score.cost) else self.bound,
            self.clock.seconds,
            self.iterations,
            before=Size(problem.nodes, len(problem.cost), len(np.unique(problem.terminals))),
            after=self.reduction.instance.size,
        )


def _tabu(run: _Run) -> None:
    start = run.prepare()
    if not run.proven(run.cost):
        instance, run.share = run.reduction.instance, 1.0
        streams = run.random.spawn(run.settings.threads)
        stall = Stall(min(20 * len(instance.terminal), 1500), 1e-4)
        run.search([TabuSearch(instance, start, random, run.halt) for random in streams], stall)


def _published(run: _Run) -> None:
    """The paper's reductions and search alone: no tree of the other methods is taken."""
    run.reduction.shrink(stronger=False)
    instance, run.share = run.reduction.instance, 1.0
    if run.reduction.solved:
        run.first_tree()
        return
    run.raise_bound(ascend(instance, run.random, run.watch.stop.is_set).bound)
    streams = run.random.spawn(run.settings.threads)
    run.search([published.PublishedSearch(instance, random, run.halt) for random in streams], published.STALL)


def _exact(run: _Run) -> None:
    run.prepare()
    run.share = 1.0
    if not run.proven(run.cost) and not run.halt():
        tree, bound = solve_flows(run.reduction.instance, run.clock, run.watch, run.settings.seed)
        if tree is not None:
            run.offer(tree, 1.0)
            run.raise_bound(bound)


def solve(problem: Problem, settings: Settings, watch: Watch, method: str = "tabu") -> SteinerOutcome:
    run = _Run(problem, settings, watch)
    {"tabu": _tabu, "published": _published, "exact": _exact}[method](run)
    return run.outcome()
