"""The least travel, proven by HiGHS. Shape plays no part.

A *seat* is a piece with one of its ends as a centre. `x[seat, piece]` puts the piece in that seat's beat, and the seat
is open when it holds its own piece. Connection is added as it is found wanting: a piece that is cut off from its seat
needs one of the pieces that surround its part.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..errors import InputError
from ..highs import Model, solve_model
from ..search import Clock, Outcome, Progress, Settings, Watch
from .centres import with_best_centres
from .problem import ROUNDING, Division, Problem, evaluate, members_of, pair_matrix, parts_of, piece_minutes
from .tabu import Stages, outcome_of, search_beats

MOST_CHOICES = 250_000  # seats times pieces
_START_ITERATIONS = 30  # of the tabu search, for each beat
_START_SHARE = 0.2  # of the time limit, at most


class Formulation:
    """The columns are `x`, then `names[seat, beat]` and `kept[piece]` where today's beats matter."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.pieces = len(problem.load)
        seats = np.unique(np.column_stack([np.repeat(np.arange(self.pieces), 2), problem.ends.ravel()]), axis=0)
        if len(seats) * self.pieces > MOST_CHOICES:
            raise InputError(
                "The exact method takes up to 500 areas or 350 street segments, and this case has {count:,}. "
                "Choose the tabu method.",
                count=self.pieces,
            )
        self.seat_piece, self.seat_node = seats.T
        self.x = np.arange(len(seats) * self.pieces).reshape(len(seats), -1)
        self.opened = self.x[np.arange(len(seats)), self.seat_piece]
        named = problem.count if problem.held_to_today else 0
        self.names = self.x.size + np.arange(len(seats) * named).reshape(len(seats), named)
        self.kept = self.x.size + self.names.size + np.arange(self.pieces if named else 0)
        self.columns = self.x.size + self.names.size + self.kept.size
        self.graph = pair_matrix(self.pieces, problem.links)
        self._rows: list[tuple[Any, float, float]] = []
        self._add_division()
        if named:
            self._add_today()

    def _add(self, columns: Integers, factors: Any, low: float, high: float) -> None:
        """A row for each row of `columns`."""
        rows = np.repeat(np.arange(len(columns)), columns.shape[1])
        values = np.broadcast_to(factors, columns.shape).ravel().astype(np.float64)
        self._rows.append(
            (sparse.csr_array((values, (rows, columns.ravel())), (len(columns), self.columns)), low, high)
        )

    def _add_division(self) -> None:
        problem = self.problem
        x = self.x
        self._add(x.T, 1, 1, 1)
        self._add(self.opened[None], 1, problem.count, problem.count)
        self._add(np.column_stack([x.ravel(), np.repeat(self.opened, self.pieces)]), [1, -1], -np.inf, 0)
        low, high = np.array(problem.limits) / problem.mean_load
        with_seat = np.column_stack([x, self.opened])
        self._add(with_seat, np.append(problem.load / problem.mean_load, -low), 0, np.inf)
        self._add(with_seat, np.append(problem.load / problem.mean_load, -high), -np.inf, 0)
        for piece in range(self.pieces):
            self._require_way_out(np.array([piece]))

    def _add_today(self) -> None:
        problem = self.problem
        today = problem.today
        self._add(np.column_stack([self.names, self.opened]), [1] * problem.count + [-1], 0, 0)
        self._add(self.names.T, 1, 1, 1)
        for piece in np.flatnonzero((today.beat >= 0) & (today.beat < problem.count)):
            columns = [np.full(len(self.x), self.kept[piece]), self.names[:, today.beat[piece]], self.x[:, piece]]
            self._add(np.column_stack(columns), [1, 1, -1], -np.inf, 1)
        stake = problem.load * (today.beat >= 0) / problem.mean_load
        self._add(self.kept[None], stake, stake.sum() - today.most_change / problem.mean_load - ROUNDING, np.inf)

    def _require_way_out(self, part: Integers) -> None:
        """A seat outside the part holds none of it without one of the pieces around it."""
        around = np.setdiff1d(self.graph[part].indices, part)
        outside = self.x[~np.isin(self.seat_piece, part)]
        for piece in part:
            self._add(outside[:, [piece, *around]], [1] + [-1] * len(around), -np.inf, 0)

    def require_connection(self, beat: Integers) -> bool:
        """Rule out the parts of the beats that are in several. Returns whether there were any."""
        part = parts_of(self.problem.links, beat)
        parts = members_of(part, part.max() + 1)
        beat_of_part = beat[[own[0] for own in parts]]
        broken = np.flatnonzero(np.bincount(beat_of_part)[beat_of_part] > 1)
        for index in broken:
            self._require_way_out(parts[index])
        return len(broken) > 0

    def model(self) -> Model:
        problem = self.problem
        costs = np.zeros(self.columns)
        costs[self.x] = piece_minutes(problem.travel, self.seat_node, problem.ends) * problem.load
        lower = np.zeros(self.columns)
        upper = np.ones(self.columns)
        upper[self.x] = problem.district[self.seat_piece, None] == problem.district
        if self.kept.size:
            lower[self.kept] = problem.today.locked
            upper[self.kept] = problem.today.beat < problem.count
        blocks, lows, highs = zip(*self._rows)
        sizes = [block.shape[0] for block in blocks]
        limits = np.repeat(np.array([lows, highs], np.float64), sizes, axis=1)
        return Model(costs, sparse.vstack(blocks), limits[0], limits[1], lower, upper, np.ones(self.columns, np.bool_))

    def values(self, division: Division) -> Floats:
        values = np.zeros(self.columns)
        for label, centre in enumerate(division.centres):
            seat = np.argmax((division.beat[self.seat_piece] == label) & (self.seat_node == centre))
            values[self.x[seat]] = division.beat == label
            values[self.names[seat, label : label + 1]] = 1
        if self.kept.size:
            values[self.kept] = division.beat == self.problem.today.beat
        return values

    def division(self, values: Floats) -> Division:
        seats = np.argmax(values[self.names], axis=0) if self.kept.size else np.flatnonzero(values[self.opened] > 0.5)
        return Division(np.argmax(values[self.x[seats]], axis=0), self.seat_node[seats])


def close_gap(
    form: Formulation, best: Division | None, clock: Clock, watch: Watch, seed: int
) -> tuple[Division | None, float | None]:
    """The best feasible division known when HiGHS ends, starting from `best`, and a bound."""
    problem = form.problem
    bound = None
    while clock.left and not watch.stop.is_set():
        solved = solve_model(form.model(), clock, watch, seed=seed, start=None if best is None else form.values(best))
        if solved.bound is not None:
            bound = max(solved.bound, bound or 0.0)
        if solved.values is None:
            break
        division = form.division(solved.values)
        score = evaluate(problem, division)
        if score.feasible and (best is None or score.objective < evaluate(problem, best).objective * (1 - ROUNDING)):
            best = division
            watch.report(Progress(0.0, clock.seconds, score.objective, best))
        if not form.require_connection(division.beat):
            break
    return best, bound


def solve_exact(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Division]:
    """A short tabu search gives HiGHS its start, and is the answer where no division is feasible."""
    form = Formulation(problem)
    clock = Clock(settings.time_limit)
    seconds = None if settings.time_limit is None else _START_SHARE * settings.time_limit
    stages = Stages(Settings(seconds, _START_ITERATIONS * problem.count, settings.seed, 1), watch)
    shape = problem.shape._replace(price=ROUNDING * problem.shape.price, quiet=ROUNDING * problem.shape.quiet)
    found, _ = search_beats(replace(problem, shape=shape), stages, bounded=False)
    start = with_best_centres(problem, found.beat.astype(np.int64), 1)
    best, bound = close_gap(form, start if evaluate(problem, start).feasible else None, clock, watch, settings.seed)
    division = start if best is None else with_best_centres(problem, best.beat, 1)
    return outcome_of(problem, division, bound, clock, 0)
