"""Lower bounds: by full loads, and by Lagrangian relaxation of flow conservation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..search import Clock, Found, Watch
from .ascent import Ascent
from .choices import Choices, end_choices, list_choices
from .network import HOLDING, least_totals
from .problem import Plan, Problem, evaluate
from .returns import Returns, balance

_MOST_PAIRS = 16_000_000
_EFFORT = 1_000_000_000  # pairs looked at, in all
_MOST_STEPS = 2500
_ENOUGH_STEPS = 1000  # for the prices of all rows to settle with no help
_END_STEPS = 300
_LONG_PAIRS = 8_000_000  # of a shipment and any arc
_BOLD = 0.1  # the first step, as a share of the way to the plan's cost
_CAUTIOUS = 0.01  # likewise, from prices that are already good
_RETURN_ROUNDS = 12  # in each, the stations' prices move towards those that suit the relaxation's vehicles


class Relaxed(NamedTuple):
    bound: float
    usage: Floats | None = None  # by arc: its vehicles, averaged over the relaxation's answers


def _full_load_costs(problem: Problem) -> Floats:
    """By destination and origin: the least cost of a unit if every vehicle ran full and nothing waited."""
    arcs = problem.arcs
    terminal = problem.guide.terminal
    rates = arcs.unit + arcs.fixed / arcs.capacity
    return least_totals(problem.terminals, terminal[arcs.tail], terminal[arcs.head], rates)


def full_load_bound(problem: Problem, volumes: Floats) -> float:
    rates = _full_load_costs(problem)[problem.shipments.destination, problem.shipments.origin]
    return float(rates[volumes > 0] @ volumes[volumes > 0])


def final_bound(problem: Problem, plan: Plan, of_all: float) -> float:
    """For a plan that leaves something behind, a bound on plans that deliver as much of each shipment."""
    score = evaluate(problem, plan)
    return of_all if score.feasible else full_load_bound(problem, problem.shipments.volume - score.undelivered)


def _by_one_measure(problem: Problem) -> tuple[Problem, float]:
    """A relaxation without weights, and a cost that it leaves out. It measures by weight where that is the tighter."""
    plain = replace(problem, weights=None)
    if problem.weights is None:
        return plain, 0.0
    shipments = problem.shipments
    volume = shipments.volume
    by_weight = problem.weights.shipment * (problem.services.capacity / problem.weights.capacity).min()
    if by_weight.sum() <= volume.sum():
        return plain, 0.0
    size = 0.999 * by_weight + 0.001 * volume  # a mix is valid too, and no size is then zero
    rate = (volume / size).min()
    services = problem.services._replace(unit=rate * problem.services.unit)
    left_out = (volume - rate * size) @ problem.guide.least_cost[shipments.destination, shipments.origin]
    shipments = shipments._replace(volume=size)
    return replace(plain, services=services, shipments=shipments, holding=rate * problem.holding), float(left_out)


class _Climber:
    """Climbs on one set of rows after another, and keeps the best bound."""

    def __init__(self, problem: Problem, returns: Returns | None, target: float, watch: Watch, clock: Clock) -> None:
        self._problem = problem
        self._returns = returns
        self._target = target
        self._limits = watch, clock
        self._station_price = np.zeros(0 if returns is None else len(returns.terminal))
        self._rounds = 0
        self.best = Relaxed(0.0)

    def _price_stations(self, ascent: Ascent, returns: Returns) -> None:
        """At any mix of the prices that suit some fleet, no empty run pays. So the bound stays valid."""
        arcs = self._problem.arcs
        price = self._station_price
        self._rounds += 1
        price += (balance(returns, arcs.service, ascent.usage).price - price) / (self._rounds + 1)
        rise = (price[returns.start] - price[returns.end])[arcs.service]
        ascent.set_fixed_costs(arcs.fixed + np.where(arcs.service == HOLDING, 0.0, rise))

    def climb(self, choices: Choices, price: Floats, steps: int, boldness: float) -> Floats:
        """Returns the rows' prices."""
        ascent = Ascent(self._problem, choices, price, self._target, boldness)
        rounds = 1 if self._returns is None else _RETURN_ROUNDS
        for _ in range(rounds):
            finished = ascent.climb(steps // rounds, *self._limits)
            self.best = Relaxed(max(self.best.bound, float(ascent.value)), ascent.usage)
            if self._returns is None or not finished:
                break
            self._price_stations(ascent, self._returns)
        return ascent.price


def _steps(choices: Choices, effort: int) -> int:
    return min(_MOST_STEPS, effort // (len(choices.leaves) + 10 * len(choices.node)))


def _first_prices(problem: Problem, choices: Choices) -> Floats:
    destination = problem.shipments.destination[choices.shipment]
    return _full_load_costs(problem)[destination, problem.guide.terminal[choices.node]]


def _spread_prices(problem: Problem, choices: Choices, at_ends: Floats) -> Floats:
    """The prices of `end_choices`, for all rows."""
    terminal = problem.guide.terminal[choices.node]
    ends = [terminal == end[choices.shipment] for end in (problem.shipments.destination, problem.shipments.origin)]
    return at_ends.reshape(3, -1)[np.select(ends, [0, 1], 2), choices.shipment]


def _climb_in_stages(climber: _Climber, problem: Problem, effort: int) -> None:
    """Where there are too many rows to settle from afar, the shipments' ends are priced first."""
    choices = list_choices(problem, _MOST_PAIRS)
    if choices is not None and (problem.periods == 1 or _steps(choices, _EFFORT) >= _ENOUGH_STEPS):
        climber.climb(choices, _first_prices(problem, choices), _steps(choices, effort), _BOLD)
    elif (ends := end_choices(problem, _MOST_PAIRS)) is not None:
        price = _first_prices(problem, ends) * np.repeat([1.0, 1.0, 0.5], len(problem.sources))
        price = climber.climb(ends, price, min(_END_STEPS, _steps(ends, effort)), _BOLD)
        if choices is not None:
            climber.climb(choices, _spread_prices(problem, choices, price), _steps(choices, effort), _CAUTIOUS)


def takes_long(problem: Problem) -> bool:
    """Whether the bound can use a core for as long as a search does."""
    return problem.periods > 1 and len(problem.sources) * len(problem.arcs.tail) > _LONG_PAIRS


def lagrangian_bound(problem: Problem, known: Found, watch: Watch, clock: Clock) -> Relaxed:
    """A bound on delivering everything, where the `known` plan does. It may be cut short at any step."""
    plain, left_out = _by_one_measure(problem)
    climber = _Climber(plain, problem.returns, known.objective - left_out, watch, clock)
    if clock.left > 0 and not watch.stop.is_set() and not known.rank[0] and len(problem.sources):
        _climb_in_stages(climber, plain, int(_EFFORT * (2 if clock.limit is None else max(3.0, clock.limit / 5))))
    bound = max(climber.best.bound, full_load_bound(plain, plain.shipments.volume))
    return Relaxed(left_out + bound, climber.best.usage)
