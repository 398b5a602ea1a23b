"""The cheapest directed tree by cutting planes. On streets the linear model nearly always ends at a whole tree."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..errors import InputError
from ..highs import Model, load_model, run_highs, solve_model
from ..paths import nearest_sources
from ..search import Clock, Watch
from .ascent import Ascent, Directed, hopeful_arcs
from .cuts import ascent_cuts, short_cuts

_WHOLE = 1e-6  # HiGHS's tolerance
_SAME_COST = 1e-9
_SLACK = 1e-3  # a cut with more to spare does not bind
_IDLE_ROUNDS = 3  # in which a cut does not bind, before it is dropped
_STEEPEST_EDGE = 2  # this pricing is set up again after each round, and still halves the time
_CREEP = 3e-3  # added to each arc's value, so that cuts with few arcs are found: they raise the bound most
# Shares of the edges that are still open, under which the reductions are worth running again.
_FEW_LEFT = 0.4
_FEWER_BEFORE_BRANCHING = 0.9


class Proof(NamedTuple):
    arcs: Integers | None  # a tree that is at least as good as the known one, if the model gave any
    bound: float
    usable: Flags | None = None  # by arc, after a pause: all that a tree as cheap as the known one may use


class SideRules(NamedTuple):
    """Rows `matrix @ columns <= most`, whose columns are the arcs and then some of their own."""

    matrix: Any
    most: Floats
    lower: Floats  # by column of their own
    upper: Floats


def check_exact_size(edges: int, limit: int) -> None:
    if edges > limit:
        raise InputError(
            "This case is too large for the exact method: it has {edges:,} edges to choose from, and the limit is "
            "{limit:,}. Use the tabu method.",
            edges=edges,
            limit=limit,
        )


def _degree_model(directed: Directed, arcs: Integers, side: SideRules | None) -> Model:
    """The columns are the arcs, whether each node is entered, and those of the side rules."""
    nodes = len(directed.terminal)
    ones = np.ones(len(arcs))
    each = np.arange(len(arcs))
    entering = sparse.csr_array((ones, (directed.graph.heads[arcs], each)), (nodes, len(arcs)))
    leaving = sparse.csr_array((ones, (directed.tails[arcs], each)), (nodes, len(arcs)))
    entered = sparse.eye_array(nodes, format="csr")
    others = np.flatnonzero(np.arange(nodes) != directed.root)
    passed = np.flatnonzero(~directed.terminal)
    side = side or SideRules(sparse.csr_array((0, len(directed.twin))), np.empty(0), np.empty(0), np.empty(0))
    rules = sparse.csc_array(side.matrix)
    blocks = [
        [entering[others], -entered[others], None],
        [-leaving[passed], entered[passed], None],  # only a terminal is a leaf
        [rules[:, arcs], None, rules[:, len(directed.twin) :]],
    ]
    return Model(
        costs=np.concatenate([directed.graph.costs[arcs], np.zeros(nodes + len(side.lower))]),
        matrix=sparse.block_array(blocks, format="csr"),
        row_lower=np.append(np.zeros(len(others)), np.full(len(passed) + len(side.most), -np.inf)),
        row_upper=np.append(np.zeros(len(others) + len(passed)), side.most),
        lower=np.concatenate([np.zeros(len(arcs)), directed.terminal, side.lower]),
        upper=np.concatenate([ones, np.ones(nodes), side.upper]),
        integer=np.zeros(len(arcs) + nodes + len(side.lower), np.bool_),
    )


class Prover:
    """`usable` marks the arcs that a tree as cheap as the known one may use; the bound holds for such trees."""

    def __init__(self, directed: Directed, usable: Flags, clock: Clock, watch: Watch, side: SideRules | None = None):
        usable = usable & (directed.graph.heads != directed.root)
        self._directed = directed._replace(
            graph=directed.graph._replace(costs=np.where(usable, directed.graph.costs, np.inf))
        )
        self._arcs = np.flatnonzero(usable)
        self._clock = clock
        self._watch = watch
        distance = nearest_sources(self._directed.graph, np.array([directed.root])).distance
        self._terminals = directed.others[np.argsort(distance[directed.others], kind="stable")]
        self._is_joined = bool(np.isfinite(distance[self._terminals]).all())
        self._model = _degree_model(directed, self._arcs, side)
        self._highs = load_model(self._model)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _STEEPEST_EDGE)
        self._cuts = sparse.csr_array((0, len(self._model.costs)))
        self._least = np.empty(0)  # by cut, like the next
        self._idle = np.empty(0, np.int64)

    def _halted(self) -> bool:
        return self._watch.stop.is_set() or self._clock.left == 0

    def _by_arc(self, columns: Floats) -> Floats:
        values = np.zeros(len(self._directed.twin))
        values[self._arcs] = columns[: len(self._arcs)]
        return values

    def _usable(self) -> Flags:
        return self._by_arc(self._model.upper) > 0

    def _close_hopeless(self, bound: float, reduced: Floats, known: float) -> None:
        """A tree pays the reduced cost of an arc, and those of a way to it and of a way on to a terminal."""
        extra = np.where(self._usable(), self._by_arc(reduced.clip(min=0.0)), np.inf)
        hopeful = hopeful_arcs(self._directed, Ascent(self._directed.root, bound, extra), known * (1 + _SAME_COST))
        closed = np.flatnonzero(~hopeful[self._arcs]).astype(np.int32)
        self._highs.changeColsBounds(len(closed), closed, np.zeros(len(closed)), np.zeros(len(closed)))
        self._model.upper[closed] = 0.0

    def _open_share(self) -> float:
        """Of the edges."""
        usable = self._usable()
        return float((usable | usable[self._directed.twin]).mean())

    def _add(self, rows: Any, least: float) -> int:
        count = rows.shape[0]
        rows.resize((count, len(self._model.costs)))
        lower = np.full(count, least)
        self._highs.addRows(count, lower, np.full(count, np.inf), rows.nnz, rows.indptr, rows.indices, rows.data)
        self._cuts = sparse.vstack([self._cuts, rows], "csr")
        self._least = np.append(self._least, lower)
        self._idle = np.append(self._idle, np.zeros(count, np.int64))
        return int(count)

    def _edge_rows(self, columns: Floats) -> Any:
        """An edge is used in one direction at most, and only if its ends are entered. These rows are broken."""
        directed = self._directed
        values = self._by_arc(columns)
        tail_column = len(self._arcs) + directed.tails
        broken = np.flatnonzero((values > _WHOLE) & (values + values[directed.twin] > columns[tail_column] + _SLACK))
        each = np.arange(len(broken))
        places = (np.tile(each, 2), np.append(broken, directed.twin[broken]))
        used = sparse.csr_array((np.full(2 * len(broken), -1.0), places), (len(broken), len(values)))
        entered = sparse.eye_array(len(directed.terminal), format="csr")[directed.tails[broken]]
        return sparse.hstack([used[:, self._arcs], entered], "csr")

    def _add_broken(self, columns: Floats) -> int:
        values = self._by_arc(columns)
        cuts = short_cuts(self._directed, self._terminals, values + _CREEP * self._usable())
        if not cuts.shape[0]:
            cuts = short_cuts(self._directed, self._terminals, values)
        return self._add(cuts[:, self._arcs], 1.0) + self._add(self._edge_rows(columns), 0.0)

    def _drop_idle(self, columns: Floats) -> None:
        self._idle = np.where(self._cuts @ columns > self._least + _SLACK, self._idle + 1, 0)
        kept = self._idle < _IDLE_ROUNDS
        dropped = (len(self._model.row_lower) + np.flatnonzero(~kept)).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._cuts = self._cuts[kept]
        self._least = self._least[kept]
        self._idle = self._idle[kept]

    def _with_cuts(self) -> Model:
        model = self._model
        return replace(
            model,
            matrix=sparse.vstack([model.matrix, self._cuts], "csr"),
            row_lower=np.append(model.row_lower, self._least),
            row_upper=np.append(model.row_upper, np.full(len(self._least), np.inf)),
        )

    def _dual_bound(self, duals: Floats) -> tuple[float, Floats]:
        """A bound that holds whatever HiGHS's tolerances were, and each column's reduced cost."""
        model = self._with_cuts()
        sides = np.where(duals > 0, model.row_lower, model.row_upper)
        duals = np.where(np.isfinite(sides), duals, 0.0)
        reduced = model.costs - duals @ model.matrix
        bound = duals[duals != 0] @ sides[duals != 0] + reduced @ np.where(reduced > 0, model.lower, model.upper)
        return float(bound), reduced

    def _solve_linear(self) -> Any:
        def interrupt(event: Any) -> None:
            event.interrupt(self._halted())

        self._highs.cbSimplexInterrupt.subscribe(interrupt)
        try:
            run_highs(self._highs)
        finally:
            self._highs.cbSimplexInterrupt.clear()
        return self._highs.getModelStatus()

    def _branch(self, bound: float, known: float) -> Proof:
        """Solve in whole numbers, again and again until the answer breaks no cut."""
        is_arc = np.arange(len(self._model.costs)) < len(self._arcs)
        while not self._halted():
            solved = solve_model(replace(self._with_cuts(), integer=is_arc), self._clock, self._watch)
            if solved.values is None:
                return Proof(None, known if solved.infeasible else bound)
            bound = max(bound, min(known, (solved.bound or 0.0) * (1 if solved.optimal else 1 - _WHOLE)))
            if not self._add_broken(solved.values.round()):
                return Proof(np.flatnonzero(self._by_arc(solved.values) > 0.5), bound)
            if bound >= known * (1 - _SAME_COST):
                break
        return Proof(None, bound)

    def prove(
        self, known: float, guide: Callable[[Floats, float], float], step: float = 0.0, *, may_pause: bool = False
    ) -> Proof:
        """`guide` hears the arcs' values and the bound after each round, and returns the best known cost.

        Two trees that differ in cost do so by `step` or more. It pauses once so many edges are ruled out that the
        caller gains by reducing the graph and starting again.
        """
        if not self._is_joined:
            return Proof(None, known)
        self._add(ascent_cuts(self._directed, self._terminals)[:, self._arcs], 1.0)
        bound = 0.0
        while not self._halted():
            status = self._solve_linear()
            if status != highspy.HighsModelStatus.kOptimal:
                return Proof(None, known if status == highspy.HighsModelStatus.kInfeasible else bound)
            solution = self._highs.getSolution()
            columns = np.array(solution.col_value)
            value, reduced = self._dual_bound(np.array(solution.row_dual))
            bound = max(bound, min(value, known))
            values = self._by_arc(columns)
            known = min(known, guide(values, bound))
            if bound >= known * (1 - _SAME_COST) or bound * (1 - _SAME_COST) > known - step:
                return Proof(None, known)
            self._close_hopeless(value, reduced, known)
            if may_pause and self._open_share() < _FEW_LEFT:
                return Proof(None, bound, self._usable())
            self._drop_idle(columns)
            if self._add_broken(columns):
                continue
            if np.abs(values - values.round()).max(initial=0.0) < _WHOLE:
                return Proof(np.flatnonzero(values > 0.5), bound)
            if may_pause and self._open_share() < _FEWER_BEFORE_BRANCHING:
                return Proof(None, bound, self._usable())
            return self._branch(bound, known)
        return Proof(None, bound)
