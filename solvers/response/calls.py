"""The model of calls, and streams of calls drawn from it. All times are in minutes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers

WEEK_HOURS = 168
TOLERANCE = 1.0 + 1e-6  # a response exactly at the limit is in time, though travel is kept in single precision


class Priority(NamedTuple):
    """One kind of call. A spread of durations is given as values that are equally likely."""

    weights: Floats  # by segment; calls of all priorities arise in proportion to these
    minutes: float  # the time to meet
    service: float  # the mean time that a unit stays busy after it arrives
    delays: Floats = np.zeros(1)  # before a call can be given to a unit
    services: Floats | None = None  # without them, service times are exponential
    pace: float = 1.0  # its trips take this many times the usual, as they do without sirens


@dataclass(frozen=True)
class CallModel:
    """Calls arrive at random. `priorities` has the most urgent first."""

    per_hour: float
    priorities: tuple[Priority, ...]
    week: Floats | None = None  # how the rate varies over the hours of a week, or of any other cycle
    scatter: Floats | None = None  # equally likely factors by which a trip takes longer than usual

    @cached_property
    def shares(self) -> Floats:
        """Of all calls, by priority and segment."""
        weights = np.array([priority.weights for priority in self.priorities], np.float64)
        return weights / weights.sum()

    @property
    def hourly_rates(self) -> Floats:
        return self.per_hour * (np.ones(WEEK_HOURS) if self.week is None else self.week / self.week.mean())

    @property
    def mean_service(self) -> float:
        return float(self.shares.sum(axis=1) @ [priority.service for priority in self.priorities])


class Calls(NamedTuple):
    """Calls in order of time."""

    time: Floats
    place: Integers  # the row of the table of travel times
    priority: Integers  # 0 is the most urgent
    service: Floats
    delay: Floats
    factor: Floats  # of the usual travel time
    limit: Floats  # the time to meet


def _arrival_times(model: CallModel, count: int, dice: np.random.Generator) -> Floats:
    """With a cycle, the steady process is bent so that each hour gets its own rate."""
    hours = np.cumsum(dice.standard_exponential(count)) / model.per_hour
    if model.week is not None:
        period = len(model.week)
        elapsed = np.append(0.0, np.cumsum(model.week)) * period / model.week.sum()
        cycles, rest = np.divmod(hours, period)
        hours = cycles * period + np.interp(rest, elapsed, np.arange(period + 1.0))
    return hours * 60.0


def _kinds_of_call(shares: Floats, count: int, dice: np.random.Generator) -> Integers:
    """Each kind gets its share of the calls, to within one, in random order. That takes noise out of every figure."""
    ends = np.cumsum(shares)
    marks = np.floor(ends / ends[-1] * count + dice.random()).astype(np.int64)
    kinds = np.repeat(np.arange(len(shares), dtype=np.int32), np.diff(marks, prepend=0))
    dice.shuffle(kinds)
    return kinds


def _one_of(values: Floats, count: int, dice: np.random.Generator) -> Floats:
    return np.full(count, values[0], np.float64) if len(values) == 1 else dice.choice(values, count)


def draw_calls(model: CallModel, count: int, dice: np.random.Generator) -> Calls:
    """Their places are segments."""
    time = _arrival_times(model, count, dice)
    priority, place = np.divmod(_kinds_of_call(model.shares.ravel(), count, dice), np.int32(model.shares.shape[1]))
    service = np.empty(count)
    delay = np.empty(count)
    limit = np.empty(count)
    for rank, kind in enumerate(model.priorities):
        own = priority == rank
        size = int(own.sum())
        if kind.services is None:
            service[own] = dice.exponential(kind.service, size)
        else:
            service[own] = _one_of(kind.services, size, dice)
        delay[own] = _one_of(kind.delays, size, dice)
        limit[own] = kind.minutes
    factor = np.ones(count) if model.scatter is None else _one_of(model.scatter, count, dice)
    factor = factor * np.array([kind.pace for kind in model.priorities])[priority]
    return Calls(time, place, priority, service, delay, factor, limit)


def longest_trips(model: CallModel, kind: Priority) -> Floats:
    """Equally likely values, in rising order, of the longest usual trip that is in time when a unit is free."""
    factors = np.ones(1) if model.scatter is None else model.scatter
    return np.sort(np.divide.outer(kind.minutes * TOLERANCE - kind.delays, kind.pace * factors).ravel())
