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
from .problem import NONE, Schedule, blocks_of
from .relaxation import Relaxation, priced_chains
from .searcher import Searcher, Solved
from .slices import SLICE, Sliced

_LINKS = 16  # for each trip and direction
_COOLING = 0.25 * 0.7 ** np.arange(7)  # temperatures, as shares of what a wrong depot costs
_SETTLED = 0.999  # the mean share of a trip that its leading depot has
_KEPT = (0.0, 0.5, 0.5, 0.7, 0.85)  # shares of the best blocks that a cycle may hold to their depots
_STALL_ITERATIONS, _STALL_SHARE = 2500, 2e-5


def _wrong_depot_cost(relaxation: Relaxation) -> float:
    """How much more a pull-in or pull-out costs at an average depot than at the best one."""
    legs = np.concatenate([relaxation.problem.pull_out, relaxation.problem.pull_in])
    extra = (legs - legs.min(axis=1, keepdims=True))[legs < relaxation.penalty]
    return float(extra.mean()) if extra.any() else relaxation.bound / len(legs) / 10 + 1e-3


class _TabuSearcher(Searcher):
    """`bound` rises as the search goes, and `proof` holds the prices that give it."""

    def __init__(self, relaxation: Relaxation, seed: int, stream: int) -> None:
        super().__init__(relaxation, seed, stream)
        self.bound, self.proof = relaxation.bound, relaxation.prices
        self._prices, self._unit = relaxation.prices.copy(), _wrong_depot_cost(relaxation)
        self._best = self._found(relaxation.schedule)

    def _search(self) -> Sliced[None]:
        links = yield from self._links_at(self._prices, _LINKS // 2, _COOLING[0] * self._unit)
        yield from self._improve(links, self._best.solution, passes=1)  # for whoever stops early
        for share in _COOLING:
            links = yield from self._refine_prices(share * self._unit, rounds=6)
        yield from self._settle(links, _COOLING[-1] * self._unit, pace=1.0, kept=0.0)
        while True:
            yield from self._raise_bound()
            for _ in range(8):
                temperature = self._unit * self._random.uniform(0.02, 0.05)
                links = yield from self._refine_prices(temperature, rounds=10)
                kept = self._random.choice(_KEPT)
                yield from self._settle(links, temperature, pace=0.3, kept=kept)

    def _links_at(self, prices: Prices, each: int, blur: float) -> Sliced[Links]:
        """The best schedule's links are always among them, so the least fleet stays within reach."""
        links, _ = yield from best_links(self._problem, prices, each, blur)
        return links_from(self._problem, links[:2], pairs_of(self._best.solution.following))

    def _refine_prices(self, temperature: float, rounds: int) -> Sliced[Links]:
        links = yield from self._links_at(self._prices, _LINKS, temperature)
        balancer, no_favour = Balancer(self._problem, links), np.zeros(self._problem.pull_in.shape)
        for _ in range(rounds):
            yield balancer.balance(self._prices, no_favour, temperature, sweeps=20)
        return links

    def _raise_bound(self) -> Sliced[None]:
        warm = self._prices
        self._prices = warm.copy()
        for share in (0.02, 0.01, 0.005):
            yield from self._refine_prices(share * self._unit, rounds=10)
        cold, self._prices = self._prices, warm
        chains = yield from priced_chains(self._problem, cold, self._best.solution.following, self._penalty, rounds=3)
        if chains.value > self.bound:
            self.bound, self.proof = chains.value, chains.prices

    def _first_favour(self, kept: float) -> Floats:
        """In temperatures: a little chance, and a lead for the present depot on a share `kept` of the best blocks."""
        favour = self._random.uniform(0, 0.3, self._problem.pull_in.shape)
        for depot, trips in blocks_of(self._best.solution):
            if self._random.random() < kept:
                favour[list(trips), depot] += 8.0
        return favour

    def _settle(self, links: Links, temperature: float, pace: float, kept: float) -> Sliced[None]:
        """Favour each depot on each trip by the share that it already has, until shares are whole."""
        prices, balancer = self._prices.copy(), Balancer(self._problem, links)
        favour = temperature * self._first_favour(kept)
        for _ in range(round(80 / pace)):
            yield balancer.balance(prices, favour, temperature, sweeps=10)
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

    def _improve(self, links: Links, schedule: Schedule, passes: int = 20) -> Sliced[None]:
        """Alternate tabu search with an exact re-solve of each depot's own trips, while that gains."""
        found = self._found(schedule)
        self._keep(found)
        for _ in range(passes):
            schedule = yield from exchange(self._problem, links, found.solution, self._state, self._noise)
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
        return found.objective <= max(searcher.bound for searcher in searchers) * (1 + 1e-9)

    # On a large timetable, many iterations go to looking through all pairs of trips.
    stall = Stall(_STALL_ITERATIONS + 12 * scan_work(relaxation.prices) // SLICE, _STALL_SHARE)
    found, iterations = run_rounds(searchers, settings, watch, clock, stall, proven)
    surest = max(searchers, key=lambda searcher: searcher.bound)
    return Solved(found.solution, surest.bound, iterations), surest.proof
