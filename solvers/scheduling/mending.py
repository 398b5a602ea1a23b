"""The search under an operator's rules.

It starts from blocks that may break them. Each cycle takes buses away, mends what that breaks, gives back as few as
it must, and then lowers the cost.
"""

import numpy as np

from ..search import Clock, Found, Settings, Stall, Watch, run_rounds
from .annealing import NO_EXCESS, Partners, Record, anneal
from .links import Prices, best_links, links_from
from .problem import NONE, ROUNDING, Problem, Schedule, first_trips, link_costs
from .relaxation import Relaxation
from .rewiring import BUSES, COST, EXCESS, Draft, Terms, new_change, new_draft
from .rules import within_range_alone
from .searcher import Searcher, Solved
from .slices import Sliced, finish

_PARTNERS = 10  # for each trip and direction, by cost and again by reduced cost
_CROWDING = 20.0  # dearest buses that one bus too many in a depot is worth
_WORK_OF_A_TRY = 100  # in arcs
_TRIES_AT_ONCE = 50_000
_FEWEST_STEPS = 12  # temperatures in one cooling

# Temperatures are shares of the usual cost of a link. The weight of a unit of excess is given by the excess that is
# worth one temperature.
_MENDING_HEAT = (1.0, 0.5)
_MENDING_EXCESS = (0.01, 0.0003)
_POLISHING_HEATS = (0.02, 0.15, 0.06, 0.4)  # cycles take them in turn
_COLD = 0.005
_POLISHING_EXCESS = (0.01, 0.00001)

# Tries for each trip in the first cycle. Each later one has twice as many, up to a limit.
_MENDING_TRIES = 100
_POLISHING_TRIES = 400
_MOST_EFFORT = 8
_FEWEST_TRIPS = 150  # a smaller timetable gets as many tries as this one
_BUSES_PER_EXCESS = 0.3  # a new bus mends more than its own range, since it makes time for others to recharge

_STALL_TRIES = 15_000  # for each trip
_FLEET_STALL_TRIES = 2_000
_STALL_SHARE = 2e-5


class _Mender(Searcher):
    """Its best schedule keeps every rule, but may crowd the depots."""

    def __init__(self, relaxation: Relaxation, start: Schedule, partners: Partners, seed: int, stream: int) -> None:
        super().__init__(relaxation, seed, stream)
        problem = self._problem
        self._least_fleet = relaxation.least_fleet
        self._partners = partners._replace(broken=np.zeros(problem.size, np.int64))
        self._change = new_change(problem.size, self._state)
        self._unit = _usual_link_cost(problem, partners, self._penalty)
        self._crowding = _CROWDING * self._penalty / problem.size
        self._start = start
        self._best = self._found(self._cut_to_rules(start))
        self.has_mended = bool(self._draft(start).totals[EXCESS] < NO_EXCESS)
        self._record = Record(Schedule(*np.zeros((2, problem.size), np.int64)), np.array([np.inf]))

    def _draft(self, schedule: Schedule) -> Draft:
        return new_draft(self._problem, schedule, self._change, self._crowding)

    def _found(self, schedule: Schedule) -> Found:
        draft = self._draft(schedule)
        crowded = float(np.maximum(0, -draft.room).sum())
        cost = float(draft.totals[COST]) - crowded * self._crowding
        return Found((crowded, cost), cost, Schedule(draft.following, draft.depot))

    def _keep(self, found: Found) -> None:
        if found.rank <= self._best.rank:
            self._best = found

    def _split(self, draft: Draft, count: int) -> Draft:
        """Cut the blocks of most excess in the middle. A lone trip goes to a depot from which it can be run."""
        problem = self._problem
        firsts = first_trips(draft.following)
        worst = firsts[np.argsort(-draft.excess[firsts], kind="stable")[:count]]
        for first in worst[draft.excess[worst] > 0]:
            run = np.flatnonzero(draft.first == first)
            if len(run) > 1:
                draft.following[run[len(run) // 2 - 1]] = NONE
            else:
                alone = within_range_alone(problem.rules, problem.trips.start)[first]  # type: ignore[arg-type]
                draft.depot[first] = np.where(alone, problem.pull_out[first], np.inf).argmin()
        return self._draft(Schedule(draft.following, draft.depot))

    def _cut_to_rules(self, schedule: Schedule) -> Schedule:
        draft = self._draft(schedule)
        while draft.totals[EXCESS] > 0:
            draft = self._split(draft, self._problem.size)
        return Schedule(draft.following, draft.depot)

    def _cool(
        self, draft: Draft, heat: tuple[float, float], excess: tuple[float, float], tries: int, most_buses: int
    ) -> Sliced[None]:
        tries *= max(self._problem.size, _FEWEST_TRIPS)
        steps = max(_FEWEST_STEPS, tries // _TRIES_AT_ONCE)
        for temperature, worth in zip(self._unit * np.geomspace(*heat, steps), np.geomspace(*excess, steps)):
            terms = Terms(temperature / worth, temperature, most_buses)
            before = self._record.cost[0]
            anneal(self._problem, draft, self._partners, self._change, self._record, terms, tries // steps)
            if self._record.cost[0] < before:
                self.has_mended = True
                self._keep(self._found(self._record.schedule))
            yield _WORK_OF_A_TRY * tries // steps

    def _mend(self, draft: Draft, most_buses: int, effort: int) -> Sliced[Draft]:
        """Reach so few buses if it can, and then add as many as it takes to keep the rules."""
        while True:
            for work in self._cool(draft, _MENDING_HEAT, _MENDING_EXCESS, effort * _MENDING_TRIES, most_buses):
                yield work
                if draft.totals[EXCESS] < NO_EXCESS and draft.totals[BUSES] <= most_buses:
                    break
            if draft.totals[EXCESS] < NO_EXCESS:
                self.has_mended = True
                return draft
            draft = self._split(draft, max(1, int(_BUSES_PER_EXCESS * draft.totals[EXCESS])))
            most_buses = int(draft.totals[BUSES])

    def _shed_buses(self, draft: Draft, effort: int) -> Sliced[Draft]:
        """Take ever more buses away, for as long as the rest can be mended."""
        fewer = 1
        while (buses := int(draft.totals[BUSES])) > self._least_fleet:
            target = max(buses - fewer, self._least_fleet)
            trial = yield from self._mend(self._draft(Schedule(draft.following, draft.depot)), target, effort)
            if trial.totals[BUSES] >= buses:
                return trial if trial.totals[BUSES] == buses else draft
            fewer = 2 * fewer if trial.totals[BUSES] <= target else 1
            draft = trial
        return draft

    def _polish(self, draft: Draft, heat: float, effort: int) -> Sliced[None]:
        yield from self._cool(draft, (heat, _COLD), _POLISHING_EXCESS, effort * _POLISHING_TRIES, self._problem.size)

    def _search(self) -> Sliced[None]:
        start = self._draft(self._start)
        yield from self._polish(start, _POLISHING_HEATS[0], 1)  # a good start may need only a touch
        if start.totals[EXCESS] >= NO_EXCESS:
            yield from self._mend(start, int(start.totals[BUSES]), 1)
        effort = 1
        while True:
            for heat in _POLISHING_HEATS:
                draft = yield from self._shed_buses(self._draft(self._best.solution), effort)
                yield from self._polish(draft, heat, effort)
                effort = min(2 * effort, _MOST_EFFORT)
            start = self._draft(self._start)
            draft = yield from self._mend(start, int(start.totals[BUSES]), effort)
            yield from self._polish(draft, _POLISHING_HEATS[-1], effort)


class _FleetMender(_Mender):
    """Looks only for the fewest buses."""

    def _found(self, schedule: Schedule) -> Found:
        found = super()._found(schedule)
        return found._replace(rank=(float(np.count_nonzero(schedule.following == NONE)),))

    def _search(self) -> Sliced[None]:
        start = self._draft(self._start)
        draft = yield from self._mend(start, int(start.totals[BUSES]), 1)
        effort = 1
        while True:
            self._keep(self._found(Schedule(draft.following, draft.depot)))
            yield 0
            draft = yield from self._shed_buses(self._draft(self._best.solution), effort)
            effort = min(2 * effort, _MOST_EFFORT)


def _usual_link_cost(problem: Problem, partners: Partners, penalty: float) -> float:
    """The mean of a cheap link's cost and of a pull-in's."""
    first = np.repeat(np.arange(problem.size), np.diff(partners.offsets))
    links = link_costs(problem.trips, first, partners.later)
    pull_in = problem.pull_in[problem.pull_in < penalty]
    return float((np.median(links) if len(links) else 0.0) + (pull_in.mean() if len(pull_in) else 0.0)) / 2 + 1e-6


def _partners(problem: Problem, prices: Prices) -> Sliced[Partners]:
    blur = 1e-9
    priced, _ = yield from best_links(problem, prices, _PARTNERS, blur)
    cheap, _ = yield from best_links(problem, Prices(*np.zeros((2, *prices.leaving.shape))), _PARTNERS, blur)
    links = links_from(problem, priced[:2], cheap[:2])
    offsets = np.searchsorted(links.first, np.arange(problem.size + 1))
    return Partners(offsets, links.second, np.searchsorted(problem.trips.start, problem.trips.ready), offsets[:0])


def _in_groups(problem: Problem, schedule: Schedule) -> Schedule:
    """No exchange mixes groups, and none would notice blocks that came mixed."""
    group = problem.rules.group  # type: ignore[union-attr]
    return schedule._replace(following=np.where(group == group[schedule.following], schedule.following, NONE))


def mend(
    relaxation: Relaxation, start: Solved, settings: Settings, watch: Watch, clock: Clock, *, fleet_only: bool = False
) -> Solved:
    """A schedule that keeps the rules, from one that need not. Even after a stop it gives one."""
    problem = relaxation.problem
    partners = finish(_partners(problem, relaxation.prices), Watch())
    schedule = _in_groups(problem, start.schedule)
    kind = _FleetMender if fleet_only else _Mender
    menders = [kind(relaxation, schedule, partners, settings.seed, stream) for stream in range(settings.threads)]

    def proven(found: Found) -> bool:
        if fleet_only:
            return found.rank[0] <= relaxation.least_fleet
        return not found.rank[0] and found.objective <= start.bound * (1 + ROUNDING)

    tries_in_a_step = min(_TRIES_AT_ONCE, _POLISHING_TRIES * max(problem.size, _FEWEST_TRIPS) // _FEWEST_STEPS)
    patience = _FLEET_STALL_TRIES if fleet_only else _STALL_TRIES
    stall = Stall(patience * max(problem.size, _FEWEST_TRIPS) // tries_in_a_step, _STALL_SHARE)
    found, iterations = run_rounds(menders, settings, watch, clock, stall, proven)
    is_rough = not (proven(found) or any(mender.has_mended for mender in menders))
    return Solved(found.solution, start.bound, start.iterations + iterations, is_rough)
