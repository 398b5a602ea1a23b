"""The problem, its plans, and the plain evaluation that every result passes through."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..search import Found, Outcome, checked_bound
from .network import HOLDING, Arcs, Guide, Services, Shipments, Weights, expand, guide_for
from .returns import Returns, balance, returns_for
from .stowing import vehicles_to_stow

TOLERANCE = 1e-8  # the share of a vehicle, or of a shipment, that counts as rounding

MOST_TERMINALS = 300
MOST_SHIPMENTS = 20_000
MOST_PERIODS = 200
MOST_DEPARTURES = 250_000  # services times periods
LARGEST_NUMBER = 1e12


@dataclass(frozen=True)
class Problem:
    terminals: int
    services: Services
    shipments: Shipments
    periods: int = 1  # 1 in a static case
    holding: float = 0.0  # the cost of a unit that waits for a period before it has arrived
    weights: Weights | None = None
    whole: bool = False  # each shipment follows one path, or stays behind
    most_transfers: int | None = None
    returning: bool = False  # empty runs bring the vehicles back
    stowed: bool = False  # for `evaluate` alone: vehicles are added, as far as allowed, until none shares a whole load

    @cached_property
    def arcs(self) -> Arcs:
        return expand(self.terminals, self.periods, self.services, self.holding, self.shipments.volume.sum())

    @cached_property
    def guide(self) -> Guide:
        binds = self.most_transfers is not None and self.most_transfers + 1 < self.longest_path
        most_rides = (self.most_transfers or 0) + 1 if binds else 0
        return guide_for(self.terminals, self.arcs, most_rides, whole=self.whole)

    @cached_property
    def returns(self) -> Returns | None:
        if not (self.returning and len(self.services.tail)):
            return None
        return returns_for(self.services, self.services.capacity if self.weights is None else self.weights.capacity)

    def weight_capacity(self, arcs: Arcs) -> Floats:
        """By arc, and finite. It is empty where loads have no weight."""
        if self.weights is None:
            return np.zeros(0)
        return np.minimum(np.append(self.weights.capacity, np.inf), 2 * self.weights.shipment.sum() + 1)[arcs.service]

    @cached_property
    def measures(self) -> list[tuple[Floats, Floats]]:
        """Volume, and any weight: each by shipment, with a vehicle's capacity by arc."""
        volume = self.shipments.volume, self.arcs.capacity
        return [volume] if self.weights is None else [volume, (self.weights.shipment, self.weight_capacity(self.arcs))]

    @property
    def limits_loads(self) -> bool:
        """Whether a rule beyond the volume's capacity limits how loads may travel."""
        return self.weights is not None or self.whole or self.most_transfers is not None

    @cached_property
    def sources(self) -> Integers:
        return self.shipments.ready * self.terminals + self.shipments.origin

    @property
    def longest_path(self) -> int:
        return self.periods if self.periods > 1 else self.terminals

    def only(self, kept: Flags) -> "Problem":
        weights = self.weights and self.weights._replace(shipment=self.weights.shipment[kept])
        return replace(self, shipments=Shipments(*(column[kept] for column in self.shipments)), weights=weights)


def new_problem(
    terminals: int, services: Services, shipments: Shipments, periods: int = 1, holding: float = 0.0
) -> Problem:
    """A problem whose arrays have the types that the kernels are compiled for."""

    def typed(columns: Iterable[Floats], kinds: str) -> list[Floats]:
        return [np.array(column, np.int32 if kind == "i" else np.float64) for column, kind in zip(columns, kinds)]

    return Problem(
        terminals, Services(*typed(services, "iiffffi")), Shipments(*typed(shipments, "iifii")), periods, holding
    )


class Part(NamedTuple):
    """So much of a shipment, and the arcs that it follows."""

    shipment: int
    amount: float
    arcs: tuple[int, ...]


class Plan(NamedTuple):
    """All parts: part p follows `arcs[offsets[p] : offsets[p + 1]]`. What is in no part is not delivered."""

    shipment: Integers
    amount: Floats
    offsets: Integers
    arcs: Integers

    def parts(self) -> Iterator[Part]:
        arcs = self.arcs.tolist()
        offsets = self.offsets.tolist()
        for index, (shipment, amount) in enumerate(zip(self.shipment.tolist(), self.amount.tolist())):
            yield Part(shipment, amount, tuple(arcs[offsets[index] : offsets[index + 1]]))

    @property
    def part_of_step(self) -> Integers:
        return np.repeat(np.arange(len(self.amount)), np.diff(self.offsets))


def plan_from_parts(parts: Sequence[Part]) -> Plan:
    return Plan(
        np.array([part.shipment for part in parts], np.int32),
        np.array([part.amount for part in parts], np.float64),
        np.cumsum([0, *(len(part.arcs) for part in parts)]),
        np.array([arc for part in parts for arc in part.arcs], np.int32),
    )


class Score(NamedTuple):
    fixed: float
    moving: float
    holding: float
    load: Floats  # by arc
    vehicles: Floats  # by arc
    undelivered: Floats  # by shipment
    empty: float = 0.0  # the cost of bringing the vehicles back
    weight: Floats | None = None  # by arc

    @property
    def cost(self) -> float:
        return self.fixed + self.moving + self.holding + self.empty

    @property
    def objective(self) -> float:
        return self.cost

    @property
    def feasible(self) -> bool:
        return not self.undelivered.any()


class BrokenPlanError(RuntimeError):
    """A solver's own fault: its plan breaks a rule of the model."""


def _require(holds: Flags, rule: str) -> None:
    if not np.all(holds):
        raise BrokenPlanError(rule)


def _check_paths(problem: Problem, plan: Plan) -> None:
    arcs = problem.arcs
    shipments = problem.shipments
    part = plan.part_of_step
    _require((plan.amount > 0) & (np.diff(plan.offsets) > 0), "a part is empty")
    tail = arcs.tail[plan.arcs]
    head = arcs.head[plan.arcs]
    _require((head[:-1] == tail[1:]) | (part[:-1] != part[1:]), "flow is not conserved")
    leaves, origin = np.divmod(tail[plan.offsets[:-1]], problem.terminals)
    arrives, destination = np.divmod(head[plan.offsets[1:] - 1], problem.terminals)
    _require(origin == shipments.origin[plan.shipment], "a part starts away from its origin")
    _require(destination == shipments.destination[plan.shipment], "a part ends away from its destination")
    _require(leaves == shipments.ready[plan.shipment], "a part does not start when it is ready")
    _require(arrives <= shipments.due[plan.shipment], "a part arrives late")
    if problem.most_transfers is not None:
        rides = np.bincount(part, arcs.service[plan.arcs] != HOLDING)
        _require(rides <= problem.most_transfers + 1, "a part is transferred too often")
    if problem.whole:
        _require(plan.amount >= (1 - TOLERANCE) * shipments.volume[plan.shipment], "a shipment is split")


def stowed_vehicles(problem: Problem, plan: Plan, vehicles: Floats) -> Floats:
    """By arc, for whole shipments. The searches let the `vehicles` of one departure share their load."""
    shipment = plan.shipment[plan.part_of_step]
    needed = vehicles.copy()
    for arc in np.flatnonzero(vehicles > 1):
        riders = shipment[plan.arcs == arc]
        sizes = np.column_stack([load[riders] / capacity[arc] for load, capacity in problem.measures])
        needed[arc] = max(needed[arc], vehicles_to_stow(sizes, TOLERANCE))
    return needed


def evaluate(problem: Problem, plan: Plan) -> Score:
    """Check a plan against every rule, and add up its costs."""
    _check_paths(problem, plan)
    arcs = problem.arcs
    shipments = problem.shipments
    part = plan.part_of_step
    left = shipments.volume - np.bincount(plan.shipment, plan.amount, len(shipments.volume))
    rounding = TOLERANCE * shipments.volume
    _require(left >= -rounding, "more is delivered than was shipped")
    load = np.bincount(plan.arcs, plan.amount[part], len(arcs.tail)).astype(np.float64)
    vehicles = np.maximum(load > 0, np.ceil(load / arcs.capacity - TOLERANCE))
    weight = None
    if problem.weights is not None:
        carried = plan.amount * (problem.weights.shipment / shipments.volume)[plan.shipment]
        weight = np.bincount(plan.arcs, carried[part], len(arcs.tail)).astype(np.float64)
        vehicles = np.maximum(vehicles, np.ceil(weight / problem.weight_capacity(arcs) - TOLERANCE))
    _require(vehicles <= arcs.limit, "a service is over its capacity")
    if problem.stowed:
        vehicles = np.minimum(stowed_vehicles(problem, plan, vehicles), arcs.limit)
    costs = load * arcs.unit
    waits = arcs.service == HOLDING
    totals = (vehicles * arcs.fixed).sum(), costs[~waits].sum(), costs[waits].sum()
    fixed, moving, holding = map(float, totals)
    empty = 0.0 if problem.returns is None else balance(problem.returns, arcs.service, vehicles).cost
    return Score(fixed, moving, holding, load, vehicles * ~waits, np.where(left > rounding, left, 0.0), empty, weight)


def ranked(problem: Problem, plan: Plan) -> Found:
    """Plans rank first by the share of volume that they leave undelivered, and then by cost."""
    score = evaluate(problem, plan)
    short = score.undelivered.sum() / max(problem.shipments.volume.sum(), 1e-300)
    return Found((float(max(short > 0, np.ceil(short * 1e9 - 1e-3))), float(f"{score.cost:.12g}")), score.cost, plan)


def better(*candidates: Found) -> Found:
    return min(candidates, key=lambda found: found.rank)


def outcome_of(problem: Problem, plan: Plan, bound: float | None, seconds: float, iterations: int = 0) -> Outcome[Plan]:
    """`bound` is on the plans that deliver as much as this one."""
    score = evaluate(problem, plan)
    return Outcome(plan, score.cost, score.feasible, checked_bound(bound, score.cost), seconds, iterations)
