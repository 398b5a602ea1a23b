"""How many units each hour of the week needs, and how a roster fares over whole weeks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..search import Progress, Watch
from ..sizing import least_size
from .calls import WEEK_HOURS, CallModel, Calls, draw_calls
from .judging import JUDGING_SEED, Service, busy_minutes, call_rows, services
from .roster import Tour, fewest_tours, units_on_duty
from .simulator import Answers, Duty, in_time, simulate

_PLACES = 3000  # segments drawn for each priority; a share is then within about a third of a point
_STEADY_CALLS = 400_000
_WEEKLY_CALLS = 2_000_000
_WEEKS = (20, 10_000)  # at least, and at most
_BATCHES = 20
_CERTAINTY = 3.5  # standard errors by which an hour must miss, since 168 are tried for each priority
_SLACK = 0.005  # a smaller miss is within the error of the sizes themselves
_MENDING_ROUNDS = 8
_QUIETEST = 0.01  # of the mean rate: a call can come at any hour


class Targets(NamedTuple):
    shares: Floats  # in time, by priority
    busy_cap: float


class Week(NamedTuple):
    """What whole weeks of calls got. Arrays are by hour, and NaN where no call came."""

    overall: Service
    by_priority: list[Service]
    on_time: Floats
    busy: Floats
    missed: Flags  # some priority is clearly below its target
    weeks: int


class Staffing(NamedTuple):
    needed: Integers  # by hour, were its rate to last
    tours: Integers  # the units on each
    on_duty: Integers  # by hour
    added_hours: int  # of duty, to clear the queues that spill into later hours
    week: Week | None  # None if the queue grew without end


def _sampled(model: CallModel) -> tuple[Integers, CallModel]:
    """Some segments that stand for all, and the same calls on those alone."""
    weights = model.shares
    if np.count_nonzero(weights.sum(axis=0)) > _PLACES * len(weights):
        marks = np.floor(np.cumsum(weights, axis=1) / weights.sum(axis=1, keepdims=True) * _PLACES + 0.5)
        weights = np.diff(marks, prepend=0) * weights.sum(axis=1, keepdims=True)
    segments = np.flatnonzero(weights.sum(axis=0))
    priorities = tuple(kind._replace(weights=own[segments]) for kind, own in zip(model.priorities, weights))
    return segments, replace(model, priorities=priorities)


def _missed_hours(calls: Calls, answers: Answers, weeks: int, targets: Floats) -> Flags:
    week, hour = np.divmod((calls.time // 60).astype(np.int64), WEEK_HOURS)
    shape = (_BATCHES, len(targets), WEEK_HOURS)
    cell = np.ravel_multi_index(((week - 1) * _BATCHES // weeks, calls.priority, hour), shape)
    surplus = np.bincount(cell, in_time(calls, answers) - targets[calls.priority] + _SLACK, math.prod(shape))
    surplus = surplus.reshape(shape)
    return (surplus.mean(axis=0) < -_CERTAINTY * surplus.std(axis=0, ddof=1) / math.sqrt(_BATCHES)).any(axis=0)


class Staffer:
    """`place(units, per_hour)` gives the simulator's table for so many well placed units."""

    def __init__(
        self, model: CallModel, place: Callable[[int, float], Floats], targets: Targets, most: int, watch: Watch
    ) -> None:
        self._segments, self._model = _sampled(model)
        self._place = place
        self._targets = targets
        self._most = most
        self._watch = watch
        self._tables: dict[int, Floats] = {}
        steady = replace(self._model, per_hour=1.0, week=None)
        self._steady = draw_calls(steady, _STEADY_CALLS, np.random.default_rng([JUDGING_SEED, _STEADY_CALLS]))
        self._rates = np.maximum(model.hourly_rates, _QUIETEST * model.per_hour)

    def _table(self, units: int, per_hour: float) -> Floats:
        self._watch.check()
        if units not in self._tables:
            self._tables[units] = self._place(units, per_hour)[self._segments]
        return self._tables[units]

    def _is_enough(self, units: int, per_hour: float) -> bool:
        if per_hour * self._model.mean_service / 60 > self._targets.busy_cap * units:
            return False
        calls = self._steady._replace(time=self._steady.time / per_hour)
        run = simulate(self._table(units, per_hour), calls)
        if run.collapsed:
            return False
        busy = busy_minutes(calls, run.answers).sum() / (units * len(calls.time) * 60 / per_hour)
        surplus = np.bincount(calls.priority, in_time(calls, run.answers) - self._targets.shares[calls.priority])
        return bool(busy <= self._targets.busy_cap * (1 + _SLACK) and (surplus >= 0).all())

    def _least_units(self, per_hour: float, guess: int, least: int, most: int) -> int | None:
        return least_size(lambda units: self._is_enough(units, per_hour), guess, least, most)

    def needed(self, least: int, guess: int) -> Integers | None:
        """By hour. None if the busiest needs more than the most. More calls never need fewer units."""
        rates, level = np.unique(self._rates, return_inverse=True)
        units = np.zeros(len(rates), np.int64)
        if (top := self._least_units(rates[-1], guess, least, self._most)) is None:
            return None
        units[-1] = top
        units[0] = self._least_units(rates[0], top // 2, least, top) or top
        spans = [(0, len(rates) - 1)]
        while spans:
            low, high = spans.pop()
            if units[low] == units[high] or high - low < 2:
                units[low:high] = units[low]
                continue
            middle = (low + high) // 2
            guess = round(np.interp(rates[middle], rates[[low, high]], units[[low, high]]))
            units[middle] = self._least_units(rates[middle], guess, units[low], units[high]) or units[high]
            spans += [(low, middle), (middle, high)]
            self._watch.report(Progress(float(np.mean(units > 0)), 0.0))
        return units[level]

    def _duty(self, on_duty: Integers, weeks: int) -> tuple[Floats, Duty]:
        """An hour with nobody on duty gets a unit that reaches nothing, so that its calls count as late."""
        sizes, which = np.unique(on_duty, return_inverse=True)
        nobody = np.full((len(self._segments), 1), np.inf, np.float32)
        rates = [self._rates[on_duty == size].mean() for size in sizes]
        tables = [self._table(int(size), rate) if size else nobody for size, rate in zip(sizes, rates)]
        widths = np.maximum(sizes, 1)
        first = np.cumsum(widths) - widths
        starts = np.arange(weeks * WEEK_HOURS) * 60.0
        return np.hstack(tables), Duty(starts, np.tile(first[which], weeks), np.tile(widths[which], weeks))

    def week(self, on_duty: Integers) -> Week | None:
        """None if the queue grows without end. The first week is not counted, since it starts with no queue."""
        weekly_calls = self._model.per_hour * WEEK_HOURS
        weeks = int(np.clip(_WEEKLY_CALLS / weekly_calls, *_WEEKS))
        table, duty = self._duty(on_duty, weeks + 1)
        calls = draw_calls(self._model, math.ceil(weekly_calls * (weeks + 1)), np.random.default_rng(JUDGING_SEED))
        run = simulate(table, calls, duty)
        if run.collapsed:
            return None
        counted = slice(*np.searchsorted(calls.time, np.array([1, weeks + 1]) * WEEK_HOURS * 60.0))
        calls, answers = call_rows(calls, run.answers, counted)
        hour = (calls.time // 60).astype(np.int64) % WEEK_HOURS
        unit_minutes = on_duty * 60.0 * weeks
        with np.errstate(invalid="ignore"):
            on_time = np.bincount(hour, in_time(calls, answers), WEEK_HOURS) / np.bincount(hour, None, WEEK_HOURS)
            busy = np.bincount(hour, busy_minutes(calls, answers), WEEK_HOURS) / unit_minutes
        overall, by_priority = services(calls, answers, len(self._model.priorities), unit_minutes.sum())
        missed = _missed_hours(calls, answers, weeks, self._targets.shares)
        return Week(overall, by_priority, on_time, busy, missed, weeks)

    def roster(self, needed: Integers, tours: Sequence[Tour]) -> Staffing:
        """The fewest hours of duty that supply `needed`, with more wherever whole weeks show an hour to miss."""
        wanted = needed
        totals = []
        for _ in range(_MENDING_ROUNDS):
            counts = fewest_tours(tours, wanted)
            on_duty = units_on_duty(tours, counts)
            totals.append(int(on_duty.sum()))
            week = self.week(on_duty)
            short = (np.ones(WEEK_HOURS, np.bool_) if week is None else week.missed) & (on_duty < self._most)
            if not short.any():
                break
            wanted = np.where(short, on_duty + 1, wanted)
        return Staffing(needed, counts, on_duty, totals[-1] - totals[0], week)
