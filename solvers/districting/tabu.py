"""The tabu search as a whole: lay the beats out on a sketch, bound the travel, and refine the borders."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import CancelledError
from ..search import (
    Clock,
    Found,
    Outcome,
    Progress,
    Settings,
    Stall,
    Watch,
    Worker,
    checked_bound,
    map_in_threads,
    run_rounds,
)
from .board import Rules
from .bound import is_affordable, lagrangian_bound
from .centres import with_best_centres
from .layout import Layout
from .levels import finest_level
from .problem import ROUNDING, Division, Problem, evaluate
from .refining import Refinement
from .regions import find_regions
from .sketch import make_sketch
from .start import from_today

# Shares of the time that is left when each stage begins.
_FIRST_LAYOUT = 0.15
_BOUND = 0.55
_SECOND_LAYOUT = 0.55

_LAYOUT_ITERATIONS = 0.6  # of a limit on iterations, where there are borders to refine
_LAYOUT_STALL = 90  # iterations for each beat: a cycle and a half
_REFINING_STALL = 25  # iterations for each beat: about four cycles
_LEAST_STALL = 600
_GAIN = 5e-4  # a smaller share of the cost does not put off a stall


def outcome_of(
    problem: Problem, division: Division, bound: float | None, clock: Clock, iterations: int
) -> Outcome[Division]:
    """A bound speaks of feasible divisions, so it is dropped with any other."""
    score = evaluate(problem, division)
    bound = checked_bound(bound, score.objective) if score.feasible else None
    figures = {"shape_penalty": score.shape}
    return Outcome(division, score.objective, score.feasible, bound, clock.seconds, iterations, figures)


class Stages:
    """Runs the stages of one search on one clock, with one progress bar."""

    def __init__(self, settings: Settings, watch: Watch) -> None:
        self.settings = settings
        self.watch = watch
        self.clock = Clock(settings.time_limit)
        self.iterations = 0
        self._fraction = 0.0

    def share_of_time(self, share: float) -> Clock:
        return Clock(None if self.clock.limit is None else share * self.clock.left)

    def run(self, workers: Sequence[Worker], time: float, iterations: float, stall: int) -> Found:
        """Search for these shares of the time and the iterations that are left."""
        limit = self.settings.iterations
        allowed = None if limit is None else round(iterations * (limit - self.iterations))
        begun = self._fraction

        def report(progress: Progress) -> None:
            timed = self.clock.seconds / self.clock.limit if self.clock.limit else 0.0
            self._fraction = min(max(begun + (1 - begun) * min(time, iterations) * progress.fraction, timed), 1.0)
            self.watch.report(progress._replace(fraction=self._fraction, seconds=self.clock.seconds))

        found, done = run_rounds(
            workers,
            replace(self.settings, iterations=allowed),
            Watch(report, self.watch.stop),
            self.share_of_time(time),
            Stall(max(stall, _LEAST_STALL), _GAIN),
        )
        self.iterations += done
        return found


def search_beats(problem: Problem, stages: Stages, *, bounded: bool) -> tuple[Division, float | None]:
    """A division whose centres may not be the best, and a bound if one is wanted and within reach."""
    settings = stages.settings
    threads = settings.threads
    quiet = Watch(stop=stages.watch.stop)
    regions = find_regions(problem)
    finest = finest_level(problem, regions)
    rounding = ROUNDING * problem.mean_load
    rules = Rules(regions.low, regions.high, problem.today.most_change + rounding / 2, problem.shape.price, rounding)
    start = from_today(problem, regions) if problem.held_to_today else None
    groups = regions.of_piece if start is None else start
    sketch = None if settings.start else make_sketch(problem, finest, groups, settings.seed, threads, quiet)
    bound = None
    if settings.start:
        starts = [settings.start] * threads
        if bounded and is_affordable(problem):
            bound = lagrangian_bound(problem, settings.start, threads, stages.share_of_time(_BOUND), quiet)
    elif sketch is None:
        starts = [with_best_centres(problem, from_today(problem, regions), threads, quiet)] * threads
    else:
        layouts = map_in_threads(
            lambda stream: Layout(sketch, regions, rules, start, settings.seed, stream), range(threads), threads, quiet
        )
        is_final = sketch.level is finest
        stall = _LAYOUT_STALL * problem.count
        timed = settings.time_limit is not None
        share = 1.0 if is_final else _LAYOUT_ITERATIONS
        found = stages.run(layouts, _FIRST_LAYOUT if timed else share, _FIRST_LAYOUT if timed else share, stall)
        if bounded and is_affordable(problem):
            bound = lagrangian_bound(problem, found.solution, threads, stages.share_of_time(_BOUND), quiet)
        if timed:
            found = stages.run(layouts, 1.0 if is_final else _SECOND_LAYOUT, share, stall)
        if is_final or quiet.stop.is_set():
            return found.solution, bound
        starts = [best.solution for best in sorted((layout.best() for layout in layouts), key=lambda best: best.rank)]

    def refinement(stream: int) -> Refinement:
        return Refinement(problem, finest, rules, starts[stream], settings.seed, stream, quiet)

    try:
        refinements = map_in_threads(refinement, range(threads), threads, quiet)
    except CancelledError:
        return starts[0], bound
    return stages.run(refinements, 1.0, 1.0, _REFINING_STALL * problem.count).solution, bound


def solve_tabu(problem: Problem, settings: Settings, watch: Watch) -> Outcome[Division]:
    stages = Stages(settings, watch)
    found, bound = search_beats(problem, stages, bounded=True)
    division = with_best_centres(problem, found.beat.astype(np.int64), settings.threads, watch, found.centres)
    return outcome_of(problem, division, bound, stages.clock, stages.iterations)
