"""Casalinho's method: a nearest-neighbour construction, then trip exchange, then depot exchange.

The dissertation does not say what to do when the construction needs more buses than the depots hold. Here, blocks
are then joined along alternating paths to the relaxation's schedule until they fit.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from ..arrays import Flags, Integers
from ..compiling import kernel
from ..search import Clock, Settings, Stall, Watch, run_rounds
from .assignment import assign_depots
from .problem import NONE, Problem, Schedule, Trips, first_trips, link_cost, schedule_cost
from .relaxation import Relaxation
from .roster import Roster, depot_swap_cost, new_roster, swap_depots, swap_trips, trip_swap_cost
from .searcher import Searcher, Solved
from .slices import Sliced, finish

# The dissertation's numbers of draws and lengths of tabu lists.
_TRIP_DRAWS = 1500
_TRIP_TABU = 10
_DEPOT_DRAWS = 500
_DEPOT_TABU = 3

_EARLIEST = 10  # a block starts at one of so many earliest free trips
_DRAWS_PER_PAUSE = 50  # few enough to hear a stop at once
_STALL = Stall(500)  # about ten constructions


@kernel
def _extend(trips: Trips, trip: int, free: Flags, following: Integers) -> None:
    """Go on to the cheapest free trip for as long as there is one."""
    while trip != NONE:
        free[trip] = False
        cheapest = np.inf
        for other in range(trip + 1, len(free)):
            if free[other] and link_cost(trips, trip, other) < cheapest:
                following[trip] = other
                cheapest = link_cost(trips, trip, other)
        trip = following[trip]


def _join_blocks(following: Integers, fitting: Integers, held: int) -> None:
    """Take over links of `fitting` until at most `held` blocks are left."""
    previous = {int(after): before for before, after in enumerate(following) if after != NONE}
    for last in np.flatnonzero(following == NONE):
        if len(following) - len(previous) <= held:
            return
        path = [int(last)]
        while fitting[path[-1]] in previous:
            path.append(previous[fitting[path[-1]]])
        if fitting[path[-1]] != NONE:
            following[path] = fitting[path]
            previous.update(zip(fitting[path].tolist(), path))


@kernel
def _exchange_trip(problem: Problem, roster: Roster, trip: int, noise: float) -> bool:
    best = -noise
    partner = NONE
    for other in range(len(roster.depot)):
        if roster.first[other] != roster.first[trip]:
            change = trip_swap_cost(problem, roster, trip, other)
            if change < best:
                best = change
                partner = other
    if partner != NONE:
        swap_trips(roster, trip, partner)
    return partner != NONE


@kernel
def _exchange_depots(problem: Problem, roster: Roster, one: int, other: int, noise: float) -> bool:
    gains = depot_swap_cost(problem, roster, one, other) < -noise
    if gains:
        swap_depots(roster, one, other)
    return gains


class _PublishedSearcher(Searcher):
    """Runs the three steps again and again, and keeps the best."""

    def __init__(self, relaxation: Relaxation, seed: int, stream: int, watch: Watch) -> None:
        super().__init__(relaxation, seed, stream)
        self._fitting = relaxation.schedule
        self._best = self._found(finish(self._construct(), watch))

    def _construct(self) -> Sliced[Schedule]:
        problem = self._problem
        following = np.full(problem.size, NONE)
        free = np.ones(problem.size, np.bool_)
        while free.any():
            _extend(problem.trips, int(self._random.choice(np.flatnonzero(free)[:_EARLIEST])), free, following)
            if self._random.integers(_DRAWS_PER_PAUSE) == 0:
                yield 10 * problem.size * _DRAWS_PER_PAUSE
        _join_blocks(following, self._fitting.following, problem.capacity.sum())
        depot = np.empty_like(following)
        room = problem.capacity.copy()
        for trip in first_trips(following):
            nearest = np.where(room > 0, problem.pull_out[trip], np.inf).argmin()
            room[nearest] -= 1
            while trip != NONE:
                depot[trip] = nearest
                trip = following[trip]
        schedule = Schedule(following, depot)
        if schedule_cost(problem, schedule) >= self._penalty:  # a depot cannot serve its block
            schedule = yield from assign_depots(problem, following)
        return schedule if schedule_cost(problem, schedule) < self._penalty else self._fitting

    def _draw_until_still(
        self, roster: Roster, choices: Integers, attempt: Callable[[int], bool], draws: int, tenure: int
    ) -> Sliced[None]:
        tabu: deque[int] = deque(maxlen=min(tenure, len(choices) - 1))
        gained = True
        while gained:
            gained = False
            for batch in self._random.choice(choices, (draws // _DRAWS_PER_PAUSE, _DRAWS_PER_PAUSE)).tolist():
                for trip in batch:
                    if trip not in tabu:
                        tabu.append(trip)
                        gained |= attempt(trip)
                self._keep(self._found(Schedule(roster.following.copy(), roster.depot.copy())))
                yield (10 * self._problem.size + 5000) * _DRAWS_PER_PAUSE

    def _descend(self, schedule: Schedule) -> Sliced[None]:
        problem = self._problem
        roster = new_roster(self._problem, schedule)

        def exchange_trip(trip: int) -> bool:
            return _exchange_trip(problem, roster, trip, self._noise)

        def exchange_depots(trip: int) -> bool:
            return _exchange_depots(problem, roster, trip, self._random.choice(blocks), self._noise)

        yield from self._draw_until_still(roster, np.arange(problem.size), exchange_trip, _TRIP_DRAWS, _TRIP_TABU)
        blocks = first_trips(roster.following)
        yield from self._draw_until_still(roster, blocks, exchange_depots, _DEPOT_DRAWS, _DEPOT_TABU)

    def _search(self) -> Sliced[None]:
        yield from self._descend(self._best.solution)
        while True:
            yield from self._descend((yield from self._construct()))


def run_published(relaxation: Relaxation, settings: Settings, watch: Watch, clock: Clock) -> Solved:
    searchers = [_PublishedSearcher(relaxation, settings.seed, stream, watch) for stream in range(settings.threads)]
    found, iterations = run_rounds(searchers, settings, watch, clock, _STALL)
    return Solved(found.solution, relaxation.bound, iterations)
