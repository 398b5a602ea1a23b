"""The volume algorithm: it tunes a price for each row of flow conservation, and a reward for each cut."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..search import Clock, Watch
from .choices import Choices
from .cuts import vehicle_cuts
from .knapsacks import fill_arcs, new_knapsack
from .network import HOLDING
from .problem import Problem

_CUT_WEIGHT = 0.1  # of a vehicle: cuts overlap, so a reward moves no faster than the price of so small a shipment
_PATIENCE = 10  # steps that fail before the next are made shorter


class _Trial(NamedTuple):
    value: float
    excess: Floats  # by row and then by cut: what is lacking
    vehicles: Floats


class Ascent:
    """For a problem with no rule but the capacity for volume. `target` is the cost of a plan."""

    def __init__(self, problem: Problem, choices: Choices, price: Floats, target: float, boldness: float) -> None:
        arcs = problem.arcs
        self._arcs = arcs
        self._choices = choices
        self._target = target
        self._cuts = vehicle_cuts(problem)
        self._volume = problem.shipments.volume[choices.shipment]
        self._sack = new_knapsack(len(problem.sources))
        possible = np.bincount(choices.arc, self._volume[choices.leaves], len(arcs.tail))
        self._most = np.minimum(arcs.limit, np.ceil(possible / arcs.capacity))
        cut_step = min(_CUT_WEIGHT * np.median(arcs.capacity[arcs.service != HOLDING]), self._volume.mean())
        self._scale = np.append(1 / self._volume, np.full(len(self._cuts.needed), cut_step))
        self._point = np.append(price, np.zeros(len(self._cuts.needed)))
        self._direction = np.append(choices.supply * self._volume, 0 * self._cuts.needed)
        self._boldness = boldness
        self._failures = 0
        self._steps = 0
        self.usage = np.zeros(len(arcs.tail))
        self.set_fixed_costs(arcs.fixed)

    @property
    def price(self) -> Floats:
        return self._point[: len(self._volume)]

    def set_fixed_costs(self, fixed: Floats) -> None:
        self._fixed = fixed
        self.value = self._try(self._point).value

    def _try(self, point: Floats) -> _Trial:
        spans, slots, needed = self._cuts
        price, reward = np.split(point, [len(self._volume)])
        fixed = self._fixed - reward @ spans @ slots if reward.any() else self._fixed
        excess = self._choices.supply * self._volume
        value = price @ excess + reward @ needed + np.minimum(fixed, 0.0) @ self._most
        vehicles = np.zeros(len(fixed))
        arcs = self._arcs._replace(fixed=np.maximum(fixed, 0.0))
        value += fill_arcs(arcs, self._choices, self._volume, price, self._sack, excess, vehicles)
        vehicles = np.where(fixed < 0, self._most, vehicles)
        return _Trial(value, np.append(excess, needed - spans @ (slots @ vehicles)), vehicles)

    def _step(self) -> bool:
        """False when there is nowhere left to go."""
        cuts = slice(len(self._volume), None)
        scaled = self._direction * self._scale
        scaled[cuts][(self._point[cuts] == 0) & (scaled[cuts] < 0)] = 0.0
        norm = scaled @ self._direction
        if norm < 1e-18 or self.value >= self._target * (1 - 1e-9):
            return False
        point = self._point + self._boldness * (self._target - self.value) / norm * scaled
        point[cuts] = np.maximum(point[cuts], 0.0)
        trial = self._try(point)
        weight = max(0.01, 0.1 * (1 - self._steps / 600))
        self._direction += weight * (trial.excess - self._direction)
        self.usage += weight * (trial.vehicles - self.usage)
        self._steps += 1
        self._failures += 1
        if trial.value > self.value:
            self.value = trial.value
            self._point = point
            self._failures = 0
            self._boldness = min(2.0, self._boldness * (1.1 if trial.excess @ scaled >= 0 else 1.0))
        elif self._failures >= _PATIENCE:
            self._boldness = max(1e-5, self._boldness * 0.67)
            self._failures = 0
        return True

    def climb(self, steps: int, watch: Watch, clock: Clock) -> bool:
        """Whether it took all the steps."""
        return all(clock.left > 0 and not watch.stop.is_set() and self._step() for _ in range(steps))
