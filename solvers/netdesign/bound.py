"""Lower bounds. Relaxing flow conservation leaves a knapsack on each arc; the volume algorithm tunes the prices."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel, step
from ..paths import heap_pop, heap_push
from ..search import Clock, Found, Watch
from .choices import Choices, list_choices
from .network import Arcs, least_totals
from .problem import Plan, Problem, evaluate

_MOST_PAIRS = 16_000_000
_EFFORT = 1_000_000_000  # pairs looked at, in all
_MOST_STEPS = 2500


class Relaxed(NamedTuple):
    bound: float
    usage: Floats | None = None  # by arc: its vehicles, averaged over the relaxation's answers


def _full_load_costs(problem: Problem) -> Floats:
    """By destination and origin: the least cost of a unit if every vehicle ran full and nothing waited."""
    arcs, terminal = problem.arcs, problem.guide.terminal
    rates = arcs.unit + arcs.fixed / arcs.capacity
    return least_totals(problem.terminals, terminal[arcs.tail], terminal[arcs.head], rates)


def full_load_bound(problem: Problem, volumes: Floats) -> float:
    rates = _full_load_costs(problem)[problem.shipments.destination, problem.shipments.origin]
    return float(rates[volumes > 0] @ volumes[volumes > 0])


def final_bound(problem: Problem, plan: Plan, of_all: float) -> float:
    """For a plan that leaves something behind, a bound on plans that deliver as much of each shipment."""
    score = evaluate(problem, plan)
    return of_all if score.feasible else full_load_bound(problem, problem.shipments.volume - score.undelivered)


class _Knapsack(NamedTuple):
    keys: Floats
    pairs: Integers
    taken: Integers
    amounts: Floats


@step
def _fill(
    arcs: Arcs, arc: int, choices: Choices, volume: Floats, sack: _Knapsack, size: int
) -> tuple[float, float, int]:
    """Add vehicles, each filled with the most rewarding loads left, while they pay. Returns value, vehicles, loads."""
    value, vehicles, taken, used = 0.0, 0.0, 0, 0.0
    capacity, fixed = arcs.capacity[arc], arcs.fixed[arc]
    while size and vehicles < arcs.limit[arc]:
        # A load of many vehicles is dealt with in one step.
        batch = np.floor((volume[choices.leaves[sack.pairs[0]]] - used) / capacity)
        batch = max(1.0, min(batch, arcs.limit[arc] - vehicles))
        room, reward, loads = batch * capacity, batch * fixed, taken
        while size and room > 0:
            left = volume[choices.leaves[sack.pairs[0]]] - used
            amount = min(left, room)
            sack.taken[loads], sack.amounts[loads] = sack.pairs[0], amount
            loads, room, reward, used = loads + 1, room - amount, reward + amount * sack.keys[0], used + amount
            if amount >= left * (1 - 1e-12):
                size, used = heap_pop(sack.keys, sack.pairs, size), 0.0
        if reward >= 0:
            break
        value, vehicles, taken = value + reward, vehicles + batch, loads
    return value, vehicles, taken


@kernel
def _relax(
    arcs: Arcs, choices: Choices, volume: Floats, price: Floats, sack: _Knapsack, excess: Floats, vehicles: Floats
) -> float:
    """The arcs' share of the bound at these prices. Takes their flows out of each row's `excess`."""
    total = 0.0
    for arc in range(len(arcs.tail)):
        wanted, most, unit = np.uint64(0), 0.0, arcs.unit[arc]
        for pair in range(np.uint64(choices.offsets[arc]), np.uint64(choices.offsets[arc + 1])):
            reduced = unit + price[choices.enters[pair]] - price[choices.leaves[pair]]
            sack.amounts[wanted], sack.taken[wanted] = reduced, pair  # kept only if it pays: cheaper than a branch
            wanted += np.uint64(reduced < 0)
            most -= min(reduced, 0.0) * volume[choices.leaves[pair]]
        vehicles[arc] = 0.0
        if most <= arcs.fixed[arc]:
            continue
        size: Any = np.int64(wanted)
        for index in range(size):
            heap_push(sack.keys, sack.pairs, index, sack.amounts[index], sack.taken[index])
        value, vehicles[arc], taken = _fill(arcs, arc, choices, volume, sack, size)
        total += value
        for index in range(taken):
            excess[choices.leaves[sack.taken[index]]] -= sack.amounts[index]
            excess[choices.enters[sack.taken[index]]] += sack.amounts[index]
    return total


def lagrangian_bound(problem: Problem, known: Found, watch: Watch, clock: Clock) -> Relaxed:
    """A bound on delivering everything, where the `known` plan does. It may be cut short at any step."""
    best = full_load_bound(problem, problem.shipments.volume)
    wanted = clock.left > 0 and not watch.stop.is_set() and not known.rank[0]
    choices = list_choices(problem, _MOST_PAIRS) if wanted else None
    if choices is None or not len(choices.leaves):
        return Relaxed(best)
    arcs, volume = problem.arcs, problem.shipments.volume[choices.shipment]
    ends = problem.shipments.destination[choices.shipment], problem.guide.terminal[choices.node]
    price, supply = _full_load_costs(problem)[ends], choices.supply * volume
    room = 4 * len(problem.sources) + 8
    sack = _Knapsack(np.empty(room), np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
    direction, usage, vehicles = supply.copy(), np.zeros(len(arcs.tail)), np.zeros(len(arcs.tail))
    effort = _EFFORT * (1 if clock.limit is None else 3)
    steps = min(_MOST_STEPS, effort // (len(choices.leaves) + 10 * len(price)))
    boldness, failures = 0.1, 0
    for count in range(steps):
        scaled = direction / volume
        norm = scaled @ direction
        if clock.left <= 0 or watch.stop.is_set() or best >= known.objective * (1 - 1e-9) or norm < 1e-18:
            break
        trial = price + boldness * (known.objective - best) / norm * scaled
        excess = supply.copy()
        value = trial @ supply + _relax(arcs, choices, volume, trial, sack, excess, vehicles)
        weight = max(0.01, 0.1 * (1 - count / 600))
        promising = excess @ scaled >= 0
        direction += weight * (excess - direction)
        usage += weight * (vehicles - usage)
        if value > best:
            best, price, failures = value, trial, 0
            boldness = min(2.0, boldness * (1.1 if promising else 1.0))
        elif (failures := failures + 1) >= 10:
            boldness, failures = max(1e-5, boldness * 0.67), 0
    return Relaxed(float(best), usage)
