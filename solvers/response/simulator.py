"""Sends units to a stream of calls: the nearest free one goes, or the call waits for the next that becomes free."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from .calls import TOLERANCE, Calls

NOBODY = -1
_IDLE = -1.0  # a free unit that has looked at the waiting calls, and can reach none of them
_LEAST_BACKLOG = 2000  # a fleet at 99% of its capacity seldom has so many calls waiting
_BACKLOG_FOR_EACH_UNIT = 5


class Duty(NamedTuple):
    """From each start on, so many `units` are on duty, and their posts are the table's columns from `first`.

    A unit that goes off duty ends the call that it has.
    """

    start: Floats
    first: Integers
    units: Integers


class Answers(NamedTuple):
    """By call. One that no unit can reach has `NOBODY`, and an infinite travel time."""

    unit: Integers
    wait: Floats
    travel: Floats


class Run(NamedTuple):
    answers: Answers
    backlog: int  # the most calls that waited at once
    collapsed: bool  # the queue grew so long that the run was given up, and its answers mean nothing
    free: Flags  # for evenly spaced calls, the units that were free when each came
    spacing: int


class _Desk(NamedTuple):
    """The dispatcher's state. The calls that wait are a linked list for each priority."""

    free_at: Floats
    oldest: Integers
    newest: Integers
    following: Integers
    tally: Integers


_WAITING, _BACKLOG, _FIRST, _COUNT = range(4)  # positions in the tally


@inlined
def _send(calls: Calls, answers: Answers, desk: _Desk, call: int, unit: int, minutes: float, now: float) -> None:
    travel = minutes * calls.factor[call]
    answers.unit[call] = unit
    answers.wait[call] = now - calls.time[call]
    answers.travel[call] = travel
    desk.free_at[unit] = now + travel + calls.service[call]


@inlined
def _nearest_free(table: Floats, place: int, desk: _Desk, now: float) -> int:
    """Unsigned positions spare numba's test for negative indices, and the loop has no branch to mispredict."""
    row = np.uint64(place)
    first = np.uint64(desk.tally[_FIRST])
    nearest = np.int64(NOBODY)
    least = np.float32(np.inf)
    for unit in range(np.uint64(desk.tally[_COUNT])):
        minutes = table[row, first + unit]
        nearer = (minutes < least) & (desk.free_at[unit] <= now)
        nearest = np.int64(unit) if nearer else nearest
        least = minutes if nearer else least
    return int(nearest)


@step
def _can_be_reached(table: Floats, place: int, desk: _Desk) -> bool:
    for unit in range(desk.tally[_COUNT]):  # noqa: SIM110  (numba compiles no generator)
        if table[place, desk.tally[_FIRST] + unit] < np.inf:
            return True
    return False


@step
def _join_queue(desk: _Desk, call: int, priority: int) -> None:
    desk.following[call] = NOBODY
    if desk.oldest[priority] == NOBODY:
        desk.oldest[priority] = call
    else:
        desk.following[desk.newest[priority]] = call
    desk.newest[priority] = call
    desk.tally[_WAITING] += 1
    desk.tally[_BACKLOG] = max(desk.tally[_BACKLOG], desk.tally[_WAITING])


@step
def _leave_queue(desk: _Desk, call: int, before: int, priority: int) -> None:
    if before == NOBODY:
        desk.oldest[priority] = desk.following[call]
    else:
        desk.following[before] = desk.following[call]
    if desk.newest[priority] == call:
        desk.newest[priority] = before
    desk.tally[_WAITING] -= 1


@step
def _take_waiting_call(table: Floats, calls: Calls, answers: Answers, desk: _Desk, unit: int) -> None:
    """The oldest of the most urgent that the unit can reach."""
    for priority in range(len(desk.oldest)):
        before = NOBODY
        call = desk.oldest[priority]
        while call != NOBODY:
            minutes = table[calls.place[call], desk.tally[_FIRST] + unit]
            if minutes < np.inf:
                _leave_queue(desk, call, before, priority)
                _send(calls, answers, desk, call, unit, minutes, desk.free_at[unit])
                return
            before = call
            call = desk.following[call]
    desk.free_at[unit] = _IDLE


@step
def _serve_queue(table: Floats, calls: Calls, answers: Answers, desk: _Desk, until: float) -> None:
    """Units take waiting calls in the order in which they become free."""
    while desk.tally[_WAITING]:
        next_free = NOBODY
        soonest = until
        for unit in range(desk.tally[_COUNT]):
            if _IDLE < desk.free_at[unit] <= soonest:
                next_free = unit
                soonest = desk.free_at[unit]
        if next_free == NOBODY:
            return
        _take_waiting_call(table, calls, answers, desk, next_free)


@step
def _change_duty(duty: Duty, period: int, desk: _Desk) -> None:
    desk.tally[_FIRST] = duty.first[period]
    desk.tally[_COUNT] = duty.units[period]
    for unit in range(duty.units[period]):
        desk.free_at[unit] = max(desk.free_at[unit], duty.start[period])


@step
def _note_free_units(desk: _Desk, now: float, free: Flags) -> None:
    for unit in range(desk.tally[_COUNT]):
        free[unit] = desk.free_at[unit] <= now


@kernel
def _dispatch(table: Floats, calls: Calls, duty: Duty, desk: _Desk, answers: Answers, free: Flags, most: int) -> None:
    period = 0
    noted = 0
    spacing = len(calls.time) // max(len(free), 1)
    for call in range(len(calls.time)):
        now = calls.time[call]
        while period < len(duty.start) and duty.start[period] <= now:
            _serve_queue(table, calls, answers, desk, duty.start[period])
            _change_duty(duty, period, desk)
            period += 1
        if desk.tally[_WAITING]:
            _serve_queue(table, calls, answers, desk, now)
        if noted < len(free) and call == noted * spacing:
            _note_free_units(desk, now, free[noted])
            noted += 1
        place = calls.place[call]
        unit = _nearest_free(table, place, desk, now)
        if unit != NOBODY:
            _send(calls, answers, desk, call, unit, table[place, desk.tally[_FIRST] + unit], now)
        elif _can_be_reached(table, place, desk):
            _join_queue(desk, call, calls.priority[call])
            if desk.tally[_WAITING] > most:
                return
    _serve_queue(table, calls, answers, desk, np.inf)


def simulate(table: Floats, calls: Calls, duty: Duty | None = None, snapshots: int = 0) -> Run:
    """`table` holds the minutes from each post (column) to each place (row), infinite where that unit is not sent.

    It is float32. The calls' times start at 0 or later, their places and priorities are int32, and the rest float64.
    """
    count = len(calls.time)
    duty = duty or Duty(np.zeros(1), np.zeros(1, np.int64), np.array([table.shape[1]], np.int64))
    units = int(duty.units.max())
    queues = np.full((2, int(calls.priority.max(initial=0)) + 1), NOBODY, np.int64)
    desk = _Desk(np.zeros(units), queues[0], queues[1], np.empty(count, np.int64), np.zeros(4, np.int64))
    answers = Answers(np.full(count, NOBODY, np.int32), np.zeros(count), np.full(count, np.inf))
    free = np.zeros((min(snapshots, count), units), np.bool_)
    most = max(_LEAST_BACKLOG, _BACKLOG_FOR_EACH_UNIT * units)
    _dispatch(table, calls, duty, desk, answers, free, most)
    backlog = int(desk.tally[_BACKLOG])
    return Run(answers, backlog, backlog > most, free, count // max(len(free), 1))


def response_minutes(calls: Calls, answers: Answers) -> Floats:
    return calls.delay + answers.wait + answers.travel


def in_time(calls: Calls, answers: Answers) -> Flags:
    return response_minutes(calls, answers) <= calls.limit * TOLERANCE
