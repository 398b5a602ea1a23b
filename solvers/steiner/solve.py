"""From a problem to its tree: reduce, bound, search by one of the three methods, and map back."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..search import (
    Answer,
    Clock,
    Item,
    Method,
    Outcome,
    Progress,
    Settings,
    Stall,
    Watch,
    Worker,
    checked_bound,
    run_rounds,
)
from . import published
from .ascent import ascend, construct_along, hopeful_arcs, rooted_at, too_dear
from .descent import descend
from .instance import ROUNDING
from .parts import edge_flags
from .problem import Problem, Size, evaluate
from .proof import Prover, check_exact_size
from .reduction import Reduction
from .tabu import TabuSearch, recombine
from .trees import construct, span

LARGEST_EXACT = 100_000  # edges, after the reductions

_PREPARING = 0.4  # the share of a time limit after which reducing and bounding give way to the search
_WORTH_REPEATING = 0.02  # the share of edges that the bound must rule out for another round of it
_SAME_COST = 100 * ROUNDING  # a bound is a sum of many more terms than a cost, so it is rounded more
# Each root gives another bound. Small graphs can afford more of them.
_FEWEST_ROOTS = 4
_MOST_ROOTS = 16
_ROOT_WORK = 60_000  # edges, over all the roots
_STALL_PER_NODE = 20  # iterations without a gain
_LONGEST_STALL = 1500
_STALL_GAIN = 1e-4  # a smaller share of the cost is no progress
_PROVING = 0.7  # of the time that is left; the search gets the rest, if the proof fails
_PROVEN_IN_A_SECOND = 1700  # edges; the time grows with their square, and a hopeless proof is not tried
_PROOF_SECONDS = 3.0  # with no limit given. A proof seldom changes the tree, so it is not worth a long wait.
_GUIDANCE = 1e-3  # of an arc's cost is left where the linear model uses it fully


@dataclass(frozen=True, kw_only=True)
class SteinerOutcome(Outcome[Integers]):
    """The solution is the problem's edges."""

    before: Size
    after: Size  # the reductions


class _Run:
    """Keeps the best tree in the problem's own edges, since a reduction may take out that very tree."""

    def __init__(self, problem: Problem, settings: Settings, watch: Watch) -> None:
        self.problem = problem
        self.settings = settings
        self.watch = watch
        self.clock = Clock(settings.time_limit)
        self.share = _PREPARING
        self.iterations = 0
        self.tree = np.empty(0, np.int64)  # a good one, in the edges of the reduced instance
        self.reduction = Reduction(problem, self.halt)
        self.whole_costs = bool((problem.cost == np.round(problem.cost)).all())
        self.best = np.empty(0, np.int64)
        self.cost = math.inf
        if settings.start is not None:
            self.best = settings.start
            self.cost = float(problem.cost[self.best].sum())
        self.bound = 0.0
        self.random = np.random.default_rng(settings.seed)

    def halt(self) -> bool:
        limit = self.clock.limit
        # With a count of iterations the answer must be repeatable, so only the full limit cuts work short.
        share = self.share if self.settings.iterations is None else 1.0
        return self.watch.stop.is_set() or (limit is not None and self.clock.seconds >= share * limit)

    @property
    def fraction(self) -> float:
        return min(1.0, self.clock.seconds / self.clock.limit) if self.clock.limit else 0.0

    def proven(self, cost: float) -> bool:
        return cost <= self.bound * (1 if self.whole_costs else 1 + _SAME_COST)

    def raise_bound(self, reduced_bound: float) -> None:
        bound = self.reduction.fixed_cost + reduced_bound
        if self.whole_costs:
            bound = max(math.floor(bound), math.ceil(bound * (1 - _SAME_COST)))
        self.bound = max(self.bound, float(bound))

    def offer(self, tree: Integers, fraction: float = 0.0) -> None:
        if self.reduction.fixed_cost + self.reduction.instance.price(tree) < self.cost:
            self.tree = tree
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
        tree = self.first_tree()
        instance = self.reduction.instance
        if self.reduction.solved:
            return tree, np.zeros(0, np.bool_)
        affordable = _ROOT_WORK // len(instance.cost)
        roots = self.random.spawn(min(max(_FEWEST_ROOTS, affordable), _MOST_ROOTS))
        ascents = self.each(lambda random: ascend(instance, random, self.watch.stop.is_set), roots)
        self.raise_bound(max(ascent.bound for ascent in ascents))
        for rival in self.each(lambda ascent: descend(instance, construct_along(instance, ascent), self.halt), ascents):
            tree = recombine(instance, tree, rival.edges, self.random, self.halt)
        self.offer(tree)
        known = self.cost - self.reduction.fixed_cost + ROUNDING * self.cost
        return tree, np.logical_or.reduce(self.each(lambda ascent: too_dear(instance, ascent, known), ascents))

    def prepare(self) -> None:
        """Reduce and bound in turn."""
        self.first_tree()
        while True:
            self.reduction.shrink()
            self.tree, dear = self.bound_from_several_roots()
            if self.reduction.solved or self.proven(self.cost) or self.halt() or dear.mean() < _WORTH_REPEATING:
                return
            self.reduction.delete_with_islands(dear)

    def cut(self, clock: Clock) -> Flags | None:
        """Raise the bound by cutting planes, and take the trees that they lead to. Returns any edges to delete."""
        instance = self.reduction.instance
        fixed = self.reduction.fixed_cost
        ascents = self.each(lambda random: ascend(instance, random, self.halt), self.random.spawn(_FEWEST_ROOTS))
        ascent = max(ascents, key=lambda ascent: ascent.bound)
        directed = rooted_at(instance, ascent.root)

        def guide(values: Floats, bound: float) -> float:
            guided = construct(instance, ascent.root, instance.graph.costs * (1 + _GUIDANCE - values.clip(0, 1)))
            self.offer(descend(instance, guided, self.halt).edges, self.fraction)
            self.watch.report(Progress(self.fraction, self.clock.seconds, self.cost))
            return self.cost - fixed

        usable = hopeful_arcs(directed, ascent, self.cost - fixed + ROUNDING * self.cost)
        prover = Prover(directed, usable, clock, self.watch)
        proof = prover.prove(self.cost - fixed, guide, float(self.whole_costs), may_pause=True)
        if proof.arcs is not None:
            self.offer(span(instance, instance.nodes_of(instance.graph.edges[proof.arcs])).edges, self.fraction)
        self.raise_bound(proof.bound)
        return None if proof.usable is None else ~edge_flags(instance, instance.graph.edges[proof.usable])

    def prove(self, clock: Clock) -> None:
        """Cut and reduce in turn, since each makes the other stronger."""
        while not self.proven(self.cost) and not self.halt() and clock.left:
            if (spare := self.cut(clock)) is None:
                return
            self.reduction.delete_with_islands(spare)
            self.prepare()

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
        problem = self.problem
        score = evaluate(self.problem, self.best)
        before = Size(problem.nodes, len(problem.cost), len(np.unique(problem.terminals)))
        after = self.reduction.instance.size
        is_met = math.isclose(self.bound, score.cost, rel_tol=_SAME_COST)
        return SteinerOutcome(
            self.best,
            score.cost,
            score.feasible,
            checked_bound(score.cost if is_met else self.bound, score.cost),
            self.clock.seconds,
            self.iterations,
            {"reduction": {"before": before._asdict(), "after": after._asdict()}},
            before=before,
            after=after,
        )


def solve_tabu(problem: Problem, settings: Settings, watch: Watch) -> SteinerOutcome:
    """Reduce and bound, try for a proof, then search until the tree meets the bound or stops improving."""
    run = _Run(problem, settings, watch)
    run.prepare()
    run.share = 1.0
    seconds = _PROOF_SECONDS if settings.time_limit is None else _PROVING * run.clock.left
    # A proof ends by the clock, so a run that must be repeatable does without.
    if settings.iterations is None and run.reduction.instance.size.edges <= _PROVEN_IN_A_SECOND * math.sqrt(seconds):
        run.prove(Clock(seconds))
    if not run.proven(run.cost):
        instance = run.reduction.instance
        streams = run.random.spawn(settings.threads)
        stall = Stall(min(_STALL_PER_NODE * len(instance.terminal), _LONGEST_STALL), _STALL_GAIN)
        run.search([TabuSearch(instance, run.tree, random, run.halt) for random in streams], stall)
    return run.outcome()


def solve_published(problem: Problem, settings: Settings, watch: Watch) -> SteinerOutcome:
    """The paper's reductions and search alone: no tree of the other methods is taken."""
    run = _Run(problem, settings, watch)
    run.reduction.shrink(stronger=False)
    run.share = 1.0
    if run.reduction.solved:
        run.first_tree()
        return run.outcome()
    instance = run.reduction.instance
    run.raise_bound(ascend(instance, run.random, watch.stop.is_set).bound)
    streams = run.random.spawn(settings.threads)
    run.search([published.PublishedSearch(instance, random, run.halt) for random in streams], published.STALL)
    return run.outcome()


def solve_exact(problem: Problem, settings: Settings, watch: Watch) -> SteinerOutcome:
    """The optimum, or the best tree and bound at the time limit."""
    run = _Run(problem, settings, watch)
    run.prepare()
    run.share = 1.0
    if not run.proven(run.cost) and not run.halt():
        check_exact_size(run.reduction.instance.size.edges, LARGEST_EXACT)
        run.prove(run.clock)
    return run.outcome()


METHODS: dict[str, Method[Problem, Integers]] = {"tabu": solve_tabu, "published": solve_published, "exact": solve_exact}


def solve(problem: Problem, settings: Settings, watch: Watch, method: str = "tabu") -> Outcome[Integers]:
    """Run a method by its name."""
    return METHODS[method](problem, settings, watch)
