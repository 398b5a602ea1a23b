"""The default search.

Each cycle lets the depots compete for trips at their prices until every trip has settled on one, chains the trips
exactly at those prices, and improves the blocks by tabu search and exact re-solves.
"""

import numpy as np

from ..arrays import Floats
from ..search import Clock, Found, Settings, Stall, Watch, run_rounds
from .assignment import assign_depots, chain_trips
from .balancing import Balancer
from .exchanges import exchange
from .links import Links, Prices, best_links, links_from, pairs_of, scan_work
from .problem import NONE, ROUNDING, Schedule, blocks_of
from .relaxation import Relaxation, priced_chains
from .searcher import Searcher, Solved
from .slices import SLICE, Sliced

_LINKS = 16  # for each trip and direction: at good prices, the best schedules use no others
_KEPT = (0.0, 0.5, 0.5, 0.7, 0.85)  # shares of the best blocks that a cycle may hold to their depots
_MOST_PASSES = 20  # of tabu search and re-solving; they nearly always stop gaining sooner

# Temperatures are shares of what a wrong depot costs. Warm prices settle quickly, and cold ones are exact.
_COOLING = 0.25 * 0.7 ** np.arange(7)  # from the relaxation's prices to the first cycle's
_CYCLE_TEMPERATURES = (0.02, 0.05)  # each cycle draws one between these, so that cycles differ
_BOUND_TEMPERATURES = (0.02, 0.01, 0.005)  # colder than a search can use, since the bound gains from it
_CYCLES_PER_BOUND = 8  # raising the bound costs about as much as a cycle
_BOUND_ROUNDS = 3  # of pricing all links; the bound holds even if more were needed

# A round finds the links that carry flow, which costs about as much as its sweeps over them.
_COOLING_ROUNDS = 6
_ROUNDS = 10
_SWEEPS = 20
_SETTLING_SWEEPS = 10

# Favour is counted in temperatures.
_CHANCE_FAVOUR = 0.3  # breaks ties between depots
_KEEPING_FAVOUR = 8.0  # holds a trip to its depot, unless the rest of the schedule needs it elsewhere
_MOST_FAVOUR = 80  # by then no share moves any more
_FIRST_PACE = 1.0  # gained in a round: the first cycle hurries, for whoever stops early
_PACE = 0.3
_SETTLED = 0.999  # the mean share of a trip that its leading depot has

_STALL_ITERATIONS = 2500  # some ten cycles
_STALL_SHARE = 2e-5  # of a cost that is nearly all buses, so a few empty kilometres
_STALL_SCANS = 12  # on a large timetable, many iterations go to looking through all pairs of trips


def _wrong_depot_cost(relaxation: Relaxation) -> float:
    """How much more a pull-in or pull-out costs at an average depot than at the best one."""
    legs = np.concatenate([relaxation.problem.pull_out, relaxation.problem.pull_in])
    extra = (legs - legs.min(axis=1, keepdims=True))[legs < relaxation.penalty]
    if extra.any():
        return float(extra.mean())
    return relaxation.bound / len(legs) / 10 + 1e-3  # the depots are all alike, so any small positive scale will do


class _TabuSearcher(Searcher):
    """`bound` rises as the search goes, and `proof` holds the prices that give it."""

    def __init__(self, relaxation: Relaxation, seed: int, stream: int) -> None:
        super().__init__(relaxation, seed, stream)
        self.bound = relaxation.bound
        self.proof = relaxation.prices
        self._prices = relaxation.prices.copy()
        self._unit = _wrong_depot_cost(relaxation)
        self._best = self._found(relaxation.schedule)

    def _search(self) -> Sliced[None]:
        links = yield from self._links_at(self._prices, _LINKS // 2, _COOLING[0] * self._unit)
        yield from self._improve(links, self._best.solution, passes=1)  # for whoever stops early
        for share in _COOLING:
            links = yield from self._refine_prices(share * self._unit, _COOLING_ROUNDS)
        yield from self._settle(links, _COOLING[-1] * self._unit, pace=_FIRST_PACE, kept=0.0)
        while True:
            yield from self._raise_bound()
            for _ in range(_CYCLES_PER_BOUND):
                temperature = self._unit * self._random.uniform(*_CYCLE_TEMPERATURES)
                links = yield from self._refine_prices(temperature, _ROUNDS)
                kept = self._random.choice(_KEPT)
                yield from self._settle(links, temperature, pace=_PACE, kept=kept)

    def _links_at(self, prices: Prices, each: int, blur: float) -> Sliced[Links]:
        """The best schedule's links are always among them, so the least fleet stays within reach."""
        links, _ = yield from best_links(self._problem, prices, each, blur)
        return links_from(self._problem, links[:2], pairs_of(self._best.solution.following))

    def _refine_prices(self, temperature: float, rounds: int) -> Sliced[Links]:
        links = yield from self._links_at(self._prices, _LINKS, temperature)
        balancer = Balancer(self._problem, links)
        no_favour = np.zeros(self._problem.pull_in.shape)
        for _ in range(rounds):
            yield balancer.balance(self._prices, no_favour, temperature, _SWEEPS)
        return links

    def _raise_bound(self) -> Sliced[None]:
        warm = self._prices
        self._prices = warm.copy()
        for share in _BOUND_TEMPERATURES:
            yield from self._refine_prices(share * self._unit, _ROUNDS)
        cold = self._prices
        self._prices = warm
        following = self._best.solution.following
        chains = yield from priced_chains(self._problem, cold, following, self._penalty, _BOUND_ROUNDS)
        if chains.value > self.bound:
            self.bound = chains.value
            self.proof = chains.prices

    def _first_favour(self, kept: float) -> Floats:
        """In temperatures: a little chance, and a lead for the present depot on a share `kept` of the best blocks."""
        favour = self._random.uniform(0, _CHANCE_FAVOUR, self._problem.pull_in.shape)
        for depot, trips in blocks_of(self._best.solution):
            if self._random.random() < kept:
                favour[list(trips), depot] += _KEEPING_FAVOUR
        return favour

    def _settle(self, links: Links, temperature: float, pace: float, kept: float) -> Sliced[None]:
        """Favour each depot on each trip by the share that it already has, until shares are whole."""
        prices = self._prices.copy()
        balancer = Balancer(self._problem, links)
        favour = temperature * self._first_favour(kept)
        for _ in range(round(_MOST_FAVOUR / pace)):
            yield balancer.balance(prices, favour, temperature, _SETTLING_SWEEPS)
            favour += pace * temperature * balancer.shares[:-1]
            if balancer.shares[:-1].max(axis=1).mean() > _SETTLED:
                break
        schedule = yield from self._rechain(links, prices, self._best.solution)
        yield from self._improve(links, schedule)

    def _rechain(self, links: Links, prices: Prices, old: Schedule) -> Sliced[Schedule]:
        chains = yield from chain_trips(self._problem, links, prices, old.following, self._penalty)
        if np.count_nonzero(chains.following == NONE) > self._problem.capacity.sum():
            return old
        return (yield from assign_depots(self._problem, chains.following))

    def _improve(self, links: Links, schedule: Schedule, passes: int = _MOST_PASSES) -> Sliced[None]:
        """Alternate tabu search with an exact re-solve of each depot's own trips, while that gains."""
        found = self._found(schedule)
        self._keep(found)
        for _ in range(passes):
            schedule = found.solution
            if self._problem.rules is None:  # the exchanges take a link to cost every depot the same
                schedule = yield from exchange(self._problem, links, schedule, self._state, self._noise)
            links = links_from(self._problem, links[:2], pairs_of(schedule.following))
            barred = np.full(self._prices.leaving.shape, self._penalty)
            barred[np.arange(self._problem.size), schedule.depot] = barred[-1] = 0.0
            resolved = yield from self._rechain(links, Prices(*(side - barred for side in self._prices)), schedule)
            better = min(self._found(resolved), self._found(schedule), key=lambda found: found.rank)
            if better.objective >= found.objective - self._noise:
                return
            found = better
            self._keep(found)


def run_tabu(relaxation: Relaxation, settings: Settings, watch: Watch, clock: Clock) -> tuple[Solved, Prices]:
    """The best schedule found, and the prices behind its bound."""
    searchers = [_TabuSearcher(relaxation, settings.seed, stream) for stream in range(settings.threads)]

    def proven(found: Found) -> bool:
        return found.objective <= max(searcher.bound for searcher in searchers) * (1 + ROUNDING)

    stall = Stall(_STALL_ITERATIONS + _STALL_SCANS * scan_work(relaxation.prices) // SLICE, _STALL_SHARE)
    found, iterations = run_rounds(searchers, settings, watch, clock, stall, proven)
    surest = max(searchers, key=lambda searcher: searcher.bound)
    return Solved(found.solution, surest.bound, iterations), surest.proof
