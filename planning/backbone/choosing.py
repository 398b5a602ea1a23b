"""A case as a prize-collecting problem, for a backbone that may leave terminals out or must keep a reach."""

import math
from dataclasses import replace

import numpy as np

from ...solvers import prizes
from ...solvers.arrays import Integers
from ...solvers.errors import InputError
from ...solvers.prizes.methods import stages
from ...solvers.prizes.problem import Tree, tree_nodes
from ...solvers.search import Outcome, Settings, Watch, checked_bound
from ..catalogue.language import tr
from ..catalogue.presentations.declaring import HUNDREDTHS
from ..entry.going_on import resumable, whole_numbers
from ..entry.headline import Headline
from ..entry.methods import method_named
from ..entry.monitor import Monitor
from .case import Case
from .design import Design, trace_design
from .layers import NEW_LINE, backbone_sketch
from .wishes import Wishes

STAGES = 5
_SAME_VALUE = 1e-7


class _Model:
    """The nodes are the junctions, the terminals at the ends of their drops, and a root that all sources hang from."""

    def __init__(self, case: Case, wishes: Wishes) -> None:
        self._case = case
        streets = case.network.streets
        self._segments = np.flatnonzero(case.allowed)
        self._terminals = streets.junctions + np.arange(len(case.terminals))
        hub = streets.junctions + len(case.terminals)
        starts = np.empty(0) if case.sources is None else case.sources.distance
        self.constant = case.drop_cost * float(starts.sum())  # the sources' drops are always built
        required = wishes.required & ~wishes.beyond_reach
        root = hub if len(starts) else int(self._terminals[required.argmax()]) if required.any() else None
        drops = case.terminals.distance
        self.problem = prizes.Problem(
            tail=np.concatenate([streets.tail[self._segments], case.terminal_at, case.source_at]).astype(np.int32),
            head=np.concatenate([streets.head[self._segments], self._terminals, [hub] * len(starts)]).astype(np.int32),
            cost=np.concatenate([case.cost[self._segments], case.drop_cost * drops, 0 * starts]),
            prize=np.pad(wishes.value, (streets.junctions, 1)),
            toll=np.pad(case.junction_cost * case.charged, (0, len(drops) + 1)),
            required=np.pad(required, (streets.junctions, 1)),
            length=np.concatenate([streets.length[self._segments], drops, starts]),
            root=root,
            budget=wishes.budget - self.constant,
            reach=wishes.reach,
        )

    def segments(self, tree: Tree) -> Integers:
        return self._segments[tree.edges[tree.edges < len(self._segments)]]

    def design(self, tree: Tree) -> Design:
        joined = tree_nodes(self.problem, tree)[self._terminals]
        source_edges = np.arange(len(self._segments) + len(joined), len(self.problem.cost))
        return trace_design(self._case, self.segments(tree), joined, np.isin(source_edges, tree.edges))


def cost_headline(case: Case) -> Headline:
    return Headline(tr("Cost"), HUNDREDTHS) if case.priced else Headline(tr("New line (km)"), HUNDREDTHS, scale=1e-3)


def _watch(case: Case, wishes: Wishes, model: _Model, monitor: Monitor) -> Watch:
    def turned(tree: Tree) -> float:
        objective = prizes.evaluate(model.problem, tree).objective + model.constant * (wishes.goal != "budget")
        return objective if wishes.goal == "all" else wishes.value.sum() - objective

    labels = {"budget": tr("Value joined"), "pays": tr("Value less cost")}
    headline = Headline(labels[wishes.goal], HUNDREDTHS, rises=True) if wishes.goal in labels else cost_headline(case)
    headline = replace(headline, of_solution=turned)
    return monitor.watch(lambda tree: backbone_sketch(case, model.segments(tree)), {"": NEW_LINE}, headline)


def _in_planners_terms(outcome: Outcome[Tree], design: Design, wishes: Wishes, constant: float) -> Outcome[Design]:
    """Within a budget the objective is the value joined, and otherwise the cost plus the value missed."""
    is_budget = wishes.goal == "budget"
    objective = float(
        wishes.value[design.joined].sum() if is_budget else design.cost + wishes.value[~design.joined].sum()
    )
    bound = outcome.bound
    if bound is not None:
        bound = float(wishes.value.sum() - bound if is_budget else bound + constant)
        bound = objective if math.isclose(bound, objective, abs_tol=_SAME_VALUE * outcome.objective) else bound
    feasible = outcome.feasible and bool(design.joined[wishes.required].all())
    checked = checked_bound(bound, objective, maximising=is_budget)
    return Outcome(design, objective, feasible, checked, outcome.seconds, outcome.iterations)


def choose_terminals(
    case: Case, wishes: Wishes, method: str, settings: Settings, monitor: Monitor
) -> tuple[Outcome[Design], list[Design]]:
    """Within a budget, also the stages in which to build it. Each holds those before."""
    model = _Model(case, wishes)
    search = resumable(method_named(prizes.METHODS, method), lambda lists: Tree(lists[0], whole_numbers(lists[1])))
    outcome = search(model.problem, settings, _watch(case, wishes, model, monitor))
    design = model.design(outcome.solution)
    if design.cost > wishes.budget * (1 + _SAME_VALUE):
        raise InputError(
            "The budget is too small: the cheapest way found to join the sources and the required terminals costs "
            "{cost:,.2f}. Raise it, or require fewer terminals.",
            cost=design.cost,
        )
    if not design.joined.any():
        monitor.warn(
            tr("No terminal is joined. Check that the values, the prices and any budget are in the same money.")
        )
    parts = []
    if wishes.goal == "budget" and design.joined.any():
        budgets = design.cost * np.arange(1, STAGES + 1) / STAGES - model.constant
        trees = stages(model.problem, outcome.solution, budgets)
        parts = [model.design(tree) for tree in {len(tree.edges): tree for tree in trees}.values()]
    return _in_planners_terms(outcome, design, wishes, model.constant), [part for part in parts if part.joined.any()]
